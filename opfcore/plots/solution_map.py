"""The map that a user works on: one quantity of a solution at a time, and what edits changed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.comparing.difference import Difference
from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.maps.edited import with_edits_marked
from opfcore.plots.maps.network import Marked, Panel, Scale, network_map
from opfcore.plots.maps.panel import Label
from opfcore.plots.maps.voltage import bus_voltages, point_panel
from opfcore.plots.prices import bus_prices, price_notes
from opfcore.plots.ranges import solved
from opfcore.plots.theme import EDITED, FAILURE, LIMIT
from opfcore.report.limits import dearest, dearest_first, digits, main_causes, shadow_price_text
from opfcore.results import Solution
from opfcore.results.elements import Limit, limit_place
from opfcore.results.price_causes import PriceCauses
from opfcore.units import units

_ON_BRANCHES = ("flow", "current", "angle")
_LIMITS_MARKED = {
    "voltages": ("voltage",),
    "flows": _ON_BRANCHES,
    "prices": ("voltage", *_ON_BRANCHES),
    "dispatch": ("active_power",),
    "limits": ("voltage", *_ON_BRANCHES, "active_power", "reactive_power"),
}
"""For each quantity, the kinds of limit that bear on it. The others would only crowd the map."""
_RINGS_ON_PRICES = 8
"""The most limits that are ringed on a map of prices. More would hide the buses' colours."""
_LABELS = 5


@dataclass(frozen=True, eq=False)
class Layer:
    """What is drawn on the network. One scale at most is set."""

    panel: Panel = field(default_factory=Panel)
    bus_scale: Scale | None = None
    branch_scale: Scale | None = None

    def with_panel(self, **changes: Any) -> "Layer":
        return replace(self, panel=replace(self.panel, **changes))


def layer_map(
    plain: Case, case: Case, layer: Layer, positions: Floats, focus: int | None, selected: Marked
) -> go.Figure:
    """Draw a layer on `case`, with the edits that made it from `plain`."""
    panel = replace(layer.panel, marks={**layer.panel.marks, "selected": selected})
    return network_map(
        case,
        positions,
        with_edits_marked(panel, plain, case) if case.edits else panel,
        bus_scale=layer.bus_scale,
        branch_scale=layer.branch_scale,
        focus=focus,
        main=True,
    )


def solution_layer(case: Case, solution: Solution, quantity: str, part: str = "") -> Layer:
    """Return a solution's "voltages", "flows", "prices", "dispatch" or "limits".

    `part` is "magnitude" or "angle" for voltages; "price", "losses" or "congestion" for prices.
    """
    network, state = solved(case, solution)
    whole, branch_scale = point_panel(case, state, solution.binding)
    limits = dearest_first(_bearing_on(quantity, solution.binding))
    limits = limits[:_RINGS_ON_PRICES] if quantity == "prices" else limits
    layer = Layer(replace(whole, marks={"at a limit": _marked(network, limits)}))
    if quantity in ("flows", "prices", "limits"):
        texts = [(limit, shadow_price_text(limit)) for limit in dearest(limits)]
        layer = layer.with_panel(labels=_limit_labels(network, texts, LIMIT))
    if quantity == "flows":
        return replace(layer, branch_scale=branch_scale)
    layer = layer.with_panel(branch_values=None, flows=None)
    if quantity == "voltages":
        return _on_buses(layer, *bus_voltages(network, state, part or "magnitude"))
    if quantity == "dispatch":
        output = _sum_by_bus(case, np.array([unit.pg_mw for unit in solution.generators]))
        return _on_buses(layer, output, Scale.spanning("Generation (MW)", output, np.zeros(1)))
    return _with_prices(layer, case, solution, part) if quantity == "prices" else layer


def _on_buses(layer: Layer, values: Floats, scale: Scale) -> Layer:
    return Layer(replace(layer.panel, bus_values=values), bus_scale=scale)


def _sum_by_bus(case: Case, of_generators: Floats) -> Floats:
    """Sum values that follow the rows of `gen`. A bus without a generator has NaN."""
    sums: dict[float, float] = {}
    for bus, value in zip(case.gen[:, col.GEN_BUS].tolist(), of_generators.tolist(), strict=True):
        sums[bus] = sums.get(bus, 0.0) + value
    return np.array([sums.get(bus, np.nan) for bus in network_of(case).buses.ids.tolist()])


