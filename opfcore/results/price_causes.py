"""Which limits make the price at a bus.

One more MW of load at a bus, served by the reference bus, pushes on every binding limit. Each
limit's part of the price is that push times its shadow price. The parts add up to the congestion
part of the price, which `nonlinear.price_parts` defines.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.network.equations import branch_currents, equations_of
from opfcore.network.feasibility import limit_ranges
from opfcore.network.kirchhoff import terms_at
from opfcore.network.model import Network
from opfcore.nonlinear.price_parts import response_to_load
from opfcore.nonlinear.shadow_prices import quotient
from opfcore.results.elements import Limit, limit_at
from opfcore.results.solution import Solution

_NOISE = 1e-6
"""A part below this share of the largest price is not named."""


@dataclass(frozen=True)
class PriceCause:
    limit: Limit
    per_mwh: float
    """What the limit adds to the price. It is negative where more load relieves the limit."""


@dataclass(frozen=True)
class PriceCauses:
    """`energy_per_mwh`, `losses_per_mwh`, all `limits` and `other_per_mwh` add up to the price."""

    price_per_mwh: float
    energy_per_mwh: float
    losses_per_mwh: float
    limits: tuple[PriceCause, ...]
    """The limits' parts of the price, the largest first."""
    other_per_mwh: float
    """The rest: from costs of reactive power, and from parts that are too small to name."""


def price_causes(network: Network, solution: Solution, bus: int) -> PriceCauses | None:
    """Split the price at the bus in this position. None if the solution has no shadow prices."""
    row, state, prices = (
        solution.buses[network.buses.rows[bus]],
        solution.state,
        solution.limit_prices,
    )
    price, energy, losses = row.price_per_mwh, row.energy_per_mwh, row.losses_per_mwh
    if state is None or not prices or price is None or energy is None or losses is None:
        return None
    terms, ranges = terms_at(network, state), limit_ranges(network, state)
    change = response_to_load(network, state.voltage, bus)
    noise = _NOISE * max(abs(each.price_per_mwh or 0) for each in solution.buses)
    causes = []
    for kind, push in _pushes(network, terms, change):
        parts = np.atleast_2d(prices[kind] * push).sum(axis=0) / network.base_mva
        causes += [
            PriceCause(limit_at(network, ranges, kind, index, prices), float(parts[index]))
            for index in np.flatnonzero(abs(parts) > noise).tolist()
        ]
    causes.sort(key=lambda cause: -abs(cause.per_mwh))
    other = price - energy - losses - sum(cause.per_mwh for cause in causes)
    return PriceCauses(price, energy, losses, tuple(causes), other)


def _pushes(network: Network, terms: Floats, change: Floats) -> Iterator[tuple[str, Floats]]:
    """Yield by kind of limit how fast each limited quantity moves as terms move by `change`."""
    equations, at_bus = equations_of(network), network.generators.bus
    magnitude = np.sqrt(equations.magnitude @ terms)
    yield "voltage", quotient(equations.magnitude @ change, 2 * magnitude)

    flows, moves = (
        np.array([equations.from_flow @ each, equations.to_flow @ each]) for each in (terms, change)
    )
    yield "flow", quotient((flows.conj() * moves).real, abs(flows))
    squares = (equations.current_squared @ change).reshape(2, -1)
    yield "current", quotient(squares, 2 * branch_currents(network, terms))
    cross = equations.cross @ terms
    yield "angle", quotient((cross.conj() * (equations.cross @ change)).imag, abs(cross) ** 2)

    # The generators at a bus hold its voltage, and share the reactive power that this takes.
    reactive = (equations.injection @ change).imag[at_bus] / np.bincount(at_bus)[at_bus]
    yield "reactive_power", reactive
    yield "rule", network.rules.matrix @ np.concatenate([np.zeros(len(at_bus)), reactive])
