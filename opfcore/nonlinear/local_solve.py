"""Local solutions of the non-convex problem, penalized or not."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers
from opfcore.network.equations import hermitian_form
from opfcore.network.model import OperatingPoint
from opfcore.nonlinear.program import OpfProgram
from opfcore.nonlinear.starts import default_start
from opfcore.solvers.nlp.interior_point import is_stationary, minimize
from opfcore.solvers.nlp.problem import Iterate
from opfcore.solvers.nlp.restoration import least_violation
from opfcore.solvers.refinement import largest


class _Effort(NamedTuple):
    barrier: float
    """The first barrier, which is the smaller the nearer the start is to a solution."""
    iterations: int


_COLD, _NEAR, _WARM = _Effort(1e-1, 400), _Effort(1e-4, 200), _Effort(1e-8, 60)
_CONTINUED = _Effort(1e-11, 60)
_LEAST_MAGNITUDE = 0.1
_ABOVE_CURVE = 0.1
"""A piecewise cost starts this share above its curve, however steep that is."""
_SCALE_STEP = 100.0


@dataclass(frozen=True, eq=False)
class KktPoint:
    state: OperatingPoint
    dual_matrix: Sparse
    """The dual matrix S: the gradient of the Lagrangian in W, in $/h."""
    prices: Complexes
    """The locational marginal prices (LMPs), active + j reactive, in $/h per p.u."""
    iterate: Iterate
    scale: float
    """The unit, in $/h, of the multipliers in `iterate`."""
    mu: float
    """The weight of the penalty in the objective that it minimizes."""
    multipliers: Multipliers
    """The multipliers of the formulation's rows and ratings, in $/h."""
    wide_angle_prices: Floats
    """The multipliers of the wide angle limits, which have no row, by branch in $/h per radian."""


class LocalSolver:
    def __init__(self, formulation: Formulation, penalizes_flows: bool = False) -> None:
        self.formulation = formulation
        self._program = OpfProgram(formulation, penalizes_flows)

    def from_scratch(self, objective: Objective) -> KktPoint | None:
        guess = default_start(self.formulation.network)
        found = self._run(objective, self._cold(guess, objective), _COLD)
        return found or self._from_highest_price(objective, guess)

    def from_point(self, objective: Objective, guess: OperatingPoint) -> KktPoint | None:
        """Find the local solution near `guess`, whose multipliers are unknown."""
        return self._run(objective, self._cold(guess, objective), _NEAR)

    def from_solution(self, objective: Objective, previous: KktPoint) -> KktPoint | None:
        """Find a local solution, warm-started from that of a similar objective."""
        old, ratio = previous.iterate, previous.scale / objective.scale
        assert old.inequality_duals is not None
        start = Iterate(old.x, ratio * old.equality_duals, ratio * old.inequality_duals)
        if previous.mu == 0:  # a penalty centred on an optimum leaves it where it is
            self._program.aim_at(objective, start.x)
            if is_stationary(self._program, start):
                return self._kkt_point(objective, start)
        return self._run(objective, start, _WARM) or self.from_point(objective, previous.state)

    def least_violation(self) -> OperatingPoint:
        """Return a point that violates the equations and limits as little as a descent can."""
        formulation, program = self.formulation, self._program
        x = self._cold(default_start(formulation.network), formulation.cost).x
        program.aim_at(formulation.cost, x)
        with np.errstate(all="ignore"):
            x = least_violation(program, x)
        return formulation.point(program.polar.voltage(x), x[2 * program.polar.buses :])

    def _from_highest_price(self, objective: Objective, guess: OperatingPoint) -> KktPoint | None:
        """Solve at the scale of the highest price, as of shed load, then refine that scale."""
        cost = self.formulation.network.cost
        highest = max(largest(cost.linear), largest(cost.segment_slope))
        if highest < _SCALE_STEP * objective.scale:
            return None
        coarse = replace(objective, scale=highest)
        found = self._run(coarse, self._cold(guess, coarse), _COLD)
        while found and found.scale > objective.scale:
            if largest(found.iterate.equality_duals) > 1:  # as fine as these prices can be told
                break
            finer = replace(objective, scale=max(objective.scale, found.scale / _SCALE_STEP))
            found = self.from_solution(finer, found)
        return found

    def _cold(self, guess: OperatingPoint, objective: Objective) -> Iterate:
        formulation = self.formulation
        network, price = formulation.network, formulation.cost.scale
        buses, dispatch = network.buses, guess.dispatch
        angle = np.angle(guess.voltage)
        if objective.start_voltage is not None:  # turn each island towards the start
            overlap = np.zeros(len(buses.references), dtype=complex)
            np.add.at(overlap, buses.island, objective.start_voltage * np.exp(-1j * angle))
            angle = angle + np.angle(overlap)[buses.island]
        magnitude = np.clip(
            abs(guess.voltage), np.maximum(buses.v_min, _LEAST_MAGNITUDE), buses.v_max
        )
        curves = network.cost.piecewise(dispatch) / price
        x = np.concatenate([angle, magnitude, dispatch, curves + _ABOVE_CURVE * abs(curves)])
        duals = np.zeros(len(formulation.equalities.bound))
        duals[: len(buses)] = price / objective.scale
        return Iterate(x, duals)

    def _run(self, objective: Objective, start: Iterate, effort: _Effort) -> KktPoint | None:
        self._program.aim_at(objective, start.x)
        found = minimize(self._program, start, *effort)
        return None if found is None else self._kkt_point(objective, found)

    def _kkt_point(self, objective: Objective, found: Iterate) -> KktPoint:
        program, network = self._program, self.formulation.network
        assert found.inequality_duals is not None
        n, duals = len(network.buses), objective.scale * found.equality_duals
        gradient = program.term_gradient(found.x, found.equality_duals, found.inequality_duals)
        multipliers, wide_angle_prices = program.multipliers(found, objective.scale)
        return KktPoint(
            state=self.formulation.point(program.polar.voltage(found.x), found.x[2 * n :]),
            dual_matrix=hermitian_form(network, objective.scale * gradient),
            prices=duals[:n] + 1j * duals[n : 2 * n],
            iterate=found,
            scale=objective.scale,
            mu=objective.mu,
            multipliers=multipliers,
            wide_angle_prices=wide_angle_prices,
        )


class LoadSolver(LocalSolver):
    """Solves one network at many loads, with its matrices and its symbolic work done once."""

    def set_loads(self, load: Complexes) -> None:
        self._program.set_loads(load)

    def from_other_loads(self, previous: KktPoint) -> KktPoint | None:
        """Return the local optimum that continues one at similar loads."""
        cost, old = self.formulation.cost, previous.iterate
        assert old.inequality_duals is not None
        ratio = previous.scale / cost.scale
        start = Iterate(old.x, ratio * old.equality_duals, ratio * old.inequality_duals)
        return self._run(cost, start, _CONTINUED)