def _with_prices(layer: Layer, case: Case, solution: Solution, part: str) -> Layer:
    prices, parts = bus_prices(case, solution)
    if np.isnan(prices).all():
        return layer
    values, scale = prices, Scale.spanning(f"Price ({units().price})", prices, least=0.1)
    if parts and part in ("losses", "congestion"):
        values = getattr(parts, part)
        scale = Scale.around_zero(f"{part.capitalize()} ({units().price})", values, least=0.01)
    notes = zip(price_notes(prices, parts), layer.panel.bus_notes or (), strict=True)
    return _on_buses(layer.with_panel(bus_notes=list(map("<br>".join, notes))), values, scale)


def with_price_causes(layer: Layer, network: Network, causes: PriceCauses) -> Layer:
    """Mark the limits that make one bus's price, and write at each what it adds."""
    texts = [
        (cause.limit, f"{digits(cause.per_mwh, signed=True)} {units().price}")
        for cause in main_causes(causes)
    ]
    marks = {"at a limit": _marked(network, [limit for limit, _ in texts])}
    changes = [label for label in layer.panel.labels if label.colour == EDITED]
    return layer.with_panel(marks=marks, labels=[*_limit_labels(network, texts, LIMIT), *changes])


class _Change(NamedTuple):
    element: str
    name: str
    values: Floats
    unit: str
    noise: float


def with_difference(
    layer: Layer, case: Case, found: Difference, quantity: str, *, coloured: bool
) -> Layer:
    """Write the largest changes of a quantity on its layer. If `coloured`, the colours show all."""
    network = network_of(case)
    reached = _marked(network, _bearing_on(quantity, found.reached))
    binding = layer.panel.marks["at a limit"]
    still = Marked(
        *([k for k in old if k not in new] for old, new in zip(binding, reached, strict=True))
    )
    layer = layer.with_panel(marks={"at a limit": still, "newly at a limit": reached})
    if (change := _change_of(case, found, quantity)) is None:
        return layer
    sizes = np.nan_to_num(abs(change.values))
    largest = [k for k in np.argsort(-sizes)[:_LABELS].tolist() if sizes[k] >= change.noise]
    labels = [
        Label(change.element, k, f"{digits(change.values[k], signed=True)} {change.unit}", EDITED)
        for k in largest
    ]
    layer = layer.with_panel(labels=[*labels, *layer.panel.labels[:2]])
    if not coloured:
        return layer
    title = f"Change of {change.name} ({change.unit})"
    scale = Scale.around_zero(title, change.values, least=10 * change.noise)
    if change.element == "bus":
        return _on_buses(layer.with_panel(bus_notes=None), change.values, scale)
    panel = replace(layer.panel, branch_values=change.values, branch_notes=None)
    return Layer(panel, branch_scale=scale)


def _change_of(case: Case, found: Difference, quantity: str) -> _Change | None:
    network = network_of(case)
    buses, branches = network.buses.rows, network.branches.rows
    changes = {
        "voltages": _Change("bus", "voltage", found.voltage[buses], "p.u.", 1e-4),
        "flows": _Change("branch", "flow", found.flow_mw[branches], "MW", 5e-3),
        "prices": _Change("bus", "price", found.price[buses], units().price, 1e-3),
        "dispatch": _Change("bus", "generation", _sum_by_bus(case, found.dispatch_mw), "MW", 5e-3),
    }
    change = changes.get(quantity)
    return None if change is None or np.isnan(change.values).all() else change


def fault_layer(network: Network, limits: Sequence[Limit]) -> Layer:
    """Mark the limits that make a case infeasible, and write at each what the relaxation needs."""
    texts = [
        (limit, f"needs {limit.value:z.4g} {limit.unit}, has {limit.limit:.4g}")
        for limit in limits
        if limit.value != limit.limit
    ]
    labels = _limit_labels(network, texts, FAILURE)
    return Layer(Panel(marks={"at fault": _marked(network, limits)}, labels=labels))


def _bearing_on(quantity: str, limits: Iterable[Limit]) -> list[Limit]:
    return [limit for limit in limits if limit.kind in _LIMITS_MARKED[quantity]]


def _marked(network: Network, limits: Iterable[Limit]) -> Marked:
    places = {place for limit in limits if (place := limit_place(network, limit))}
    buses, branches = (sorted(k for on, k in places if on == each) for each in ("bus", "branch"))
    return Marked(buses, branches)


def _limit_labels(network: Network, texts: list[tuple[Limit, str]], colour: str) -> list[Label]:
    placed = [(limit_place(network, limit), text) for limit, text in texts[:_LABELS]]
    return [Label(*place, text, colour) for place, text in placed if place]
