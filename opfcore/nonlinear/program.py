"""The formulation with W = vv*: values and derivatives for the interior-point method."""

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers
from opfcore.network.equations import hermitian_form
from opfcore.network.graph import island_hubs
from opfcore.nonlinear.polar import PolarMap
from opfcore.nonlinear.wide_angles import WideAngleLimits
from opfcore.solvers.nlp.kkt import KktSystem, Structure
from opfcore.solvers.nlp.problem import Iterate, Values
from opfcore.solvers.patterns import FixedProduct, entry_rows, pairs_within_rows

_POWER_METRIC = 1e-4
"""A step of 1 p.u. of power counts like one of 0.01 in a voltage."""


def _metric(formulation: Formulation) -> Floats:
    """Return how much a step in each variable counts. A steep piecewise cost takes large steps."""
    network, cost = formulation.network, formulation.network.cost
    entries, curve = np.unique(cost.segment_entry, return_inverse=True)
    steepness = np.ones(len(entries))
    np.maximum.at(steepness, curve, abs(cost.segment_slope) / formulation.cost.scale)
    voltages, dispatch = np.ones(2 * len(network.buses)), np.ones(2 * len(network.generators))
    return np.concatenate([voltages, _POWER_METRIC * dispatch, _POWER_METRIC / steepness**2])


