"""The pieces of a figure that shows one value for each element, over its allowed range."""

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
from opfcore.plots.theme import (
    FAINT,
    KEY,
    LIMIT,
    VALUE,
    Trace,
    as_text,
    legend_entry,
    new_figure,
)
from opfcore.results import Solution

NAMED_UP_TO = 40
_ALL_TICKS_UP_TO, _TICKS = 14, 10
"""More names than these would overprint each other on a phone."""


def solved(case: CaseSource, solution: Solution) -> tuple[Network, OperatingPoint]:
    network = network_of(load_case(case))
    require_result_of(network, solution)
    if solution.state is None:
        raise SettingsError(f"This run has no point to draw: its status is {solution.status}.")
    return network, solution.state


def bus_names(network: Network) -> list[str]:
    named = zip(network.buses.ids.tolist(), network.buses.names, strict=True)
    return [f"Bus {number} {as_text(name)}".strip() for number, name in named]


def binding(solution: Solution, kind: str) -> list[int]:
    return [limit.index for limit in solution.binding if limit.kind == kind]


def within(
    values: Floats, low: Floats, high: Floats, at_limits: list[int], hover: list[str]
) -> list[Trace]:
    """Draw values over their allowed ranges. A limit far from every value is cut off."""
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
    return [{**band, **outline, **hidden}, values_trace(values, at_limits, hover)]


def values_trace(values: Floats, at_limits: list[int], hover: list[str]) -> Trace:
    at_limit = np.isin(np.arange(len(values)), at_limits).astype(np.int8)
    size = 13 if len(values) <= NAMED_UP_TO else 8 if len(values) <= 400 else 4
    marker = {"color": at_limit, "colorscale": [VALUE, LIMIT], "cmin": 0, "cmax": 1}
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


def named_axis(title: str, names: Sequence[Any] | Any) -> dict[str, Any]:
    step = 1 if len(names) <= _ALL_TICKS_UP_TO else -(-len(names) // _TICKS)
    ticks = range(0, len(names), step)
    room = 0.6 + 0.004 * len(names)
    axis = {"title": title, "showgrid": False, "range": [-room, len(names) - 1 + room]}
    return axis | {"tickvals": list(ticks), "ticktext": [str(names[k]) for k in ticks]}


def limits_figure(traces: list[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any]) -> go.Figure:
    key = [
        legend_entry("inside its limits", symbol="circle", colour=VALUE),
        legend_entry("at a limit", symbol="diamond", colour=LIMIT),
        legend_entry("allowed range", line={"color": FAINT, "width": 12}),
    ]
    return new_figure(traces + key, xaxis=xaxis, yaxis=yaxis, legend=KEY)
