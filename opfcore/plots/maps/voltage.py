"""An operating point on the map: voltages, flows and the limits that bind."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.provenance import require_result_of
from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.demand import demand, fixed_generation
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.equations import branch_flows, branch_loading
from opfcore.network.model import Network, OperatingPoint
from opfcore.plots.maps.layouts import LayoutName, positions_of
from opfcore.plots.maps.network import Marked, Panel, Scale, network_map
from opfcore.plots.theme import LOADING
from opfcore.report.limits import shadow_price_text
from opfcore.results import Point, Solution
from opfcore.results.elements import Limit, at_reference, binding_limits, limit_place
from opfcore.settings import require_choice

Colouring = Literal["magnitude", "angle"]
COLOURS = {"magnitude": "Magnitude", "angle": "Angle"}


def voltage_map(
    case: CaseSource,
    result: Point | Solution,
    *,
    colour: Colouring = "magnitude",
    layout: LayoutName | Floats = "auto",
    focus: int | None = None,
) -> go.Figure:
    """Draw an operating point on the map: voltages, flows and the limits that it reaches.

    Parameters
    ----------
    case : Case, str or path
        The case that `result` was computed on.
    result : Point or Solution
        The point to draw.
    colour : {"magnitude", "angle"}
        What colours the buses. Branches are coloured by loading, or by flow if none has a rating.
    layout : {"auto", "kamada_kawai", "stress", "spring", "spectral", "layers", "circular"} or array
        A layout of `bus_positions`, or its result.
    focus : int, optional
        The position, among the buses in service, of a bus to zoom to.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.voltage_map("case9", opfcore.solve("case9"), colour="angle")
    """
    require_choice("colour", colour, list(COLOURS))
    case = load_case(case)
    network = network_of(case)
    require_result_of(network, result)
    if (state := result.state) is None:
        raise SettingsError(f"This result has no point to draw: its status is {result.status}.")
    values, scale = bus_voltages(network, state, colour)
    panel, branch_scale = point_panel(case, state, binding_limits(network, state))
    return network_map(
        case,
        positions_of(case, layout),
        replace(panel, bus_values=values),
        bus_scale=scale,
        branch_scale=branch_scale,
        focus=focus,
    )


def bus_voltages(network: Network, state: OperatingPoint, colour: str) -> tuple[Floats, Scale]:
    """Return the buses' "magnitude" or "angle", and its scale."""
    voltage = at_reference(network, state.voltage)
    if colour == "magnitude":
        return abs(voltage), Scale.spanning("Voltage (p.u.)", abs(voltage), least=0.02)
    angles = np.degrees(np.angle(voltage))
    return angles, Scale.spanning("Voltage angle (°)", angles, least=1)


def point_panel(
    case: Case, state: OperatingPoint, limits: Sequence[Limit]
) -> tuple[Panel, Scale | None]:
    """Return a point's flows, limits and hover texts, with grey buses; and the branch scale."""
    network = network_of(case)
    sent, received = (flow * network.base_mva for flow in branch_flows(network, state.voltage))
    flow = np.maximum(abs(sent), abs(received))
    loading = 100 * branch_loading(network, state.voltage)
    values, scale = loading, Scale("Loading (%)", 0, 100, LOADING)
    if np.isnan(loading).all():
        values, scale = flow, Scale("Flow (MVA)", 0, float(flow.max(initial=1)), LOADING)
    at_buses, at_branches = _limits_reached(network, limits)
    panel = Panel(
        branch_values=values,
        flows=sent.real,
        marks={"at a limit": Marked(list(at_buses), list(at_branches))},
        bus_notes=_with_limits(_bus_notes(case, state), at_buses),
        branch_notes=_with_limits(_branch_notes(flow, loading), at_branches),
    )
    return panel, scale if len(flow) else None


def _limits_reached(
    network: Network, limits: Sequence[Limit]
) -> tuple[dict[int, list[str]], dict[int, list[str]]]:
    found: dict[str, dict[int, list[str]]] = {"bus": defaultdict(list), "branch": defaultdict(list)}
    for limit in limits:
        quantity = limit.kind.replace("_", " ")
        words = f"▸ {limit.side}. {quantity}: {limit.value:.4g} of {limit.limit:.4g} {limit.unit}"
        if limit.shadow_price is not None:
            words += f", shadow price {shadow_price_text(limit)}"
        if place := limit_place(network, limit):
            found[place[0]][place[1]].append(words)
    return found["bus"], found["branch"]


def _with_limits(notes: list[str], limits: dict[int, list[str]]) -> list[str]:
    for index, words in limits.items():
        notes[index] = "<br>".join([notes[index], *words[:6]])
    return notes


def _bus_notes(case: Case, state: OperatingPoint) -> list[str]:
    network = network_of(case)
    voltage = at_reference(network, state.voltage)
    polar = zip(abs(voltage).tolist(), np.degrees(np.angle(voltage)).tolist(), strict=True)
    notes = [f"{magnitude:.4f} p.u. at {angle:.2f}°" for magnitude, angle in polar]
    made = np.zeros(len(notes), complex)
    np.add.at(made, network.generators.bus, state.p + 1j * state.q)
    load, fixed = (power(case)[network.buses.rows] for power in (demand, fixed_generation))
    parts = (
        ("Generation", made * network.base_mva, np.unique(network.generators.bus)),
        ("Fixed generation", fixed, np.flatnonzero(fixed)),
        ("Load", load, np.flatnonzero(load)),
    )
    for label, power, buses in parts:
        for bus, value in zip(buses, power[buses].tolist(), strict=True):
            notes[bus] += f"<br>{label} {value.real:z.4g} MW, {value.imag:z.4g} MVAr"
    return notes


def _branch_notes(flow: Floats, loading: Floats) -> list[str]:
    return [
        f"{mva:.4g} MVA, " + ("no rating" if np.isnan(percent) else f"{percent:.1f}% of its rating")
        for mva, percent in zip(flow.tolist(), loading.tolist(), strict=True)
    ]
