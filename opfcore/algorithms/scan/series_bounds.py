"""Lower bounds for a series of loads, from as few relaxations as will do.

Each solve gives a plane that lies below the cost at every load. The relaxation's value is convex in
the loads, so where one factor makes them, a chord between two solves lies above that value. So does
any feasible cost. The next solve goes where the planes and these ceilings are furthest apart.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from opfcore.algorithms.bounds.checked_solve import checked_solve
from opfcore.algorithms.scan.alone import Outcome
from opfcore.algorithms.sizes import quick_bound_cone
from opfcore.arrays import Complexes, Floats
from opfcore.certificates.load_planes import LoadPlanes
from opfcore.formulation.cuts import formulate_with_cuts
from opfcore.formulation.rows import Multipliers
from opfcore.models import MODELS, Can
from opfcore.network.model import Network
from opfcore.relaxation.other_loads import RelaxationAtLoads
from opfcore.relaxation.own_solver import Progress
from opfcore.settings import DEFAULT_SOLVER

_ACCURACY = 7e-5
"""A bound may lie this share of the cost below the value of the relaxation with cuts."""
_FOR_NEIGHBOURS = 0.2
"""A solve whose plane is to serve other loads too uses only this share of that."""
_NEARLY_FEASIBLE = 1e-5
"""The largest residual at which an iterate's cost is taken for a ceiling."""


class SeriesBounds:
    def __init__(self, network: Network, loads: Complexes, factors: Floats | None) -> None:
        self._network, self._loads, self._factors = network, loads, factors
        self._cone = quick_bound_cone(network, DEFAULT_SOLVER)
        self._floors = np.full(len(loads), -np.inf)
        self._values: dict[int, float] = {}
        """About the relaxation's value, by the scenario at which it was solved."""

    @cached_property
    def planes(self) -> LoadPlanes:
        return LoadPlanes(formulate_with_cuts(self._network), self._loads)

    def of(self, outcomes: Mapping[int, Outcome]) -> dict[int, float]:
        """Return a checked bound for each scenario that has a point."""
        in_order = [outcomes[scenario] for scenario in range(len(self._loads))]
        has_point = np.array([each.point is not None for each in in_order])
        costs = np.where(has_point, [each.cost for each in in_order], 0.0)
        allowed = _ACCURACY * np.maximum(abs(costs), 1e-6)
        self._floors = np.where(has_point, [each.bound for each in in_order], -np.inf)
        waiting, is_tight = has_point & np.isinf(self._floors), True
        while True:
            short = (np.minimum(costs, self._chords()) - self._floors) / allowed
            scenario = int(np.where(waiting, short, 0.0).argmax())
            if not waiting[scenario] or short[scenario] <= 1:
                return {k: float(self._floors[k]) for k in np.flatnonzero(has_point).tolist()}
            waiting[scenario] = False
            # Where the relaxation is tight, a local optimum's own multipliers close the gap.
            if is_tight and (optimum := in_order[scenario].optimum):
                self._add_plane(optimum.multipliers)
                is_tight = costs[scenario] - self._floors[scenario] <= allowed[scenario]
            if not is_tight:
                self._relax(scenario, costs[scenario], allowed[scenario])

    def _chords(self) -> Floats:
        if self._factors is None or not self._values:
            return np.full(len(self._loads), np.inf)
        solved = sorted(self._values, key=self._factors.__getitem__)
        values = [self._values[scenario] for scenario in solved]
        return np.interp(self._factors, self._factors[solved], values, np.inf, np.inf)

    def _relax(self, scenario: int, cost: float, allowed: float) -> None:
        """Solve the relaxation at one load, but only until its bound is within what is allowed."""
        accuracy = allowed * (1.0 if self._factors is None else _FOR_NEIGHBOURS)

        def is_enough(now: Progress) -> bool:
            ceiling = min(cost, now.value) if now.violation < _NEARLY_FEASIBLE else cost
            if abs(ceiling - now.dual_value) > accuracy:
                return False
            self._add_plane(now.multipliers())
            if ceiling - self._floors[scenario] <= accuracy:
                self._values[scenario] = ceiling
            return scenario in self._values

        if Can.SOLVE_BOUND in MODELS[self._cone].can:
            self._relaxation.solve_at(self._loads[scenario], is_enough)
        if scenario not in self._values:
            self._relax_afresh(scenario)

    def _relax_afresh(self, scenario: int) -> None:
        """Solve the relaxation as `bound` does, with its fallbacks."""
        buses = replace(self._network.buses, load=self._loads[scenario])
        formulation = formulate_with_cuts(replace(self._network, buses=buses))
        solved = checked_solve(formulation, self._cone, DEFAULT_SOLVER)
        if solved.interrupted:
            raise KeyboardInterrupt
        if np.isfinite(solved.bound) and solved.found.multipliers is not None:
            self._add_plane(solved.found.multipliers)
            self._floors[scenario] = max(self._floors[scenario], solved.bound)
            self._values[scenario] = max(solved.found.lower_bound, solved.bound)

    def _add_plane(self, multipliers: Multipliers) -> None:
        self._floors = np.maximum(self._floors, self.planes.bounds(multipliers))

    @cached_property
    def _relaxation(self) -> RelaxationAtLoads:
        return RelaxationAtLoads(formulate_with_cuts(self._network), self._cone)
