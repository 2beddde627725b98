"""Feasible points of a region, from local solves that are drawn towards the points of a grid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from opfcore.algorithms.region.outlines import COMPASS
from opfcore.algorithms.region.plane import Plane
from opfcore.algorithms.rounds.sequential import Run
from opfcore.algorithms.rounds.solve import Request, solve_case
from opfcore.arrays import Floats
from opfcore.formulation.opf import Objective
from opfcore.io.case import Case
from opfcore.network.feasibility import max_violation
from opfcore.network.model import OperatingPoint
from opfcore.nonlinear.local_solve import KktPoint
from opfcore.nonlinear.rescaled import local_solver
from opfcore.nonlinear.starts import ordinary_starts
from opfcore.results import Solution
from opfcore.settings import FEASIBILITY_TOLERANCE

_AUTOMATIC_ROUNDS = 30
_PULL = 8.0
"""The cost moves a point off its target by about a cell over twice this."""
_LEAST_SPREAD = 0.01
"""In p.u. of power at the typical price: the pull is never scaled to a smaller range of costs."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A point that has passed the test of feasibility."""

    state: OperatingPoint
    position: Floats
    cost: float


class Sampler:
    def __init__(self, plane: Plane, after_solve: Callable[[Sample | None], None]) -> None:
        self._plane, self._after_solve = plane, after_solve
        self._solver = local_solver(plane.formulation)
        self._starts = cycle([start for _, start in ordinary_starts(plane.network)])
        self._cost_spread = _LEAST_SPREAD * plane.formulation.cost.scale
        self.samples: list[Sample] = []

    def find_extremes(self) -> None:
        """Look for the cheapest point, and for the farthest one along each axis."""
        cost = self._plane.formulation.cost
        self._keep(self._solver.from_scratch(cost))
        for direction in COMPASS:
            towards = self._plane.farthest(direction)
            # Without some cost, nothing would hold a piecewise cost down on its curve.
            self._keep(self._solver.from_scratch(_plus_cost(towards, cost, 1e-4 / cost.scale)))
        if self.samples:
            self._cost_spread += float(np.ptp([sample.cost for sample in self.samples]))

    def try_automatic_mode(self, case: Case) -> None:
        """Look harder for a first point, as `solve` does."""
        run = Run(lambda _: None, lambda _: None, _AUTOMATIC_ROUNDS)
        solution = solve_case(case, Request(bound="none"), run)
        self._keep(solution)
        if solution.stopped == "interrupted":
            raise KeyboardInterrupt

    def descend(self) -> None:
        """Go from the cheapest point so far to the local optimum near it."""
        if cheapest := min(self.samples, key=lambda sample: sample.cost, default=None):
            self._keep(self._solver.from_point(self._plane.formulation.cost, cheapest.state))

    def reach(self, target: Floats, size: Floats, cells: int, *, insist: bool) -> Sample | None:
        """Return a point within half a cell of the target, if one is found. Keep any other too.

        A solve stays in the piece of the region where it starts. So with `insist`, one that ends
        short of the target is repeated from a fresh start, which may lie in another piece.
        """
        objective = self._drawn_to(target, size, cells)
        positions = np.reshape([sample.position for sample in self.samples], (-1, 2))
        nearest = np.argsort((abs(positions - target) / size).max(axis=1))[:1]
        starts = [self.samples[k].state for k in nearest]
        starts += [next(self._starts)] if insist else []
        for start in starts:
            found = self._keep(self._solver.from_point(objective, start))
            if found and (abs(found.position - target) <= size / cells / 2).all():
                return found
        return None

    def _drawn_to(self, target: Floats, size: Floats, cells: int) -> Objective:
        """Return the cost plus a multiple of the squared distance from the target.

        The distance depends on the position alone. So wherever the solve ends, its point is a local
        minimum of the cost among those at that position.
        """
        cost, columns = self._plane.formulation.cost, self._plane.columns
        weights = _PULL * cells * self._cost_spread / size**2
        linear, quadratic = np.zeros((2, len(cost.linear)))
        linear[columns], quadratic[columns] = -2 * weights * target, weights
        scale = max(cost.scale, float((weights * size).max()) / cells)
        return _plus_cost(Objective(0.0, linear, quadratic, scale), cost, 1.0)

    def _keep(self, found: KktPoint | Solution | None) -> Sample | None:
        network, state, sample = self._plane.network, found.state if found else None, None
        if state and max_violation(network, state) <= FEASIBILITY_TOLERANCE:
            sample = Sample(state, self._plane.position(state), network.cost(state.dispatch))
            self.samples.append(sample)
        self._after_solve(sample)
        return sample


def _plus_cost(objective: Objective, cost: Objective, weight: float) -> Objective:
    return replace(
        objective,
        linear=objective.linear + weight * cost.linear,
        quadratic=objective.quadratic + weight * cost.quadratic,
    )
