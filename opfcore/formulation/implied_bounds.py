"""Implied bounds: a box that holds z at every operating point.

A missing limit of an output is found by propagating the others through the rows, which is called
feasibility-based bound tightening (Belotti et al., 2009).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.formulation.opf import Formulation
from opfcore.network.model import Network
from opfcore.network.zero_impedance import largest_currents
from opfcore.solvers.patterns import entry_rows

_WIDENING = 1e-9
"""Implied limits are widened by this share, far more than the rounding of their sums."""
_PASSES = 2
HIGH_VOLTAGE = 10.0
"""A missing voltage limit counts as this many p.u., but only in the allowance for rounding."""


@dataclass(frozen=True, eq=False)
class ImpliedBounds:
    lower: Floats
    upper: Floats


def largest_drops(network: Network) -> Floats:
    """Bound the voltage drop |d| of each branch, by its voltages and by its rating."""
    return (1 + _WIDENING) * largest_currents(network) / abs(network.branches.admittance)


def term_sizes(network: Network, voltages: Floats | None = None) -> Floats:
    """Return the size of each term if none of its products cancelled: what rounding acts on.

    The `voltages` are magnitudes, by default the upper limits.
    """
    branches, v_max = network.branches, network.buses.v_max
    if voltages is None:
        voltages = np.where(np.isfinite(v_max), v_max, HIGH_VOLTAGE)
    sending = voltages[branches.from_bus] / abs(branches.tap)
    spans = sending + voltages[branches.to_bus]
    return np.concatenate([voltages**2, sending * spans, sending * spans, spans**2])


@lru_cache(maxsize=4)
def implied_bounds(formulation: Formulation) -> ImpliedBounds:
    """Bound each entry of z. A limit stays infinite where nothing implies one."""
    network = formulation.network
    buses, branches = network.buses, network.branches
    drops = largest_drops(network)
    through = np.tile(drops * buses.v_max[branches.from_bus] / abs(branches.tap), 2)
    units = network.generators
    curves = np.full(len(formulation.cost.linear) - formulation.dispatch.stop, np.inf)
    lower = np.concatenate(
        [buses.v_min**2, -through, 0 * branches.charging, units.p_min, units.q_min, -curves]
    )
    upper = np.concatenate([buses.v_max**2, through, drops**2, units.p_max, units.q_max, curves])

    stack, beyond_terms = formulation.stack, np.arange(len(lower)) >= formulation.term_count
    no_floor, no_cap = np.isinf(lower) & beyond_terms, np.isinf(upper) & beyond_terms
    not_linear = np.where(np.diff(stack.squares.indptr), np.inf, 0.0)
    for _ in range(_PASSES if no_floor.any() or no_cap.any() else 0):
        for matrix, limit in ((stack.matrix, stack.upper), (-stack.matrix, -stack.lower)):
            floors, caps = _implied(matrix, limit + not_linear, lower, upper)
            lower = np.where(no_floor, np.maximum(lower, floors), lower)
            upper = np.where(no_cap, np.minimum(upper, caps), upper)
    return ImpliedBounds(lower, upper)


def _implied(matrix: Sparse, limit: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the limits that `matrix @ z <= limit` sets on each entry, given those of the rest."""
    row, column, weight = entry_rows(matrix), matrix.indices, matrix.data
    least = weight * np.where(weight > 0, lower[column], upper[column])
    endless = np.isinf(least)
    finite = np.where(endless, 0.0, least)
    sizes = np.bincount(row, abs(finite), len(limit)) + abs(limit)
    others = -_WIDENING * sizes[row] - finite + np.bincount(row, finite, len(limit))[row]
    others[np.bincount(row, endless, len(limit))[row] > endless] = -np.inf
    implied = (limit[row] - others) / weight
    floors, caps = np.full(len(lower), -np.inf), np.full(len(lower), np.inf)
    np.maximum.at(floors, column[weight < 0], implied[weight < 0])
    np.minimum.at(caps, column[weight > 0], implied[weight > 0])
    return floors, caps
