"""An operating point on the map: voltages, line loadings and the limits that bind."""

from collections import defaultdict

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.provenance import require_result_of
from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.equations import branch_flows, branch_loading
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.report import at_reference, binding_limits
from opfcore.plots.maps.layouts import bus_positions
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.plots.theme import HEAT
from opfcore.results import Point, Solution
from opfcore.settings import require_choice

COLOURS = {"magnitude": "Magnitude", "angle": "Angle"}


def voltage_map(
    case: CaseSource,
    result: Point | Solution,
    *,
    colour: str = "magnitude",
    layout: str | Floats = "auto",
    focus: int | None = None,
) -> go.Figure:
    """`layout` is a name or positions, and `focus` the position of a bus to zoom to."""
    require_choice("colour", colour, list(COLOURS))
    case = load_case(case)
    network = network_of(case)
    require_result_of(network, result)
    if (state := result.state) is None:
        raise SettingsError(f"This result has no point to draw: its status is {result.status}.")
    positions = bus_positions(case, layout) if isinstance(layout, str) else layout
    voltage = at_reference(network, state.voltage)
    magnitude, angle = abs(voltage), np.degrees(np.angle(voltage))
    flow = np.maximum(*map(abs, branch_flows(network, voltage)))
    loading = 100 * branch_loading(network, voltage)
    at_buses, at_lines = _limits_reached(network, state)

    if colour == "magnitude":
        bus_values, bus_scale = magnitude, Scale.spanning("Voltage (p.u.)", magnitude, least=0.02)
    else:
        bus_values, bus_scale = angle, Scale.spanning("Voltage angle (°)", angle, least=1)
    line_values, line_scale = loading, Scale("Line loading (%)", 0, 100, HEAT)
    if np.isnan(loading).all():
        line_values = flow * network.base_mva
        line_scale = Scale("Line flow (MVA)", 0, float(line_values.max(initial=1)), HEAT)
    panel = Panel(
        bus_values,
        line_values,
        marked_buses=list(at_buses),
        marked_lines=list(at_lines),
        bus_notes=_with_limits(_bus_notes(network, state, magnitude, angle), at_buses),
        line_notes=_with_limits(_line_notes(flow * network.base_mva, loading), at_lines),
    )
    return network_map(
        network,
        positions,
        panel,
        bus_scale=bus_scale,
        line_scale=line_scale if len(flow) else None,
        focus=focus,
        marked="at a limit",
    )


def _limits_reached(
    network: Network, state: OperatingPoint
) -> tuple[dict[int, list[str]], dict[int, list[str]]]:
    at_buses, at_lines = defaultdict(list), defaultdict(list)
    for limit in binding_limits(network, state):
        quantity = limit.kind.replace("_", " ")
        words = f"▸ {limit.side}. {quantity}: {limit.value:.4g} of {limit.limit:.4g} {limit.unit}"
        if limit.kind in ("flow", "current", "angle"):
            at_lines[limit.index].append(words)
        elif limit.kind == "voltage":
            at_buses[limit.index].append(words)
        elif limit.kind != "rule":
            at_buses[int(network.generators.bus[limit.index])].append(words)
    return at_buses, at_lines


def _with_limits(notes: list[str], limits: dict[int, list[str]]) -> list[str]:
    for index, words in limits.items():
        notes[index] = "<br>".join([notes[index], *words[:6]])
    return notes


def _bus_notes(
    network: Network, state: OperatingPoint, magnitude: Floats, angle: Floats
) -> list[str]:
    notes = [f"{m:.4f} p.u. at {a:.2f}°" for m, a in zip(magnitude, angle, strict=True)]
    made = np.zeros(len(notes), complex)
    np.add.at(made, network.generators.bus, state.p + 1j * state.q)
    parts = (
        ("Generation", made, np.unique(network.generators.bus)),
        ("Load", network.buses.load, np.flatnonzero(network.buses.load)),
    )
    for label, power, buses in parts:
        for bus, value in zip(buses, (power[buses] * network.base_mva).tolist(), strict=True):
            notes[bus] += f"<br>{label} {value.real:z.4g} MW, {value.imag:z.4g} MVAr"
    return notes


def _line_notes(flow: Floats, loading: Floats) -> list[str]:
    return [
        f"{mva:.4g} MVA, " + ("no rating" if np.isnan(percent) else f"{percent:.1f}% of its rating")
        for mva, percent in zip(flow.tolist(), loading.tolist(), strict=True)
    ]
