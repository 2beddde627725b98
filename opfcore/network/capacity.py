"""Infeasibility that shows from load and capacity alone, without a solver."""

import numpy as np

from opfcore.arrays import Floats
from opfcore.network.model import Network
from opfcore.notes import Note, note

_TOLERANCE = 1e-6


def capacity_shortfall(network: Network) -> Note | None:
    """The first island whose load provably cannot be met, or None."""
    buses, branches, generators = network.buses, network.branches, network.generators
    impedance = 1 / branches.admittance
    half = branches.charging / 2
    charging = np.bincount(branches.from_bus, half / abs(branches.tap) ** 2, len(buses))
    charging = charging + np.bincount(branches.to_bus, half, len(buses))
    active = (buses.load.real, generators.p_max, -buses.shunt.real, impedance.real)
    reactive = (buses.load.imag, generators.q_max, buses.shunt.imag + charging, impedance.imag)
    return _shortfall(network, False, *active) or _shortfall(network, True, *reactive)


def _shortfall(
    network: Network,
    reactive: bool,
    load: Floats,
    capacity: Floats,
    shunt_supply: Floats,
    series_loss: Floats,
) -> Note | None:
    buses = network.buses
    count = len(buses.references)
    best_voltage = np.where(shunt_supply > 0, buses.v_max, buses.v_min)
    shunts = np.bincount(buses.island, shunt_supply * best_voltage**2, count)
    demand = np.bincount(buses.island, load, count)
    supply = np.bincount(buses.island[network.generators.bus], capacity, count)
    short = demand > supply + shunts + _TOLERANCE
    # A negative resistance or reactance is a source without a limit, so nothing is proved there.
    short[buses.island[network.branches.from_bus[series_loss < 0]]] = False
    if not short.any():
        return None
    island, base = short.argmax(), network.base_mva
    return note(
        "capacity_shortfall",
        reactive=reactive,
        island_bus=int(buses.ids[buses.references[island]]) if count > 1 else None,
        demand=float(base * demand[island]),
        supply=float(base * supply[island]),
        shunts=float(base * shunts[island]),
    )
