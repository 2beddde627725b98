"""Scenarios as curves against load or time, and outages on the map.

A point of a scenario has the `meta` "scenario", and its `customdata` is the scenario's position.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.io.case import Case
from opfcore.io.edits import Edit
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots import theme
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.plots.theme import Trace
from opfcore.report.notes.loadability import excluded_text
from opfcore.report.scan import row_words
from opfcore.results.loadability import Loadability
from opfcore.results.measures import LEAST_GAP_PERCENT
from opfcore.results.scan import ScanRow
from opfcore.settings import CONES
from opfcore.units import units

Rows: TypeAlias = Mapping[int, ScanRow]
"""The rows that have arrived, by position, in order."""

_VERDICT_MARKERS = {
    "infeasible": {"symbol": "x", "color": theme.FAILURE, "size": 11},
    "islanded": {"symbol": "diamond-open", "color": theme.FAILURE, "size": 11},
    "undecided": {"symbol": "circle-open", "color": theme.NEUTRAL, "size": 11},
}
_MARKED_UP_TO, _TIME_TICKS = 60, 5
_ROOM_FOR_BRACKET = 0.12
"""The share of the axis that shows the loads beyond the bracket."""


@dataclass(frozen=True, eq=False)
class Axis:
    """What the scenarios are plotted against."""

    labels: Sequence[str]
    factors: Floats | None = None
    """The load levels. Without them, the scenarios stand evenly, under their labels."""
    bracket: Loadability | None = None
    selected: int | None = None

    def at(self, position: int) -> float:
        return position if self.factors is None else float(self.factors[position])


def cost_figure(axis: Axis, rows: Rows) -> go.Figure:
    """Draw the cost, and along the bottom the verdict of each scenario that has none."""
    costs = {k: row.cost for k, row in rows.items()}
    traces = [_curve(axis, rows, costs, "feasible", {"color": theme.FEASIBLE})]
    places = {k: (axis.at(k), 0.05) for k in rows}
    traces += [trace | {"yaxis": "y2"} for trace in _verdicts(rows, places)]
    y_axis = {"title": units().title, "exponentformat": "none", "separatethousands": True}
    figure = _figure(axis, traces, y_axis | theme.not_magnified(costs.values()))
    strip = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    return figure.update_layout(yaxis2=strip, showlegend=len(traces) > 1)


def voltage_figure(axis: Axis, rows: Rows) -> go.Figure:
    values = {k: row.lowest_voltage for k, row in rows.items()}
    curve = _curve(axis, rows, values, "lowest voltage", {"color": theme.VALUE}, "{:.4f} p.u.")
    y_axis = {"title": "Lowest voltage (p.u.)"} | theme.not_magnified(values.values())
    return _figure(axis, [curve | {"showlegend": False}], y_axis)


def gaps_figure(axis: Axis, rows: Rows) -> go.Figure:
    traces = _of_cones(axis, rows, "cone_gaps", "gap {:.4f}%")
    gaps = [gap or 0.0 for row in rows.values() for gap in (row.cone_gaps or {}).values()]
    highest = 1.08 * max([10 * LEAST_GAP_PERCENT, *gaps])
    return _figure(axis, traces, {"title": "Gap (%)", "range": [-0.04 * highest, highest]})


def thresholds_figure(axis: Axis, rows: Rows) -> go.Figure:
    traces = _of_cones(axis, rows, "thresholds", "tight from μ = {:.4g}")
    known = [mu for row in rows.values() for mu in (row.thresholds or {}).values() if mu] or [1.0]
    y_axis = theme.log_axis(min(known) / 1.5, max(known) * 1.5)
    return _figure(axis, traces, {"title": "Threshold of μ"} | y_axis)


def _of_cones(axis: Axis, rows: Rows, field: str, form: str) -> list[Trace]:
    traces = []
    for cone in CONES:
        style = theme.CONE_STYLES[cone]
        values = {k: (getattr(row, field) or {}).get(cone) for k, row in rows.items()}
        curve = _curve(axis, rows, values, style.label, style.line(), f"{style.label}: {form}")
        curve["marker"]["symbol"] = style.symbol
        traces.append(curve)
    return traces


def _curve(
    axis: Axis,
    rows: Rows,
    values: Mapping[int, float | None],
    name: str,
    line: dict[str, Any],
    form: str = "",
) -> Trace:
    """Draw a curve, broken where a value is None. `form` writes a value for the hover text."""
    texts = [
        _hover(rows[k]) + (f"<br>{form.format(value)}" if form and value is not None else "")
        for k, value in values.items()
    ]
    size = 7 if len(axis.labels) <= _MARKED_UP_TO else 2
    places = {k: (axis.at(k), value) for k, value in values.items()}
    style = {"mode": "lines+markers", "line": line, "marker": {"size": size}}
    return _points(name, places, texts) | style


def _points(name: str, places: Mapping[int, Sequence[Any]], texts: list[str]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [place[0] for place in places.values()],
        "y": [place[1] for place in places.values()],
        "meta": "scenario",
        "customdata": list(places),
        "hovertext": texts,
        "hoverinfo": "text",
        "showlegend": True,
    }


def _verdicts(rows: Rows, places: Mapping[int, Sequence[float]]) -> list[Trace]:
    traces = []
    for verdict, marker in _VERDICT_MARKERS.items():
        if chosen := {k: places[k] for k, row in rows.items() if row.verdict == verdict}:
            outline = {"line": {"width": 2.5 * (verdict != "infeasible")}}
            texts = [_hover(rows[k]) for k in chosen]
            traces.append(_points(verdict, chosen, texts) | {"marker": marker | outline})
    return traces


def _hover(row: ScanRow) -> str:
    return theme.as_text(row_words(row))


def _figure(axis: Axis, traces: list[Trace], y_axis: dict[str, Any]) -> go.Figure:
    figure = theme.new_figure(traces, xaxis=_x_axis(axis), yaxis=y_axis, legend=theme.KEY)
    if axis.selected is not None:
        figure.add_shape(theme.upright(axis.at(axis.selected), theme.SELECTED, 1.5, "dot"))
    if axis.bracket and (excluded := axis.bracket.excluded) is not None:
        shade: Trace = {"type": "rect", "layer": "below", "line": {"width": 0}}
        shade |= {"yref": "paper", "y0": 0, "y1": 1}
        end = figure.layout.xaxis.range[1]
        reached = min(axis.bracket.reached or 0.0, excluded)
        figure.add_shape(x0=reached, x1=excluded, fillcolor=theme.FAINT, **shade)
        if excluded < end:
            red = theme.translucent(theme.FAILURE, 0.13)
            figure.add_shape(x0=excluded, x1=end, fillcolor=red, **shade)
            figure.add_annotation(
                text=f"infeasible above<br>{excluded_text(excluded)}",
                textangle=-90,
                font={"size": 12, "color": theme.FAILURE},
                x=(excluded + end) / 2,
                y=0.5,
                yref="paper",
            )
    return figure


def _x_axis(axis: Axis) -> dict[str, Any]:
    if axis.factors is None:
        count = len(axis.labels)
        ticks = list(range(0, count, -(-count // _TIME_TICKS)))
        texts = [theme.as_text(axis.labels[k][:24]).replace(" ", "<br>", 1) for k in ticks]
        return {"tickvals": ticks, "ticktext": texts, "range": [-0.5, count - 0.5]}
    low, high = float(axis.factors.min()), float(axis.factors.max())
    span = high - low or 1.0
    excluded = axis.bracket.excluded if axis.bracket else None
    if excluded is not None and excluded < high + span:  # else it would crowd out the curve
        high = max(high, excluded + _ROOM_FOR_BRACKET * span)
    return {"title": "Factor on all loads", "range": [low - 0.02 * span, high + 0.02 * span]}


def outage_map(
    case: Case, positions: Floats, rows: Rows, selected: int | None, focus: int | None
) -> go.Figure:
    """Colour each branch or generator by the cost without it, and mark the other verdicts."""
    network = network_of(case)
    elements = {k: outage_element(network, row) for k, row in rows.items()}
    costs, notes = np.full(len(network.branches), np.nan), [""] * len(network.branches)
    for k, (is_branch, position) in elements.items():
        if is_branch:
            costs[position], notes[position] = rows[k].cost, _hover(rows[k])
    every_cost = np.array([row.cost for row in rows.values()], dtype=float)
    least = 1e-3 * np.nanmax(abs(every_cost), initial=1e-3)
    scale = Scale.spanning(f"{units().title} without it", every_cost, least=least)
    panel = Panel(branch_values=costs, branch_notes=notes)
    figure = network_map(case, positions, panel, branch_scale=scale, focus=focus, main=True)

    places = _outage_places(network, positions, elements)
    units_out = {k: places[k] for k, row in rows.items() if row.cost is not None}
    units_out = {k: place for k, place in units_out.items() if not elements[k][0]}
    if units_out:
        colours = {"color": [rows[k].cost for k in units_out], "coloraxis": "coloraxis2"}
        trace = _points("generator's outage", units_out, [_hover(rows[k]) for k in units_out])
        marker = {"symbol": "hexagon", "size": 14, **colours}
        figure.add_trace(trace | {"marker": marker, "showlegend": False})
        figure.add_trace(theme.legend_entry(trace["name"], symbol="hexagon"))
    figure.add_traces(_verdicts(rows, places))
    if selected in places:
        figure.add_trace(theme.selection_ring(*places[selected]))
    return figure


def outage_element(network: Network, row: ScanRow) -> tuple[bool, int]:
    """Say whether an outage is of a branch or of a generator, and give its position."""
    edit = Edit.parse(row.edits or "")
    is_branch = edit.quantity == "branch_on"
    table_rows = network.branches.rows if is_branch else network.generators.rows
    return is_branch, int(np.flatnonzero(table_rows + 1 == edit.element)[0])


def _outage_places(
    network: Network, positions: Floats, elements: Mapping[int, tuple[bool, int]]
) -> dict[int, list[float]]:
    """Place a branch's mark along it, and a generator's beside its bus. None covers another."""
    branches, places = network.branches, {}
    taken: Counter[tuple[int, ...]] = Counter()
    beside = 0.035 * np.ptp(positions, axis=0).max()
    for k, (is_branch, position) in elements.items():
        if is_branch:
            buses = tuple(sorted((branches.from_bus[position], branches.to_bus[position])))
            share = 0.5 + 0.18 * (-1) ** taken[buses] * ((taken[buses] + 1) // 2)
            place = share * positions[buses[0]] + (1 - share) * positions[buses[1]]
        else:
            buses = (network.generators.bus[position],)
            turn = np.pi / 4 + taken[buses]
            place = positions[buses[0]] + beside * np.array([np.cos(turn), -np.sin(turn)])
        taken[buses] += 1
        places[k] = place.tolist()
    return places
