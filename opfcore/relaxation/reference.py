"""The paper's equations in CVXPY, line by line.

It shares no algebra with the direct assembly, so the tests use it as an oracle. It is also the way
to other solvers, such as MOSEK. Expect less accuracy, and far less speed, on large networks.
"""

import warnings
from typing import Any

import cvxpy
import networkx as nx
import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import note
from opfcore.relaxation.formulation import convex_angle_limits, typical_price
from opfcore.relaxation.lifted_matrix import LiftedMatrix, Relaxed, voltages_of
from opfcore.settings import Settings
from opfcore.solvers.registry import CVXPY_PREFIX
from opfcore.solvers.status import Status

cp: Any = cvxpy  # its atoms carry no types
STATUSES = {
    cp.OPTIMAL: Status.OPTIMAL,
    cp.OPTIMAL_INACCURATE: Status.INACCURATE,
    cp.INFEASIBLE: Status.INFEASIBLE,
    cp.UNBOUNDED: Status.UNBOUNDED,
    cp.USER_LIMIT: Status.LIMIT,
}


class ReferenceModel:
    """Penalized where `start` is given. `mu` may be a `cvxpy.Parameter`."""

    def __init__(
        self,
        network: Network,
        cone: str,
        settings: Settings,
        mu: Any = 0.0,
        start: OperatingPoint | None = None,
    ) -> None:
        self.network, self.settings, self.start = network, settings, start
        buses, generators, branches = network.buses, network.generators, network.branches
        n, f, t = len(buses), branches.from_bus, branches.to_bus
        self.blocks = _blocks(network, cone)
        self.pairs = sorted(
            {(i, j) for block in self.blocks for i in block for j in block if i < j}
        )
        self.position = {pair: k for k, pair in enumerate(self.pairs)}
        self.diagonal, self.above = cp.Variable(n), cp.Variable(len(self.pairs) + 1, complex=True)
        self.v = cp.Variable(n, complex=True)
        self.p, self.q = cp.Variable(len(generators)), cp.Variable(len(generators))

        ends = list(zip(f.tolist(), t.tolist(), strict=True))
        stored = self.above[
            np.array([self.position[min(end), max(end)] for end in ends], dtype=int)
        ]
        w_ft = cp.real(stored) + 1j * cp.multiply(np.where(f < t, 1, -1), cp.imag(stored))
        from_flow, to_flow = self._flows(self.diagonal[f], self.diagonal[t], w_ft)
        at = sparse.eye_array(n, format="csc")
        leaving = (
            at[:, f] @ from_flow
            + at[:, t] @ to_flow
            + cp.multiply(buses.shunt.conj(), self.diagonal)
        )
        dispatch = cp.hstack([self.p, self.q])
        rated, limited = np.isfinite(branches.rating), convex_angle_limits(branches)
        constraints = [
            buses.load + leaving == at[:, generators.bus] @ (self.p + 1j * self.q),
            *_between(buses.v_min**2, self.diagonal, buses.v_max**2),
            *_between(generators.p_min, self.p, generators.p_max),
            *_between(generators.q_min, self.q, generators.q_max),
            *self._cone(cone),
        ]
        if rated.any():
            constraints += [
                cp.abs(flow[rated]) <= branches.rating[rated] for flow in (from_flow, to_flow)
            ]
        if limited.any():
            for sign, angle in (
                (1, branches.angle_max[limited]),
                (-1, branches.angle_min[limited]),
            ):
                constraints.append(
                    sign * cp.imag(cp.multiply(np.exp(-1j * angle), w_ft[limited])) <= 0
                )
        if network.rules.labels:
            constraints += _between(
                network.rules.lower, network.rules.matrix @ dispatch, network.rules.upper
            )

        cost = network.cost
        objective = cost.constant + cost.linear @ dispatch + cost.quadratic @ cp.square(dispatch)
        for entry in np.unique(cost.segment_entry):
            own = cost.segment_entry == entry
            objective += cp.max(
                cost.segment_slope[own] * dispatch[entry] + cost.segment_intercept[own]
            )
        if start is not None:
            objective += mu * self._penalty(start, w_ft, from_flow, to_flow)
        self.scale = typical_price(network)
        self.problem = cp.Problem(cp.Minimize(objective / self.scale), constraints)

    def solve(self) -> Relaxed:
        solver = self.settings.solver.removeprefix(CVXPY_PREFIX).upper()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the status says it
                self.problem.solve(solver=solver)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a Rust solver's panic is no Exception
            return Relaxed(Status.FAILED, note("solver_crashed", solver=solver, error=str(error)))
        status = STATUSES.get(self.problem.status, Status.FAILED)
        ending = note("solver_ended", solver=solver, word=self.problem.status)
        if not status.has_values:
            return Relaxed(status, ending)
        first, second = np.array(self.pairs, dtype=int).reshape(-1, 2).T
        lifted = LiftedMatrix(self.diagonal.value, first, second, self.above.value[:-1])
        voltage = voltages_of(self.network, lifted) if self.start is None else self.v.value
        gap = None if self.start is None else lifted.diagonal - abs(voltage) ** 2
        state = OperatingPoint(voltage, self.p.value, self.q.value)
        return Relaxed(status, ending, self.scale * self.problem.value, state, lifted, gap)

    def _flows(self, w_ff: Any, w_tt: Any, w_ft: Any) -> tuple[Any, Any]:
        """MATPOWER's branch model."""
        y, tap = self.network.branches.admittance, self.network.branches.tap
        y_tt = y + 0.5j * self.network.branches.charging
        y_ff, y_ft, y_tf = y_tt / abs(tap) ** 2, -y / tap.conj(), -y / tap
        return (
            cp.multiply(y_ff.conj(), w_ff) + cp.multiply(y_ft.conj(), w_ft),
            cp.multiply(y_tt.conj(), w_tt) + cp.multiply(y_tf.conj(), cp.conj(w_ft)),
        )

    def _w(self, i: int, j: int) -> Any:
        if i == j:
            return self.diagonal[i]
        return self.above[self.position[i, j]] if i < j else cp.conj(self._w(j, i))

    def _cone(self, cone: str) -> list[Any]:
        """W - vv* lies in the cone; without a penalty, v = 0 is as good as any."""
        if cone == "parabolic":
            i, j = np.array(self.pairs, dtype=int).reshape(-1, 2).T
            ends = self.diagonal[i] + self.diagonal[j]
            sides = [(self.v, self.diagonal)] + [
                (self.v[i] + k * self.v[j], ends + 2 * cp.real(np.conj(k) * self.above[:-1]))
                for k in (1, -1, 1j, -1j)
            ]
            if self.start is None:
                return [lifted >= 0 for _, lifted in sides]
            return [cp.square(cp.real(a)) + cp.square(cp.imag(a)) <= lifted for a, lifted in sides]
        constraints = []
        for block in self.blocks:
            rows = [[self._w(i, j) for j in block] for i in block]
            if self.start is not None:  # a Schur complement
                rows = [[*row, self.v[i]] for row, i in zip(rows, block, strict=True)]
                rows.append([*(cp.conj(self.v[j]) for j in block), 1])
            constraints.append(cp.bmat(rows) >> 0)
        return constraints

    def _penalty(self, start: OperatingPoint, w_ft: Any, from_flow: Any, to_flow: Any) -> Any:
        branches, v0, eta = self.network.branches, start.voltage, self.settings.eta
        f, t, y, tap = branches.from_bus, branches.to_bus, branches.admittance, branches.tap
        zeta = np.where(y.imag <= 0, 1, -1)
        loss = zeta * -y.imag + eta / (1 - eta) * y.real
        m_ff, m_tt = loss / abs(tap) ** 2 + self.settings.alpha, loss + self.settings.alpha
        m_ft = -loss / tap.conj()
        trace = m_ff @ self.diagonal[f] + m_tt @ self.diagonal[t] + 2 * cp.real(m_ft.conj() @ w_ft)
        pull: Complexes = np.zeros(len(v0), dtype=complex)  # M v0
        np.add.at(pull, f, m_ff * v0[f] + m_ft * v0[t])
        np.add.at(pull, t, m_ft.conj() * v0[f] + m_tt * v0[t])
        penalty = trace - 2 * cp.real(pull.conj() @ self.v) + np.vdot(v0, pull).real
        if self.settings.penalty == "voltage":
            return penalty
        from_start, to_start = self._flows(abs(v0[f]) ** 2, abs(v0[t]) ** 2, v0[f] * v0[t].conj())
        flows = cp.hstack([from_flow - from_start.value, to_flow - to_start.value])
        moves = [self.p - start.p, self.q - start.q, cp.real(flows), cp.imag(flows)]
        return penalty + cp.sum_squares(cp.hstack(moves))


def _between(lower: Any, value: Any, upper: Any) -> list[Any]:
    sides = ((-value, -lower), (value, upper))
    return [
        side[kept] <= limit[kept] for side, limit in sides if (kept := np.isfinite(limit)).any()
    ]


def _blocks(network: Network, cone: str) -> list[list[int]]:
    graph = nx.empty_graph(len(network.buses))
    graph.add_edges_from(
        zip(network.branches.from_bus.tolist(), network.branches.to_bus.tolist(), strict=True)
    )
    if cone != "sdp":
        return [sorted(edge) for edge in graph.edges] + [[bus] for bus in nx.isolates(graph)]
    _, tree = nx.approximation.treewidth_min_degree(graph)
    return [sorted(bag) for bag in tree if not any(bag < other for other in tree[bag])]
