"""A map's legend: every shape that is in view, and no other."""

from collections.abc import Sequence

import numpy as np

from opfcore.plots.maps.outages import outages_in_view
from opfcore.plots.maps.panel import Panel
from opfcore.plots.maps.symbols import MARKS, OUTAGE, ROLES, bus_roles
from opfcore.plots.maps.traces import ARROWS_UP_TO, MapDrawing
from opfcore.plots.theme import EDITED, NEUTRAL, Trace, legend_entry


def legend_entries(maps: Sequence[tuple[MapDrawing, Panel]]) -> list[Trace]:
    drawing = maps[0][0]
    roles = np.unique(bus_roles(drawing.case, drawing.network)[drawing.shown_buses])
    entries = [legend_entry(ROLES[role].label, symbol=ROLES[role].symbol) for role in roles]

    kinds, kind_of = drawing.kinds
    if len(np.unique(kind_of)) > 1 or len(kinds) == 1:  # plain lines of one level need no key
        for kind in (kinds[number] for number in np.unique(kind_of[drawing.shown_branches])):
            line = {"color": NEUTRAL, "width": 2 * kind.width, "dash": kind.dash}
            entries.append(legend_entry(kind.label, line=line))

    if arrows := max(len(each.with_arrows(panel)) for each, panel in maps):
        label = "largest flows" if arrows == ARROWS_UP_TO else "flow"
        entries.append(legend_entry(label, symbol="arrow-right"))

    for name, mark in MARKS.items():
        if any(_in_view(each, panel, name) for each, panel in maps):
            entries.append(legend_entry(name, symbol=mark.symbol, colour=mark.colour))
    if any(len(outages_in_view(each.case, each.positions)[0]) for each, _ in maps):
        colour = EDITED if any(len(panel.taken_out) for _, panel in maps) else OUTAGE.colour
        entries.append(legend_entry("out of service", symbol=OUTAGE.symbol, colour=colour))
    # In a group of its own, an entry is only as wide as its text.
    return [entry | {"legendgroup": entry["name"]} for entry in entries]


def _in_view(drawing: MapDrawing, panel: Panel, mark: str) -> bool:
    buses, branches = (np.asarray(each, int) for each in panel.marks.get(mark, ((), ())))
    return bool(drawing.shown_buses[buses].any() or drawing.shown_branches[branches].any())
