"""Infeasibility that shows from the sums of load and output, without a solver."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Bools, Floats, Ints
from opfcore.network.kirchhoff import traced_currents
from opfcore.network.model import Network
from opfcore.network.zero_impedance import largest_currents
from opfcore.notes import Note, note

_TOLERANCE = 1e-6
"""The slack in p.u. for each bus: what the feasibility check allows, and far above rounding."""
_TRACED_UP_TO = 3000
"""Above this many buses currents are not traced, as that takes a linear solve for each bus."""


@dataclass(frozen=True, eq=False)
class _Power:
    """The data of one kind of power, active or reactive, element by element."""

    reactive: bool
    load: Floats
    least_output: Floats
    capacity: Floats
    shunt_supply: Floats
    """What the shunts and the line charging supply at a voltage of 1 p.u."""
    series_loss: Floats
    """What each branch loses at a current of 1 p.u."""


def infeasible_by_sums(network: Network) -> Note | None:
    if network.demand is not None:  # the sums take each unit to be at one bus
        return None
    return capacity_shortfall(network) or output_surplus(network)


def capacity_shortfall(network: Network) -> Note | None:
    """Name the first island whose net load is more than its generators can supply, or None."""
    buses, by_island = network.buses, _Islands(network)
    for power in _powers(network):
        demand, supply = by_island.buses(power.load), by_island.generators(power.capacity)
        shunts = by_island.buses(_most(power.shunt_supply, buses.v_min, buses.v_max))
        short = demand > supply + shunts + by_island.tolerance
        # A negative resistance or reactance is a source without a limit, so it proves nothing.
        short &= by_island.branches(power.series_loss < 0) == 0
        if short.any():
            sums = {"demand": demand, "supply": supply, "shunts": shunts}
            return by_island.noted("capacity_shortfall", power, int(short.argmax()), sums)
    return None


def output_surplus(network: Network) -> Note | None:
    """Name the first island whose generators must give more than it can take and lose."""
    buses, by_island = network.buses, _Islands(network)
    for power in _powers(network):
        demand, least = by_island.buses(power.load), by_island.generators(power.least_output)
        drawn = by_island.buses(_most(-power.shunt_supply, buses.v_min, buses.v_max))
        if not (least > demand + drawn + by_island.tolerance).any():
            continue
        lossy = power.series_loss > 0
        losses = np.zeros(len(lossy))
        losses[lossy] = power.series_loss[lossy] * _largest_currents(network)[lossy] ** 2
        lost = drawn + by_island.branches(losses)
        if (surplus := least > demand + lost + by_island.tolerance).any():
            sums = {"demand": demand, "least": least, "lost": lost}
            return by_island.noted("output_surplus", power, int(surplus.argmax()), sums)
    return None


def _powers(network: Network) -> tuple[_Power, _Power]:
    buses, branches, units = network.buses, network.branches, network.generators
    impedance, half = 1 / branches.admittance, branches.charging / 2
    charging = np.bincount(branches.from_bus, half / abs(branches.tap) ** 2, len(buses))
    susceptance = buses.shunt.imag + charging + np.bincount(branches.to_bus, half, len(buses))
    return (
        _Power(False, buses.load.real, units.p_min, units.p_max, -buses.shunt.real, impedance.real),
        _Power(True, buses.load.imag, units.q_min, units.q_max, susceptance, impedance.imag),
    )


def _most(at_one: Floats, v_min: Floats, v_max: Floats) -> Floats:
    return np.asarray(at_one * np.where(at_one > 0, v_max, v_min) ** 2)


def _largest_currents(network: Network) -> Floats:
    """Bound each branch's current by what the buses can draw and inject."""
    if len(network.branches) and len(network.buses) <= _TRACED_UP_TO:
        return traced_currents(network, np.ones(len(network.branches), dtype=bool))
    return largest_currents(network)


class _Islands:
    """Sums over each island."""

    def __init__(self, network: Network) -> None:
        self._network, self._island = network, network.buses.island
        self._count = len(network.buses.references)
        self.tolerance = _TOLERANCE * (self.buses(1.0) + self.generators(1.0))

    def buses(self, values: Floats | float) -> Floats:
        return self._sums(self._island, values)

    def generators(self, values: Floats | float) -> Floats:
        return self._sums(self._island[self._network.generators.bus], values)

    def branches(self, values: Floats | Bools) -> Floats:
        return self._sums(self._island[self._network.branches.from_bus], values)

    def noted(self, code: str, power: _Power, island: int, sums: dict[str, Floats]) -> Note:
        buses = self._network.buses
        return note(
            code,
            reactive=power.reactive,
            island_bus=int(buses.ids[buses.references[island]]) if self._count > 1 else None,
            **{name: float(self._network.base_mva * each[island]) for name, each in sums.items()},
        )

    def _sums(self, islands: Ints, values: Floats | Bools | float) -> Floats:
        return np.bincount(islands, np.broadcast_to(values, len(islands)), self._count) * 1.0
