"""A solution's prices and their parts, by bus and on the map."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.nonlinear.price_parts import PriceParts, price_parts
from opfcore.plots.maps.network import Scale, network_map
from opfcore.plots.maps.voltage import point_panel
from opfcore.plots.ranges import Trace, bus_names, named_axis, solved, values_trace
from opfcore.plots.theme import (
    KEY,
    LIMIT,
    NEUTRAL,
    new_figure,
)
from opfcore.results import Solution

PRICE_TITLE = "Price ($/MWh)"


def bus_prices(case: CaseSource, solution: Solution) -> tuple[Floats, PriceParts | None]:
    """In $/MWh, at the in-service buses, with their parts. NaN if the solution has none."""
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
    notes = _notes(prices, parts)
    hover = [f"{name}<br>{note}" for name, note in zip(bus_names(network), notes, strict=True)]
    dots: Trace = values_trace(prices, [], hover) | {"name": "price", "showlegend": True}
    dots["marker"]["size"] = min(dots["marker"]["size"], 9)
    traces = [dots]
    layout: dict[str, Any] = {
        "xaxis": named_axis("Bus", network.buses.ids),
        "yaxis": {"title": PRICE_TITLE},
    }
    if parts:
        traces += _price_parts(parts, dots)
        layout["yaxis"]["domain"] = [0.46, 1]
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis2"] = {"title": "Parts ($/MWh)", "domain": [0, 0.4], "zeroline": True}
    return new_figure(traces, legend=KEY, **layout)


def _notes(prices: Floats, parts: PriceParts | None) -> list[str]:
    if parts is None:
        return [f"{price:.3f} $/MWh" for price in prices.tolist()]
    return [
        f"{price:.3f} $/MWh<br>energy {energy:.3f}, losses {losses:+z.3f}, congestion {rest:+z.3f}"
        for price, energy, losses, rest in np.column_stack([prices, *parts]).tolist()
    ]


def _price_parts(parts: PriceParts, prices: Trace) -> list[Trace]:
    """Energy as a line among the prices; below them, what each price adds to it."""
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


def price_map(
    case: Case, solution: Solution, positions: Floats, part: str = "price", focus: int | None = None
) -> go.Figure:
    """Buses are coloured by the "price", or by its part "losses" or "congestion"."""
    prices, parts = bus_prices(case, solution)
    values, scale = prices, Scale.spanning(PRICE_TITLE, prices, least=0.1)
    if parts and part != "price":
        values = getattr(parts, part)
        scale = Scale.around_zero(f"{part.capitalize()} ($/MWh)", values, least=0.01)
    panel, _ = point_panel(*solved(case, solution))
    notes = [
        f"{note}<br>{own}"
        for note, own in zip(_notes(prices, parts), panel.bus_notes or (), strict=True)
    ]
    panel = replace(panel, bus_values=values, branch_values=None, bus_notes=notes)
    return network_map(case, positions, panel, bus_scale=scale, focus=focus)
