"""The network of a loadability problem, in which the factor on the demand is an unknown.

The factor enters each bus's balance linearly, like an output. So it is the active output of one
more unit, which draws the whole demand for each 1 p.u. of it. Its cost is -1, and all others are 0.
Every solver, cut and check then works on this network as it is.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes
from opfcore.network.model import Cost, Generators, Network, OperatingPoint


def with_load_factor(network: Network, demand: Complexes) -> Network:
    units, count = network.generators, len(network.generators)
    generators = Generators(
        rows=np.append(units.rows, -1),
        bus=np.append(units.bus, network.buses.references[0]),
        p_min=np.append(units.p_min, 0.0),
        p_max=np.append(units.p_max, np.inf),
        q_min=np.append(units.q_min, 0.0),
        q_max=np.append(units.q_max, 0.0),
    )
    linear, no_segments = np.zeros(2 * count + 2), np.zeros(0)
    linear[count] = -1.0
    rules, no_entry = network.rules.matrix, sparse.csr_array((len(network.rules.lower), 1))
    widened = sparse.hstack([rules[:, :count], no_entry, rules[:, count:], no_entry], format="csr")
    return replace(
        network,
        buses=replace(network.buses, load=network.buses.load - demand),
        generators=generators,
        cost=Cost(0.0, linear, 0 * linear, no_segments.astype(np.intp), no_segments, no_segments),
        rules=replace(network.rules, matrix=widened),
        file_point=at_factor(network.file_point, 1.0),
        demand=demand,
    )


def at_factor(point: OperatingPoint, factor: float) -> OperatingPoint:
    return OperatingPoint(point.voltage, np.append(point.p, factor), np.append(point.q, 0.0))


def without_factor(point: OperatingPoint) -> tuple[OperatingPoint, float]:
    return OperatingPoint(point.voltage, point.p[:-1], point.q[:-1]), float(point.p[-1])
