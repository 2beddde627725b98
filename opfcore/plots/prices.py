"""A solution's prices and their parts, by bus and on the map."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.nonlinear.price_parts import PriceParts, price_parts
from opfcore.plots.ranges import bus_names, named_axis, solved, values_trace
from opfcore.plots.theme import (
    KEY,
    LIMIT,
    NEUTRAL,
    Trace,
    new_figure,
    not_magnified,
)
from opfcore.results import Solution
from opfcore.units import units


def bus_prices(case: CaseSource, solution: Solution) -> tuple[Floats, PriceParts | None]:
    """Return the prices at the buses in service, and their parts. NaN if there are no prices."""
    network, state = solved(case, solution)
    buses = [solution.buses[row] for row in network.buses.rows]
    prices = np.array([bus.price_per_mwh for bus in buses], float)
    # Computed afresh, since a study saved by release 0.1 holds the prices but not their parts.
    return prices, None if np.isnan(prices).any() else price_parts(network, state.voltage, prices)


def price_figure(case: CaseSource, solution: Solution) -> go.Figure:
    """Draw each bus's price of active power, and its parts: energy, losses and congestion.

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
    >>> figure = opfcore.plots.price_figure("case9", opfcore.solve("case9"))
    """
    network, (prices, parts) = network_of(load_case(case)), bus_prices(case, solution)
    notes = price_notes(prices, parts)
    hover = [f"{name}<br>{note}" for name, note in zip(bus_names(network), notes, strict=True)]
    dots: Trace = values_trace(prices, [], hover) | {"name": "price", "showlegend": True}
    dots["marker"]["size"] = min(dots["marker"]["size"], 9)
    traces = [dots]
    layout: dict[str, Any] = {
        "xaxis": named_axis("Bus", network.buses.ids),
        "yaxis": {"title": f"Price ({units().price})"} | not_magnified(prices),
    }
    if parts:
        traces += _price_parts(parts, dots)
        layout["yaxis"]["domain"] = [0.46, 1]
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis2"] = {
            "title": f"Parts ({units().price})",
            "domain": [0, 0.4],
            "zeroline": True,
        }
    return new_figure(traces, legend=KEY, **layout)


def price_notes(prices: Floats, parts: PriceParts | None) -> list[str]:
    unit = units().price
    if parts is None:
        return [f"{price:.3f} {unit}" for price in prices.tolist()]
    return [
        f"{price:.3f} {unit}<br>energy {energy:.3f}, losses {losses:+z.3f}, congestion {rest:+z.3f}"
        for price, energy, losses, rest in np.column_stack([prices, *parts]).tolist()
    ]


def _price_parts(parts: PriceParts, prices: Trace) -> list[Trace]:
    """Draw energy as a line among the prices, and below them the losses and congestion."""
    shared = {key: prices[key] for key in ("type", "x", "hovertext", "hoverinfo")}
    line = {"color": NEUTRAL, "dash": "dash", "width": 1.5, "shape": "hvh"}
    traces = [shared | {"name": "energy", "y": parts.energy, "mode": "lines", "line": line}]
    for name, values, symbol, colour in (
        ("losses", parts.losses, "square", NEUTRAL),
        ("congestion", parts.congestion, "cross", LIMIT),
    ):
        marker = {"symbol": symbol, "color": colour, "size": 0.85 * prices["marker"]["size"]}
        points = {"name": name, "y": values, "yaxis": "y2", "mode": "markers", "marker": marker}
        traces.append(shared | points)
    return traces
