"""A solution against its limits: voltages, dispatch and flows; and what edits did to dispatch."""

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.comparing.difference import Difference
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.load import CaseSource
from opfcore.io.names import row_name, short_name
from opfcore.plots.ranges import (
    NAMED_UP_TO,
    binding,
    bus_names,
    limits_figure,
    named_axis,
    solved,
    within,
)
from opfcore.plots.theme import DIVERGING, NEUTRAL, as_text, new_figure
from opfcore.results import Solution
from opfcore.results.elements import element_name

_GENERATORS_UP_TO = 25
_ABOVE = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom"}


def voltage_figure(case: CaseSource, solution: Solution) -> go.Figure:
    """Draw each bus's voltage magnitude against its limits.

    Parameters
    ----------
    case : Case, str or path
        The case that was solved.
    solution : Solution
        Its solution.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.voltage_figure("case9", opfcore.solve("case9"))
    """
    network, state = solved(case, solution)
    buses, magnitude = network.buses, abs(state.voltage)
    hover = [
        f"{name}<br>{v:.4f} p.u." for name, v in zip(bus_names(network), magnitude, strict=True)
    ]
    traces = within(magnitude, buses.v_min, buses.v_max, binding(solution, "voltage"), hover)
    return limits_figure(
        traces, named_axis("Bus", buses.ids), {"title": "Voltage magnitude (p.u.)"}
    )


def dispatch_figure(case: CaseSource, solution: Solution) -> go.Figure:
    """Draw each generator's active and reactive power against its limits.

    Parameters
    ----------
    case : Case, str or path
        The case that was solved.
    solution : Solution
        Its solution.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.dispatch_figure("case9", opfcore.solve("case9"))
    """
    network, state = solved(case, solution)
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
        drawn = within(output, low, high, binding(solution, kind), hover)
        traces += [trace | {"yaxis": axis} for trace in drawn]
    rows = [short_name(network, "gen", row) if row >= 0 else "DC" for row in units.rows.tolist()]
    lower = {"title": "Reactive (MVAr)", "domain": [0, 0.44]}
    figure = limits_figure(traces, named_axis("Generator", rows), lower)
    return figure.update_layout(yaxis2={"title": "Active (MW)", "domain": [0.52, 1]})


def flow_figure(case: CaseSource, solution: Solution) -> go.Figure:
    """Draw the branches by falling loading, or by falling flow where none has a rating.

    Parameters
    ----------
    case : Case, str or path
        The case that was solved.
    solution : Solution
        Its solution.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.flow_figure("case9", opfcore.solve("case9"))
    """
    network, _ = solved(case, solution)
    branches = [solution.branches[row] for row in network.branches.rows]
    flow = np.array(
        [max(np.hypot(b.pf_mw, b.qf_mvar), np.hypot(b.pt_mw, b.qt_mvar)) for b in branches]
    )
    loading = np.array([branch.loading_percent for branch in branches], float)
    rated = np.flatnonzero(~np.isnan(loading))
    values = loading if len(rated) else flow
    shown = rated if len(rated) else np.arange(len(branches))
    order = shown[np.argsort(-values[shown], kind="stable")]
    hover = [f"{element_name(network, 'flow', k)}<br>{flow[k]:.2f} MVA" for k in order]
    limit = np.full(len(order), 100.0 if len(rated) else 0.0)
    at_limit = np.flatnonzero(
        np.isin(order, binding(solution, "flow") + binding(solution, "current"))
    )
    traces = within(values[order], 0 * limit, limit, at_limit.tolist(), hover)
    names = [f"{branches[k].from_bus}–{branches[k].to_bus}" for k in order]
    if len(names) > NAMED_UP_TO:
        names = [str(rank) for rank in range(1, len(names) + 1)]
    what = "Rated branches, by falling loading" if len(rated) else "Branches, by falling flow"
    title = "Loading (% of rating)" if len(rated) else "Flow (MVA)"
    return limits_figure(traces, named_axis(what, names), {"title": title, "rangemode": "tozero"})


def dispatch_change_figure(edited: Case, found: Difference) -> go.Figure:
    """Draw the change of dispatch of the generators that move most."""
    rows = np.argsort(-abs(found.dispatch_mw), kind="stable")[:_GENERATORS_UP_TO]
    change = found.dispatch_mw[rows]
    bars = {
        "type": "bar",
        "x": [str(row + 1) for row in rows],
        "y": change,
        "marker": {"color": np.where(change > 0, DIVERGING[-1], DIVERGING[0]).tolist()},
        "hovertext": [
            f"{as_text(row_name(edited, 'gen', row))} at bus {edited.gen[row, col.GEN_BUS]:.0f}"
            f"<br>{mw:+z.2f} MW"
            for row, mw in zip(rows, change, strict=True)
        ],
        "hoverinfo": "text",
    }
    some = len(found.dispatch_mw) > _GENERATORS_UP_TO
    title = f"The {_GENERATORS_UP_TO} generators that move most" if some else "Generator"
    ticks = {"tickvals": bars["x"], "ticktext": [short_name(edited, "gen", row) for row in rows]}
    return new_figure(
        [bars],
        annotations=[_ABOVE | {"text": as_text(edited.title), "font": {"size": 12}}],
        xaxis={"title": title, "type": "category"} | ticks,
        yaxis={"title": "Change of dispatch (MW)", "zeroline": True, "zerolinecolor": NEUTRAL},
    )
