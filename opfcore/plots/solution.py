"""A solution against its limits: voltages, dispatch, flows and prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.provenance import require_result_of
from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.report import element_name
from opfcore.plots.theme import (
    CONE_STYLES,
    FAINT,
    HIGHLIGHT,
    KEY,
    as_text,
    legend_entry,
    new_figure,
)
from opfcore.results import Solution

Trace = dict[str, Any]
_COLOUR = CONE_STYLES["socp"].colour
_NAMED_UP_TO = 40
PRICE_TITLE = "Nodal price ($/MWh)"


def voltage_figure(case: CaseSource, solution: Solution) -> go.Figure:
    network, state = _solved(case, solution)
    buses, magnitude = network.buses, abs(state.voltage)
    hover = [f"{name}<br>{v:.4f} p.u." for name, v in zip(_names(network), magnitude, strict=True)]
    traces = _within(magnitude, buses.v_min, buses.v_max, _binding(solution, "voltage"), hover)
    return _figure(traces, _places("Bus", buses.ids), {"title": "Voltage magnitude (p.u.)"})


def dispatch_figure(case: CaseSource, solution: Solution) -> go.Figure:
    network, state = _solved(case, solution)
    units, base = network.generators, network.base_mva
    traces = []
    for axis, kind, unit, *values in (
        ("y2", "active_power", "MW", state.p, units.p_min, units.p_max),
        ("y", "reactive_power", "MVAr", state.q, units.q_min, units.q_max),
    ):
        output, low, high = (base * np.asarray(each) for each in values)
        names = (element_name(network, kind, index) for index in range(len(units)))
        hover = [
            f"{name}<br>{value:z.2f} {unit}" for name, value in zip(names, output, strict=True)
        ]
        within = _within(output, low, high, _binding(solution, kind), hover)
        traces += [trace | {"yaxis": axis} for trace in within]
    rows = [row + 1 if row >= 0 else "DC" for row in units.rows.tolist()]
    lower = {"title": "Reactive (MVAr)", "domain": [0, 0.44]}
    figure = _figure(traces, _places("Generator", rows), lower)
    return figure.update_layout(yaxis2={"title": "Active (MW)", "domain": [0.52, 1]})


def flow_figure(case: CaseSource, solution: Solution) -> go.Figure:
    """The lines by falling loading; by falling flow where none has a rating."""
    network, _ = _solved(case, solution)
    lines = [solution.branches[row] for row in network.branches.rows]
    flow = np.array(
        [max(np.hypot(b.pf_mw, b.qf_mvar), np.hypot(b.pt_mw, b.qt_mvar)) for b in lines]
    )
    loading = np.array([line.loading_percent for line in lines], float)
    rated = np.flatnonzero(~np.isnan(loading))
    values = loading if len(rated) else flow
    shown = rated if len(rated) else np.arange(len(lines))
    order = shown[np.argsort(-values[shown], kind="stable")]
    hover = [f"{element_name(network, 'flow', k)}<br>{flow[k]:.2f} MVA" for k in order]
    limit = np.full(len(order), 100.0 if len(rated) else 0.0)
    at_limit = np.flatnonzero(
        np.isin(order, [*_binding(solution, "flow"), *_binding(solution, "current")])
    )
    traces = _within(values[order], 0 * limit, limit, at_limit.tolist(), hover)
    names = [f"{lines[k].from_bus}–{lines[k].to_bus}" for k in order]
    if len(names) > _NAMED_UP_TO:
        names = [str(rank) for rank in range(1, len(names) + 1)]
    what = "Rated lines, by falling loading" if len(rated) else "Lines, by falling flow"
    title = "Loading (% of rating)" if len(rated) else "Flow (MVA)"
    return _figure(traces, _places(what, names), {"title": title, "rangemode": "tozero"})


def bus_prices(case: CaseSource, solution: Solution) -> Floats:
    """In $/MWh, at the in-service buses. NaN if the solution has none."""
    network, _ = _solved(case, solution)
    return np.array([solution.buses[row].price_per_mwh for row in network.buses.rows], float)


def price_figure(case: CaseSource, solution: Solution) -> go.Figure:
    network, prices = network_of(load_case(case)), bus_prices(case, solution)
    hover = [f"{name}<br>{p:.3f} $/MWh" for name, p in zip(_names(network), prices, strict=True)]
    axis = _places("Bus", network.buses.ids)
    return new_figure([_values(prices, [], hover)], xaxis=axis, yaxis={"title": PRICE_TITLE})


def _solved(case: CaseSource, solution: Solution) -> tuple[Network, OperatingPoint]:
    network = network_of(load_case(case))
    require_result_of(network, solution)
    if solution.state is None:
        raise SettingsError(f"This run has no point to draw: its status is {solution.status}.")
    return network, solution.state


def _names(network: Network) -> list[str]:
    named = zip(network.buses.ids.tolist(), network.buses.names, strict=True)
    return [f"Bus {number} {as_text(name)}".strip() for number, name in named]


def _binding(solution: Solution, kind: str) -> list[int]:
    return [limit.index for limit in solution.binding if limit.kind == kind]


def _within(
    values: Floats, low: Floats, high: Floats, binding: list[int], hover: list[str]
) -> list[Trace]:
    """Values over their allowed ranges. A limit far from every value is cut off."""
    reach = 2 * float(abs(values).max(initial=1e-3))
    low, high = low.clip(-reach, reach), high.clip(-reach, reach)
    half = 0.3 if len(values) <= 150 else 0.5
    x = np.arange(len(values))[:, None] + [-half, -half, half, half]
    # Thousands of bars are slow: one outline, along the upper limits and back along the lower.
    there, back = np.column_stack([low, high, high, low]), np.repeat(low, 4)
    band: Trace = {"type": "scatter", "mode": "none", "fill": "toself", "fillcolor": FAINT}
    if len(values) > 150:  # a lone wide range would be thinner than a pixel
        band |= {"mode": "lines", "line": {"color": FAINT, "width": 3}}
    outline = {"x": np.r_[x.ravel(), x.ravel()[::-1]], "y": np.r_[there.ravel(), back[::-1]]}
    hidden = {"hoverinfo": "skip", "showlegend": False}
    return [{**band, **outline, **hidden}, _values(values, binding, hover)]


def _values(values: Floats, binding: list[int], hover: list[str]) -> Trace:
    at_limit = np.isin(np.arange(len(values)), binding).astype(np.int8)
    size = 13 if len(values) <= _NAMED_UP_TO else 8 if len(values) <= 400 else 4
    marker = {"color": at_limit, "colorscale": [_COLOUR, HIGHLIGHT], "cmin": 0, "cmax": 1}
    marker |= {"symbol": 2 * at_limit, "size": size}  # 0 is a circle, 2 a diamond
    return {
        "type": "scatter" if len(values) < 3000 else "scattergl",
        "mode": "markers",
        "meta": "values",
        "x": np.arange(len(values)),
        "y": values,
        "marker": marker,
        "hovertext": np.array(hover, object),
        "hoverinfo": "text",
        "showlegend": False,
    }


def _places(title: str, names: Sequence[Any] | Any) -> dict[str, Any]:
    step = 1 if len(names) <= _NAMED_UP_TO else -(-len(names) // 14)
    ticks = range(0, len(names), step)
    room = 0.6 + 0.004 * len(names)
    axis = {"title": title, "showgrid": False, "range": [-room, len(names) - 1 + room]}
    return axis | {"tickvals": list(ticks), "ticktext": [str(names[k]) for k in ticks]}


def _figure(traces: list[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any]) -> go.Figure:
    key = [
        legend_entry("inside its limits", symbol="circle", colour=_COLOUR),
        legend_entry("at a limit", symbol="diamond", colour=HIGHLIGHT),
        legend_entry("allowed range", line={"color": FAINT, "width": 12}),
    ]
    return new_figure(traces + key, xaxis=xaxis, yaxis=yaxis, legend=KEY)
