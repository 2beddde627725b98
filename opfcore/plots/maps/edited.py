"""Where an edited case differs from the case that it was made from."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.edits import QUANTITIES, changed_rows, parse_edits
from opfcore.network.build import network_of
from opfcore.plots.maps.network import Marked, Panel, Scale, network_map
from opfcore.plots.theme import as_text

_Texts = dict[int, list[str]]
_MARKED_UP_TO = 300
"""More marks than this would cover the map."""


def edits_map(plain: Case, edited: Case, positions: Floats, focus: int | None = None) -> go.Figure:
    """The edited network, with its edits marked and its buses coloured by their change of load."""
    network = network_of(edited)
    at_buses, on_branches = _edits_by_place(plain, edited)
    panel = Panel(
        bus_notes=["<br>".join(at_buses[bus]) for bus in range(len(network.buses))],
        branch_notes=["<br>".join(on_branches[each]) for each in range(len(network.branches))],
    )
    scale = None
    for column, title in ((col.QD, "Change of load (MVAr)"), (col.PD, "Change of load (MW)")):
        change = (edited.bus[:, column] - plain.bus[:, column])[network.buses.rows]
        if change.any():
            panel, scale = replace(panel, bus_values=change), Scale.around_zero(title, change)
    panel = with_edits_marked(panel, plain, edited)
    return network_map(edited, positions, panel, bus_scale=scale, focus=focus)


def with_edits_marked(panel: Panel, plain: Case, edited: Case) -> Panel:
    """The panel follows the buses and branches of `edited`."""
    places = [list(each) for each in _edits_by_place(plain, edited)]
    buses, branches = (each if len(each) <= _MARKED_UP_TO else [] for each in places)
    network = network_of(edited)
    position = {number: bus for bus, number in enumerate(network.buses.ids.tolist())}
    gone = np.setdiff1d(network_of(plain).branches.rows, network.branches.rows)
    ends = plain.branch[gone][:, [col.F_BUS, col.T_BUS]].astype(np.int64).tolist()
    taken_out = [(position[a], position[b]) for a, b in ends if a in position and b in position]
    marks = {**panel.marks, "edited": Marked(buses, branches)}
    return replace(panel, marks=marks, taken_out=taken_out)


def _edits_by_place(plain: Case, edited: Case) -> tuple[_Texts, _Texts]:
    """What was done at each bus and on each branch."""
    network = network_of(edited)
    at_buses: _Texts = defaultdict(list)
    on_branches: _Texts = defaultdict(list)
    for edit in parse_edits(",".join(edited.edits[len(plain.edits) :])):
        table, rows = QUANTITIES[edit.quantity].table, changed_rows(plain, edited, edit)
        if table == "branch":
            texts, found = on_branches, np.isin(network.branches.rows, rows)
        elif table == "bus":
            texts, found = at_buses, np.isin(network.buses.rows, rows)
        else:
            texts, found = at_buses, np.isin(network.buses.ids, edited.gen[rows, col.GEN_BUS])
        words = as_text(edit.describe())
        for place in np.flatnonzero(found).tolist():
            texts[place].append(words)
    return at_buses, on_branches
