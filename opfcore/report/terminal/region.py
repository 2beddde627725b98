"""What `region` prints."""

import math
from collections.abc import Iterator

from opfcore.algorithms.region.plane import chosen_axes
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.report.region import axis_title
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.results.region import Line, Region
from opfcore.settings import CONE_LABELS

_STEPS = 10_000


def region_text(case: Case, found: Region) -> Iterator[Block]:
    network = network_of(case)
    x, y = (axis_title(network, axis) for axis in chosen_axes(network, found.x, found.y))
    yield Facts(
        [
            ("Case", case.title),
            ("x", f"{found.x}: {x}"),
            ("y", f"{found.y}: {y}"),
            *([("Left out", "; ".join(found.left_out))] if found.left_out else []),
            ("Time", f"{found.seconds:.2f} s, {found.solves} solves"),
        ]
    )
    yield Sentences(["", found.message])
    rows = [
        (f"{CONE_LABELS[cone]} outline", *_ranges(line)) for cone, line in found.outlines.items()
    ]
    if found.points:
        rows.insert(0, ("Feasible points", *_ranges(found.points)))
    if rows:
        yield Table(("Of", "x from", "x to", "y from", "y to"), rows, "Ranges")


def _ranges(line: Line) -> Iterator[str]:
    """Round outwards, so that the printed range of an outline is still proven."""
    for values in zip(*line, strict=True):
        yield f"{math.floor(min(values) * _STEPS) / _STEPS:.4f}"
        yield f"{math.ceil(max(values) * _STEPS) / _STEPS:.4f}"