class OpfProgram:
    """The OPF as a smooth program. Its patterns are built once; `aim_at` sets the objective.

    A rating r reads sqrt(|s|^2 + r^2) <= sqrt(2) r: smooth at s = 0 like the usual square, but
    growing only linearly, which keeps a far start well scaled.
    """

    def __init__(self, formulation: Formulation, penalizes_flows: bool) -> None:
        self.formulation = formulation
        network = formulation.network
        rest = len(formulation.cost.linear) - formulation.term_count
        self.polar = polar = PolarMap(network, rest)
        rated = np.isfinite(formulation.ratings)
        self._rated = int(rated.sum())
        unrated = np.flatnonzero(~rated & penalizes_flows)
        self._ends = np.concatenate([np.flatnonzero(rated), unrated])
        self._ratings = formulation.ratings[rated]
        self._rating_scale = np.sqrt(2) / np.maximum(self._ratings, 1)

        on_z = [formulation.equalities.matrix, formulation.inequalities.matrix]
        self._split = on_z[0].shape[0]
        self._linear_on_z = sparse.vstack(on_z, format="csr")
        self._flows_on_z = formulation.flows[self._ends]
        self._linear = self._linear_on_z @ polar.basis
        self._flows = self._flows_on_z @ polar.basis
        self._linear_adjoint, self._flows_adjoint = self._linear.T, self._flows.T
        self._bound = np.concatenate([formulation.equalities.bound, formulation.inequalities.bound])

        self._linear_slopes = FixedProduct(self._linear, polar.jacobian_pattern)
        self._flow_slopes = FixedProduct(self._flows, polar.jacobian_pattern)
        self._chain = polar.jacobian_pattern.T.copy()
        linear, flows = self._linear_slopes.pattern, self._flow_slopes.pattern
        self._flow_row, self._flow_pairs = entry_rows(flows), pairs_within_rows(flows)
        self._rated_entries = flows.indptr[self._rated]
        self._equality = linear[: self._split]
        self._wide = WideAngleLimits(network.branches, polar.size)
        self._inequality = sparse.vstack(
            [linear[self._split :], flows[: self._rated], self._wide.slopes], format="csr"
        )

        n, every = polar.buses, np.arange(polar.size)
        _, first, second = self._flow_pairs
        rows = [polar.hessian_positions[0], flows.indices[first], every, every[:n]]
        columns = [polar.hessian_positions[1], flows.indices[second], every, n + every[:n]]
        self.hessian_positions = np.concatenate(rows), np.concatenate(columns)
        metric = _metric(formulation)
        by_bus = np.tile(every[:n], 2)  # P with the angle, Q with the magnitude
        self.kkt = KktSystem(
            Structure(self.hessian_positions, metric, self._equality, self._inequality, by_bus)
        )
        self._at: Floats | None = None

    def set_loads(self, load: Complexes) -> None:
        """Change the constants of the balance rows, which are the first equalities."""
        self._bound[: 2 * len(load)] = -np.concatenate([load.real, load.imag])

    def aim_at(self, objective: Objective, x: Floats) -> None:
        """Set the objective. Without a penalty, a spring holds one angle in each island as in x."""
        formulation, scale = self.formulation, objective.scale
        network, terms = formulation.network, formulation.term_count
        self._weight = objective.mu / scale
        self._on_z = objective.linear / scale
        self._quadratic = objective.quadratic[terms:] / scale
        self._quartic = objective.quadratic[: self.polar.buses] / scale  # on (|v|^2)^2
        self._pull: Complexes = np.zeros(self.polar.buses, dtype=complex)
        self._spring, self._anchor = np.zeros(self.polar.buses), x[: self.polar.buses]
        # A penalized solution must solve the relaxation, which leaves the wide angle limits out.
        self._holds_wide = bool(len(self._wide)) and objective.mu == 0
        if objective.voltage_weights is None:
            self._spring[island_hubs(network)] = 1.0
        else:
            weights = self._weight * objective.voltage_weights
            self._on_z[:terms] += weights
            self._pull = hermitian_form(network, weights) @ objective.start_voltage
        self._on_y = self._on_z @ self.polar.basis
        self._target = None if objective.start_flows is None else objective.start_flows[self._ends]
        self._at = None

    def values(self, x: Floats) -> Values:
        self._move_to(x)
        n = self.polar.buses
        objective = self._on_y @ self._y + self._quadratic @ x[2 * n :] ** 2
        objective += self._quartic @ x[n : 2 * n] ** 4
        objective += self._spring @ (x[:n] - self._anchor) ** 2 - 2 * self._pulled.real.sum()
        if self._target is not None:
            objective += self._weight * (abs(self._flow - self._target) ** 2).sum()
        linear = self._linear @ self._y - self._bound
        thermal = self._rating_scale * (self._radius - np.sqrt(2) * self._ratings)
        wide = self._wide.values(x) if self._holds_wide else np.full(len(self._wide), -1.0)
        return Values(
            float(objective),
            linear[: self._split],
            np.concatenate([linear[self._split :], thermal, wide]),
        )

    def derivatives(self, x: Floats) -> tuple[Floats, Sparse, Sparse]:
        self._move_to(x)
        n, slopes = self.polar.buses, self.polar.jacobian(x, self._y)
        self._chain.data[:] = slopes
        on_y = self._on_y
        if self._target is not None:
            on_y = (
                on_y + (self._flows_adjoint @ self._flow_duals(np.zeros(self._rated)).conj()).real
            )
        gradient = self._chain @ on_y
        gradient[:n] += 2 * self._pulled.imag + 2 * self._spring * (x[:n] - self._anchor)
        gradient[n : 2 * n] -= 2 * self._pulled.real / x[n : 2 * n]
        gradient[n : 2 * n] += 4 * self._quartic * x[n : 2 * n] ** 3
        gradient[2 * n :] += 2 * self._quadratic * x[2 * n :]

        self._flow_slope = self._flow_slopes.values(slopes)
        rated = slice(self._rated_entries)
        row = self._flow_row[rated]
        self._radius_slope = np.zeros(len(self._flow_slope))
        self._radius_slope[rated] = (
            self._flow[row].conj() * self._flow_slope[rated]
        ).real / self._radius[row]
        linear, split = self._linear_slopes.values(slopes).real, self._equality.nnz
        self._equality.data[:] = linear[:split]
        thermal = self._rating_scale[row] * self._radius_slope[rated]
        wide = self._holds_wide * self._wide.slopes.data
        self._inequality.data[:] = np.concatenate([linear[split:], thermal, wide])
        return gradient, self._equality, self._inequality

    def hessian(self, x: Floats, equality_duals: Floats, inequality_duals: Floats) -> Floats:
        """Return the Lagrangian's Hessian at the point of the last call to `derivatives`."""
        n = self.polar.buses
        linear_duals, thermal_duals = self._duals(equality_duals, inequality_duals)
        on_y = self._on_y + self._linear_adjoint @ linear_duals
        on_y += (self._flows_adjoint @ self._flow_duals(thermal_duals).conj()).real

        bend = np.zeros(len(self._ends))
        bend[: self._rated] = thermal_duals * self._rating_scale / self._radius
        row, first, second = self._flow_pairs
        square = (self._flow_slope[first] * self._flow_slope[second].conj()).real
        flows = bend[row] * (square - self._radius_slope[first] * self._radius_slope[second])
        if self._target is not None:
            flows += 2 * self._weight * square
        of_magnitudes = 12 * self._quartic * x[n : 2 * n] ** 2
        diagonal = [2 * self._pulled.real + 2 * self._spring, of_magnitudes, 2 * self._quadratic]
        mixed = 2 * self._pulled.imag / x[n : 2 * n]
        return np.concatenate([self.polar.hessian(x, self._y, on_y), flows, *diagonal, mixed])

    def term_gradient(self, x: Floats, equality_duals: Floats, inequality_duals: Floats) -> Floats:
        """Return the gradient of the Lagrangian in the terms, which defines the dual matrix S."""
        self._move_to(x)
        linear_duals, thermal_duals = self._duals(equality_duals, inequality_duals)
        gradient: Floats = self._on_z + linear_duals @ self._linear_on_z
        gradient += (self._flow_duals(thermal_duals).conj() @ self._flows_on_z).real
        n = self.polar.buses
        gradient[:n] += 2 * self._quartic * x[n : 2 * n] ** 2
        return gradient[: self.formulation.term_count]

    def multipliers(self, found: Iterate, scale: float) -> tuple[Multipliers, Floats]:
        """Return the multipliers by row name, and by branch those of the wide angle limits.

        `scale` is that of the objective, so that they come out in $/h.
        """
        assert found.inequality_duals is not None
        self._move_to(found.x)
        rows = len(self._bound) - self._split
        linear, thermal, wide = np.split(scale * found.inequality_duals, [rows, rows + self._rated])
        flows = np.zeros(len(self.formulation.ratings), dtype=complex)
        flows[self._ends[: self._rated]] = self._rating_duals(thermal)
        by_name = self.formulation.stack.by_name(scale * found.equality_duals, linear)
        return Multipliers(by_name, flows), self._wide.by_branch(self._holds_wide * wide)

    def _move_to(self, x: Floats) -> None:
        if x is self._at:
            return
        self._at, self._y = x, self.polar.values(x)
        self._pulled = self._pull.conj() * self.polar.voltage(x)
        self._flow = self._flows @ self._y
        self._radius = np.hypot(abs(self._flow[: self._rated]), self._ratings)

    def _duals(self, equality_duals: Floats, inequality_duals: Floats) -> tuple[Floats, Floats]:
        split = len(self._bound) - self._split
        linear = np.concatenate([equality_duals, inequality_duals[:split]])
        return linear, inequality_duals[split : split + self._rated]

    def _rating_duals(self, thermal_duals: Floats) -> Complexes:
        """Return what the ratings add to the gradient of the Lagrangian in each rated flow."""
        flows = self._flow[: self._rated]
        return np.asarray(thermal_duals * self._rating_scale * flows / self._radius)

    def _flow_duals(self, thermal_duals: Floats) -> Complexes:
        """Return the gradient of the Lagrangian in each flow, as a complex number."""
        duals = np.zeros(len(self._ends), dtype=complex)
        duals[: self._rated] = self._rating_duals(thermal_duals)
        if self._target is not None:
            duals += 2 * self._weight * (self._flow - self._target)
        return duals
