"""The branches that are out of service, drawn as broken lines with a cross to click."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.maps.geometry import separated
from opfcore.plots.maps.hover import branch_name
from opfcore.plots.maps.symbols import OUTAGE
from opfcore.plots.theme import EDITED, translucent

_BOLD_UP_TO = 20
_CROSS_AT = 0.4
"""How far along a branch its cross lies. A parallel branch has its marks in the middle."""


def outages_in_view(case: Case, positions: Floats) -> tuple[Ints, Floats]:
    """Return the rows of the branches out of service, and the places of both their ends."""
    ids = network_of(case).buses.ids.tolist()
    rows = np.flatnonzero(case.branch[:, col.BR_STATUS] == 0)
    place_of = dict(zip(ids, positions, strict=True)) if len(rows) else {}
    numbers = case.branch[rows][:, [col.F_BUS, col.T_BUS]].ravel().tolist()
    ends = np.reshape([place_of.get(bus, (np.nan, np.nan)) for bus in numbers], (-1, 2, 2))
    shown = ~np.isnan(ends).any(axis=(1, 2))
    return rows[shown], ends[shown]


def outage_traces(case: Case, positions: Floats, taken_out: Sequence[int]) -> list[dict[str, Any]]:
    """Draw the outages; those `taken_out` as edits. A cross's `customdata` is its row."""
    rows, ends = outages_in_view(case, positions)
    by_edit = np.isin(rows, taken_out)
    traces = []
    for these, colour in ((~by_edit, OUTAGE.colour), (by_edit, EDITED)):
        start, end = ends[these, 0], ends[these, 1]
        line = {"color": translucent(colour, 0.8), "width": 1.2, "dash": "5px,4px"}
        x, y = separated(ends[these]).T
        traces.append({"x": x, "y": y, "mode": "lines", "line": line})
        x, y = (start + _CROSS_AT * (end - start)).T
        size = 13 if these.sum() <= _BOLD_UP_TO else 6
        texts = [f"{branch_name(case, row)}<br>Out of service" for row in rows[these].tolist()]
        traces.append(
            {"x": x, "y": y, "mode": "markers", "meta": "outage", "customdata": rows[these]}
            | {"marker": {"symbol": OUTAGE.symbol, "color": colour, "size": size}}
            | {"hovertext": texts, "hoverinfo": "text"}
        )
    return traces
