"""How far a point is from obeying the AC equations and limits, from v, p and q alone."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.network.angles import angle_differences
from opfcore.network.equations import branch_currents, equations_of, power_mismatch
from opfcore.network.kirchhoff import terms_at
from opfcore.network.model import Network, OperatingPoint


@dataclass(frozen=True, eq=False)
class Range:
    """One kind of limit over all its elements, in per unit or radians."""

    value: Floats
    lower: Floats
    upper: Floats

    @property
    def excess(self) -> Floats:
        """How far each value lies outside its range; negative inside."""
        return np.maximum(self.lower - self.value, self.value - self.upper)


def limit_ranges(network: Network, point: OperatingPoint) -> dict[str, Range]:
    return lifted_ranges(network, terms_at(network, point), point.dispatch)


def lifted_ranges(network: Network, terms: Floats, dispatch: Floats) -> dict[str, Range]:
    """Return the limited quantities for any terms, also those of a W that no voltages give."""
    buses, generators, branches = network.buses, network.generators, network.branches
    equations = equations_of(network)
    magnitude = np.sqrt(np.maximum(equations.magnitude @ terms, 0))
    flow = np.maximum(abs(equations.from_flow @ terms), abs(equations.to_flow @ terms))
    angle = angle_differences(branches, equations.cross @ terms)
    p, q = np.split(dispatch, 2)
    rules = network.rules
    return {
        "voltage": Range(magnitude, buses.v_min, buses.v_max),
        "active_power": Range(p, generators.p_min, generators.p_max),
        "reactive_power": Range(q, generators.q_min, generators.q_max),
        "flow": Range(flow, np.full(len(flow), -np.inf), branches.rating),
        "current": _currents(network, terms),
        "angle": Range(angle, branches.angle_min, branches.angle_max),
        "rule": Range(rules.matrix @ dispatch, rules.lower, rules.upper),
    }


def _currents(network: Network, terms: Floats) -> Range:
    """Return each branch's current and its limit, at the end that is nearer to that limit."""
    limits = network.branches.current_limits
    if limits is None:
        return Range(*np.zeros((3, 0)))
    currents = branch_currents(network, terms)
    ends = np.argmax(currents - limits, axis=0), np.arange(limits.shape[1])
    return Range(currents[ends], np.full(limits.shape[1], -np.inf), limits[ends])


def max_violation(network: Network, point: OperatingPoint, load: Complexes | None = None) -> float:
    """Return the largest violation in p.u., with `load` in place of the network's if given."""
    terms = terms_at(network, point)
    mismatch = power_mismatch(network, point, terms)
    if load is not None:
        mismatch += network.buses.load - load
    excesses = [limit.excess for limit in lifted_ranges(network, terms, point.dispatch).values()]
    worst = np.concatenate([abs(mismatch), *excesses]).max()
    return float(worst) if np.isfinite(worst) else np.inf
