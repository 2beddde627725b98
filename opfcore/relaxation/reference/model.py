"""The paper's equations in CVXPY, line by line. The cones are in `cones`.

It shares no equation with the direct assembly, so the tests use it as an oracle. It is also the way
to other solvers, such as MOSEK. Expect far less speed on large networks.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.formulation.opf import convex_angle_limits, typical_price
from opfcore.formulation.rows import Multipliers, Ranges
from opfcore.network.model import Network, OperatingPoint
from opfcore.relaxation.reference.cones import in_cone
from opfcore.relaxation.reference.limits import Limit, Limits
from opfcore.relaxation.solution import Relaxed, voltages_of
from opfcore.settings import DEFAULT_SOLVER, Settings
from opfcore.solvers.conic.cvxpy_adapter import cp, solve_problem
from opfcore.solvers.status import Status


class ReferenceModel:
    """A relaxation in CVXPY, penalized if `start` is given. `mu` may be a `cvxpy.Parameter`.

    `cuts` are further rows of the formulation, on the terms alone. `scale` divides the objective.
    """

    def __init__(
        self,
        network: Network,
        cone: str,
        settings: Settings,
        mu: Any = 0.0,
        start: OperatingPoint | None = None,
        *,
        cuts: Mapping[str, Ranges] | None = None,
        scale: float | None = None,
    ) -> None:
        self.network, self.settings, self.mu, self.start = network, settings, mu, start
        self.solver = "clarabel" if settings.solver == DEFAULT_SOLVER else settings.solver
        self.price = typical_price(network)
        self.scale = scale or self.price
        self.lifted, self.cone = in_cone(network, cone, None if start is None else start.voltage)
        f, t, units = network.branches.from_bus, network.branches.to_bus, len(network.generators)
        self.w_ff, self.w_tt = self.lifted.diagonal[f], self.lifted.diagonal[t]
        self.w_ft = self.lifted.w(f, t)
        # CVXPY fails on empty complex arrays, and before version 1.9 on all empty ones.
        self.flows = cp.hstack(self._flows(self.w_ff, self.w_tt, self.w_ft)) if len(f) else None
        self.p, self.q = cp.Variable(units), cp.Variable(units)
        self.dispatch = cp.hstack([self.p, self.q])

        cost, segments = self._cost()
        named = self._bus_limits() | segments
        if len(f):
            named |= self._branch_limits() | (self._cuts(cuts) if cuts else {})
        self.limits = Limits(named, self.flows, np.tile(network.branches.rating, 2))
        objective = cost if start is None else cost + mu * self._penalty(start)
        self.problem = cp.Problem(
            cp.Minimize(objective / self.scale), self.limits.constraints + self.cone
        )

    def solve(self) -> Relaxed:
        status, ending = solve_problem(self.problem, self.solver)
        multipliers = self.limits.multipliers(self.scale)
        if status is Status.INFEASIBLE and self.start is None:
            multipliers = self._certificate()
        if not status.has_values:
            return Relaxed(status, ending, multipliers=multipliers)
        lifted = self.lifted.solution()
        voltage = voltages_of(self.network, lifted) if self.start is None else self.lifted.v.value
        gap = None if self.start is None else lifted.diagonal - abs(voltage) ** 2
        state = OperatingPoint(voltage, self.p.value, self.q.value)
        value = self.scale * self.problem.value
        return Relaxed(status, ending, value, state, lifted, gap, multipliers)

    def _bus_limits(self) -> dict[str, Limit]:
        """State the limits at buses, named as in `formulation`, so that one check serves both."""
        network, diagonal = self.network, self.lifted.diagonal
        buses, units, branches = network.buses, network.generators, network.branches
        at, rules = sparse.eye_array(len(buses), format="csc"), network.rules
        leaving = cp.multiply(buses.shunt.conj(), diagonal)
        if len(branches):
            leaving += at[:, np.concatenate([branches.from_bus, branches.to_bus])] @ self.flows
        balance = leaving - at[:, units.bus] @ (self.p + 1j * self.q)
        return {
            "active_balance": Limit(-buses.load.real, cp.real(balance), -buses.load.real),
            "reactive_balance": Limit(-buses.load.imag, cp.imag(balance), -buses.load.imag),
            "voltage": Limit(buses.v_min**2, diagonal, buses.v_max**2),
            "active_power": Limit(units.p_min, self.p, units.p_max),
            "reactive_power": Limit(units.q_min, self.q, units.q_max),
            "rules": Limit(rules.lower, _times(rules.matrix, self.dispatch), rules.upper),
        }

    def _branch_limits(self) -> dict[str, Limit]:
        branches = self.network.branches
        limited = convex_angle_limits(branches)
        rated, weights = np.isfinite(branches.current_max), branches.current_weights
        currents = cp.multiply(weights, self._currents_squared())[rated]

        def beyond(angle: Floats) -> Any:
            turn = np.exp(-1j * np.where(limited, angle, 0.0))
            return cp.imag(cp.multiply(turn, self.w_ft))[limited]

        return {
            "current": Limit(-np.inf, currents, (weights * branches.current_max**2)[rated]),
            "angle_max": Limit(-np.inf, beyond(branches.angle_max), 0.0),
            "angle_min": Limit(0.0, beyond(branches.angle_min), np.inf),
        }

    def _cost(self) -> tuple[Any, dict[str, Limit]]:
        """Return the cost, and rows that keep each piecewise cost above all its segments."""
        cost, dispatch = self.network.cost, self.dispatch
        polynomial = cost.constant + cost.linear @ dispatch + cost.quadratic @ cp.square(dispatch)
        curves, curve = np.unique(cost.segment_entry, return_inverse=True)
        if not len(curves):
            return polynomial, {}
        piecewise = cp.Variable(len(curves))
        lines = cp.multiply(cost.segment_slope, dispatch[cost.segment_entry])
        above = (lines + cost.segment_intercept) / self.price - piecewise[curve]
        segments = {"cost_segments": Limit(-np.inf, above, 0.0)}
        return polynomial + self.price * cp.sum(piecewise), segments

    @cached_property
    def _admittances(self) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """MATPOWER's branch admittances y_ff, y_ft, y_tf and y_tt."""
        y, tap = self.network.branches.admittance, self.network.branches.tap
        y_tt: Complexes = y + 0.5j * self.network.branches.charging
        return np.asarray(y_tt / abs(tap) ** 2), -y / tap.conj(), -y / tap, y_tt

    def _flows(self, w_ff: Any, w_tt: Any, w_ft: Any) -> list[Any]:
        y_ff, y_ft, y_tf, y_tt = self._admittances
        return [
            cp.multiply(y_ff.conj(), w_ff) + cp.multiply(y_ft.conj(), w_ft),
            cp.multiply(y_tt.conj(), w_tt) + cp.multiply(y_tf.conj(), cp.conj(w_ft)),
        ]

    def _currents_squared(self) -> Any:
        y_ff, y_ft, y_tf, y_tt = self._admittances
        if (shunts := self.network.branches.end_shunts) is not None:
            y_ff, y_tt = y_ff + shunts[0], y_tt + shunts[1]
        return cp.hstack([self._squared(y_ff, y_ft), self._squared(y_tf, y_tt)])

    def _squared(self, a: Complexes, b: Complexes) -> Any:
        """Return the lifted value of |a v_f + b v_t|^2, on each branch."""
        ends = cp.multiply(abs(a) ** 2, self.w_ff) + cp.multiply(abs(b) ** 2, self.w_tt)
        return ends + 2 * cp.real(cp.multiply(a * b.conj(), self.w_ft))

    def _cuts(self, cuts: Mapping[str, Ranges]) -> dict[str, Limit]:
        """State the cuts, which act on the terms that `network.equations` defines."""
        tap = self.network.branches.tap
        # CVXPY 1.7 divides wrongly by a complex number.
        through = self.w_ff / abs(tap) ** 2 - cp.multiply(1 / tap, self.w_ft)
        drop_squared = self._squared(1 / tap, -np.ones_like(tap))
        terms = cp.hstack([self.lifted.diagonal, cp.real(through), cp.imag(through), drop_squared])
        return {
            name: Limit(rows.lower, _times(rows.matrix[:, : terms.size], terms), rows.upper)
            for name, rows in cuts.items()
        }

    def _penalty(self, start: OperatingPoint) -> Any:
        branches, v0 = self.network.branches, start.voltage
        f, t, y, tap = branches.from_bus, branches.to_bus, branches.admittance, branches.tap
        alpha, eta = self.settings.alpha, self.settings.eta
        zeta = np.where(y.imag <= 0, 1, -1)
        loss = zeta * -y.imag + eta / (1 - eta) * y.real
        m_ff, m_tt, m_ft = loss / abs(tap) ** 2 + alpha, loss + alpha, -loss / tap.conj()
        # A bus without branches counts as having one, or nothing would hold its voltage.
        m_lone = alpha * ~np.isin(np.arange(len(v0)), [f, t])
        trace = m_lone @ self.lifted.diagonal
        if len(branches):
            trace += m_ff @ self.w_ff + m_tt @ self.w_tt + 2 * cp.real(m_ft.conj() @ self.w_ft)
        pull: Complexes = m_lone * v0.astype(complex)  # M v0
        np.add.at(pull, f, m_ff * v0[f] + m_ft * v0[t])
        np.add.at(pull, t, m_ft.conj() * v0[f] + m_tt * v0[t])
        penalty = trace - 2 * cp.real(pull.conj() @ self.lifted.v) + np.vdot(v0, pull).real
        if self.settings.penalty == "voltage":
            return penalty
        moves = [self.p - start.p, self.q - start.q]
        if len(branches):
            start_flows = self._flows(abs(v0[f]) ** 2, abs(v0[t]) ** 2, v0[f] * v0[t].conj())
            flows = self.flows - cp.hstack(start_flows).value
            moves += [cp.real(flows), cp.imag(flows)]
        return penalty + cp.sum_squares(cp.hstack(moves))

    def _certificate(self) -> Multipliers | None:
        """Find a Farkas certificate, as CVXPY gives none: the least widening's multipliers."""
        widening = cp.Variable(nonneg=True)
        widened = self.limits.widened(widening)
        problem = cp.Problem(cp.Minimize(widening), widened.constraints + self.cone)
        solve_problem(problem, self.solver)
        return widened.multipliers(1.0)


def _times(matrix: Sparse, vector: Any) -> Any:
    """Multiply a vector by a matrix, which may have no rows."""
    return matrix @ vector if matrix.shape[0] else np.zeros(0)
