"""The colours, marks and hover texts of one relaxation's rank measures on the map."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from opfcore.algorithms.rank.noise import usual_floors
from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.arrays import Floats
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.plots.maps.colouring import Scale
from opfcore.plots.maps.traces import Panel
from opfcore.plots.theme import HEAT
from opfcore.report.rank import KINDS

LAYERS = {
    "distance": ("gap", "distance"),
    "loss": ("mismatch", "loss"),
    "gap": ("gap", "distance"),
    "margin": ("margin", "distance"),
    "mismatch": ("mismatch", None),
    "cycle": (None, "cycle"),
    "clique": ("clique", "distance"),
}
"""For each measure, what colours the buses and what colours the lines."""
_DECADES = 4


def scale_of(network: Network, measure: str) -> Scale:
    """From the noise floor up, and fixed, so that a colour means the same at every mu."""
    floor = usual_floors(network)[measure]
    return Scale(KINDS[measure].title, floor, floor * 10**_DECADES, HEAT, log=True)


def panel_of(gaps: RankGaps, measure: str, marked: Sequence[Finding], title: str) -> Panel:
    on_buses, on_lines = (key if key in gaps.measures else None for key in LAYERS[measure])
    buses = _on_buses(gaps, on_buses) if on_buses else None
    lines = _on_lines(gaps, on_lines) if on_lines else None
    element = ELEMENTS[measure]
    return Panel(
        bus_values=None if buses is None else abs(np.nan_to_num(buses)),
        line_values=None if lines is None else abs(lines),
        title=title,
        marked_buses=[bus for each in marked for bus in each.buses if element != "cycle"],
        marked_lines=[line for each in marked for line in _lines_of(gaps, element, each.index)],
        bus_notes=_notes(on_buses, buses),
        line_notes=_notes(on_lines, lines),
    )


def _on_buses(gaps: RankGaps, measure: str) -> Floats:
    """NaN where there is nothing but noise. A bus shows the worst clique that it is in."""
    found = gaps.measures[measure]
    if measure == "margin":
        return found.values
    values = np.full(len(gaps.network.buses), np.nan)
    for index in found.findings[::-1].tolist():
        values[list(gaps.cliques[index]) if measure == "clique" else index] = found.values[index]
    return values


def _on_lines(gaps: RankGaps, measure: str) -> Floats:
    """NaN where there is nothing but noise. A line shows the worst cycle that it is on."""
    found, pairs = gaps.measures[measure], bus_pairs(gaps.network)
    if measure != "cycle":
        values = np.full(len(found.values), np.nan)
        values[found.findings] = found.values[found.findings]
        return values
    worst = {
        pair: abs(found.values[index])
        for index in found.findings[::-1].tolist()
        for pair in _steps(gaps.cycles[index])
    }
    joined = zip(pairs.first.tolist(), pairs.second.tolist(), strict=True)
    return np.array([worst.get(pair, np.nan) for pair in joined])[pairs.of_branch]


def _lines_of(gaps: RankGaps, element: str, index: int) -> list[int]:
    if element in ("bus", "line"):
        return [index] * (element == "line")
    if element == "cycle":
        wanted = _steps(gaps.cycles[index])
    else:
        wanted = set(combinations(sorted(gaps.cliques[index]), 2))
    branches = gaps.network.branches
    ends = np.sort([branches.from_bus, branches.to_bus], axis=0).T.tolist()
    return [line for line, pair in enumerate(ends) if tuple(pair) in wanted]


def _steps(cycle: Sequence[int]) -> set[tuple[int, int]]:
    return {(min(step), max(step)) for step in pairwise([*cycle, cycle[0]])}


def _notes(measure: str | None, values: Floats | None) -> list[str] | None:
    if measure is None or values is None:
        return None
    kind = KINDS[measure]
    quiet = f"{kind.label}: none above noise"
    return [quiet if np.isnan(v) else f"{kind.title}: {v:.3g}" for v in values.tolist()]
