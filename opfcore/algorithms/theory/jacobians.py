"""The constraints and their Jacobians in the paper's variables (its Definition 2).

The columns are Re v, Im v, p, q, then Re and Im of the from-side flows and of the to-side flows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from opfcore.arrays import Bools, Complexes, Floats, Ints, Sparse
from opfcore.formulation.opf import convex_angle_limits
from opfcore.network.equations import branch_flows, equations_of, power_mismatch, selection
from opfcore.network.model import Network, OperatingPoint


@dataclass(frozen=True, eq=False)
class Constraints:
    """One kind of quadratic constraint, `lower <= value <= upper`, with a row per element."""

    kind: str
    elements: Ints
    """Positions among the network's buses, generators, branches or dispatch rules."""
    value: Floats
    jacobian: Sparse
    lower: Floats | float
    upper: Floats | float
    curvature: Floats | float
    """A step of length d takes a value at most `curvature * d**2` away from its tangent."""

    @property
    def excess(self) -> Floats:
        """How far each value lies outside its range; negative inside."""
        excess: Floats = np.maximum(self.lower - self.value, self.value - self.upper)
        return excess

    @property
    def slope(self) -> Floats:
        lengths: Floats = np.sqrt(self.jacobian.power(2).sum(axis=1))
        return lengths

    def within(self, distance: float, tolerance: float) -> Bools:
        """Mark the limits that a step of this length might reach: the sets B of Definition 5."""
        return self.excess + self.slope * distance + self.curvature * distance**2 >= -tolerance


@dataclass(frozen=True, eq=False)
class Jacobians:
    equalities: tuple[Constraints, ...]
    """Active and reactive balance, then the definitions of the flows: the paper's J=."""
    limits: tuple[Constraints, ...]
    """The paper's J1 to J4, then what it does not have: angle limits, rules and currents."""


def jacobians(network: Network, point: OperatingPoint) -> Jacobians:
    buses, generators, branches = network.buses, network.generators, network.branches
    equations, rules = equations_of(network), network.rules
    n, g, m = len(buses), len(generators), len(branches)
    edges = np.cumsum([0, n, n, g, g, m, m, m, m])
    real, imag, p, q, *flows = (
        selection(np.arange(edges[k], edges[k + 1]), edges[-1]) for k in range(8)
    )
    from_flow, to_flow = flows[0] + 1j * flows[1], flows[2] + 1j * flows[3]
    terms = equations.terms(point.voltage)
    term_slopes = _term_slopes(network, point.voltage, real + 1j * imag)
    magnitude = equations.magnitude @ term_slopes

    balance = (
        sparse.diags_array(buses.shunt.conj()) @ magnitude
        + selection(branches.from_bus, n).T @ from_flow
        + selection(branches.to_bus, n).T @ to_flow
        - equations.generation @ (p + 1j * q)
    )
    mismatch, no_error = -power_mismatch(network, point), np.zeros(m)
    from_error = equations.from_flow @ term_slopes - from_flow
    to_error = equations.to_flow @ term_slopes - to_flow
    equalities = (
        _each("active_balance", mismatch.real, balance.real, curvature=abs(buses.shunt.real)),
        _each("reactive_balance", mismatch.imag, balance.imag, curvature=abs(buses.shunt.imag)),
        # A point's flows are those of its voltages, so their definitions hold exactly.
        _each("from_active", no_error, from_error.real),
        _each("from_reactive", no_error, from_error.imag),
        _each("to_active", no_error, to_error.real),
        _each("to_reactive", no_error, to_error.imag),
    )

    def thermal(kind: str, flow: Complexes, variable: Sparse) -> Constraints:
        slopes = 2 * (sparse.diags_array(flow.conj()) @ variable).real
        return _each(kind, abs(flow) ** 2, slopes, -np.inf, branches.rating**2, 1.0)

    def angle(kind: str, limit: Floats, lower: float, upper: float) -> Constraints:
        limited = np.flatnonzero(convex_angle_limits(branches))
        beyond = (selection(limited, m, np.exp(-1j * limit[limited])) @ equations.cross).imag
        return Constraints(kind, limited, beyond @ terms, beyond @ term_slopes, lower, upper, 0.5)

    sent, received = branch_flows(network, point.voltage)
    lowest = np.where(buses.v_min > 0, buses.v_min**2, -np.inf)
    on_rules = rules.matrix @ sparse.vstack([p, q])
    limits = (
        _each("voltage", abs(point.voltage) ** 2, magnitude, lowest, buses.v_max**2, 1.0),
        _each("active_power", point.p, p, generators.p_min, generators.p_max),
        _each("reactive_power", point.q, q, generators.q_min, generators.q_max),
        thermal("from_flow", sent, from_flow),
        thermal("to_flow", received, to_flow),
        angle("angle_min", branches.angle_min, 0.0, np.inf),
        angle("angle_max", branches.angle_max, -np.inf, 0.0),
        _each("rule", rules.matrix @ point.dispatch, on_rules, rules.lower, rules.upper),
    )
    return Jacobians(equalities, (*limits, *_currents(network, terms, term_slopes)))


def _currents(network: Network, terms: Floats, term_slopes: Sparse) -> list[Constraints]:
    branches, squared = network.branches, equations_of(network).current_squared
    if branches.current_limits is None:
        return []
    # |i|^2 is a form of rank one in the voltages, so its curvature is its trace.
    sending = abs(branches.tap) ** -2.0
    traces = np.concatenate([np.ones(len(network.buses)), sending, 0 * sending, sending + 1])
    elements, upper = np.tile(np.arange(len(branches)), 2), branches.current_max**2
    slopes = sparse.csr_array(squared @ term_slopes)
    return [
        Constraints("current", elements, squared @ terms, slopes, -np.inf, upper, squared @ traces)
    ]


def _each(
    kind: str,
    value: Floats,
    jacobian: Sparse,
    lower: Floats | float = 0.0,
    upper: Floats | float = 0.0,
    curvature: Floats | float = 0.0,
) -> Constraints:
    rows = sparse.csr_array(jacobian, copy=True)
    return Constraints(kind, np.arange(len(value)), value, rows, lower, upper, curvature)


def _term_slopes(network: Network, voltage: Complexes, variable: Sparse) -> Sparse:
    """Return the Jacobian of `Equations.terms`, where `variable` is that of the voltages."""
    equations, bus = equations_of(network), sparse.eye_array(len(voltage))

    def product(left: Sparse, right: Sparse) -> Sparse:
        return (
            sparse.diags_array((right @ voltage).conj()) @ left @ variable
            + sparse.diags_array(left @ voltage) @ (right @ variable).conj()
        )

    through, drop = product(equations.sending, equations.drop), equations.drop
    parts = [product(bus, bus).real, through.real, through.imag, product(drop, drop).real]
    return sparse.vstack(parts, format="csr")
