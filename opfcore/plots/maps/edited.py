"""Where an edited case differs from the case that it was made from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.io.edits import QUANTITIES, Edit, changed_rows
from opfcore.network.build import network_of
from opfcore.plots.maps.network import Marked, Panel, Scale, network_map
from opfcore.plots.theme import as_text

_Texts = dict[int, list[str]]
_LOADS = ("load", "pd", "qd")
_MARKED_UP_TO = 300
"""More marks than this would cover the map."""


def edits_map(plain: Case, edited: Case, positions: Floats, focus: int | None = None) -> go.Figure:
    """Draw the edited network, with edits marked and buses coloured by their change of load."""
    network = network_of(edited)
    edits = _edits_made(plain, edited)
    at_buses, on_branches = _edits_by_place(plain, edited, edits)
    panel = Panel(
        bus_notes=["<br>".join(at_buses[bus]) for bus in range(len(network.buses))],
        branch_notes=["<br>".join(on_branches[each]) for each in range(len(network.branches))],
    )
    scale = None
    more = (demand(edited) - demand(plain))[network.buses.rows]
    for change, title in ((more.imag, "Change of load (MVAr)"), (more.real, "Change of load (MW)")):
        if change.any():
            panel, scale = replace(panel, bus_values=change), Scale.around_zero(title, change)
    without_colour = [e for e in edits if e.element is not None or e.quantity not in _LOADS]
    panel = with_edits_marked(panel, plain, edited, without_colour)
    return network_map(edited, positions, panel, bus_scale=scale, focus=focus)


def with_edits_marked(
    panel: Panel, plain: Case, edited: Case, edits: Sequence[Edit] | None = None
) -> Panel:
    """Mark edits on a panel of `edited`. By default only those of single elements are marked."""
    if edits is None:
        edits = [edit for edit in _edits_made(plain, edited) if edit.element is not None]
    places = [list(each) for each in _edits_by_place(plain, edited, edits)]
    buses, branches = (each if len(each) <= _MARKED_UP_TO else [] for each in places)
    network = network_of(edited)
    before = network_of(plain)
    taken_out = np.setdiff1d(before.branches.rows, network.branches.rows).tolist()
    stopped = np.setdiff1d(before.generators.rows, network.generators.rows)
    idle = np.flatnonzero(np.isin(network.buses.ids, edited.gen[stopped, col.GEN_BUS]))
    marks = {"edited": Marked([bus for bus in buses if bus not in idle], branches)}
    marks["generator out"] = Marked(idle)
    return replace(panel, marks={**panel.marks, **marks}, taken_out=taken_out)


def _edits_made(plain: Case, edited: Case) -> list[Edit]:
    return [Edit.parse(text) for text in edited.edits[len(plain.edits) :]]


def _edits_by_place(plain: Case, edited: Case, edits: Sequence[Edit]) -> tuple[_Texts, _Texts]:
    """Return the edits in words, by the position of each bus and of each branch."""
    network = network_of(edited)
    at_buses: _Texts = defaultdict(list)
    on_branches: _Texts = defaultdict(list)
    for edit in edits:
        table, rows = QUANTITIES[edit.quantity].table, changed_rows(plain, edited, edit)
        if table == "branch":
            texts, found = on_branches, np.isin(network.branches.rows, rows)
        elif table == "bus":
            texts, found = at_buses, np.isin(network.buses.rows, rows)
        else:
            texts, found = at_buses, np.isin(network.buses.ids, edited.gen[rows, col.GEN_BUS])
        words = as_text(edit.describe(edited))
        for place in np.flatnonzero(found).tolist():
            texts[place].append(words)
    return at_buses, on_branches
