"""Scenarios that differ only in their loads, each solved from its nearest solved neighbour."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from opfcore.algorithms.scan.alone import (
    CHEAP_STARTS_UP_TO,
    Outcome,
    solve_alone,
    wants_other_starts,
)
from opfcore.algorithms.scan.series_bounds import SeriesBounds
from opfcore.arrays import Complexes, Floats
from opfcore.formulation.opf import formulate
from opfcore.io.case import Case
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.nonlinear.local_solve import KktPoint, LoadSolver
from opfcore.nonlinear.starts import ordinary_starts
from opfcore.notes import note
from opfcore.settings import FEASIBILITY_TOLERANCE

_ALL_STARTS_EVERY = 10
"""On a small network, one in so many scenarios with an open gap gets every start."""


class LoadSeries:
    """`loads` has a row for each scenario, and `cases` has each as a case of its own.

    `factors` is given if one factor on all demand makes each scenario.
    """

    def __init__(
        self,
        network: Network,
        loads: Complexes,
        factors: Floats | None,
        cases: Sequence[Case],
    ) -> None:
        self._network, self._loads, self._cases = network, loads, cases
        self._solver = LoadSolver(formulate(network))
        self._bounds = SeriesBounds(network, loads, factors)
        self._outcomes: dict[int, Outcome] = {}

    def solve(self, bounded: bool) -> list[Outcome]:
        # Outwards from the case's own load, so that one certificate excludes all that lie beyond.
        for scenario in np.argsort(self._distances(self._network.buses.load), kind="stable"):
            if scenario not in self._outcomes:
                self._solve(int(scenario), bounded)
        if bounded:
            for scenario, bound in self._bounds.of(self._outcomes).items():
                self._outcomes[scenario] = replace(self._outcomes[scenario], bound=bound)
        self._try_other_starts(bounded)
        return [self._outcomes[scenario] for scenario in range(len(self._loads))]

    def _solve(self, scenario: int, bounded: bool) -> None:
        solved, distances = self._outcomes, self._distances(self._loads[scenario])
        nearest = min(solved, key=distances.__getitem__, default=None)
        self._solver.set_loads(self._loads[scenario])
        if nearest is None:
            self._offer(scenario, self._solver.from_scratch(self._solver.formulation.cost))
        elif neighbour := solved[nearest].optimum:
            self._offer(scenario, self._solver.from_other_loads(neighbour))
        if scenario in solved:
            return
        solved[scenario] = outcome = solve_alone(self._cases[scenario], bounded)
        if outcome.certificate is not None:
            excluded = Outcome(bound=np.inf, reason=note("infeasible_like_neighbour"))
            for other in np.flatnonzero(self._bounds.planes.excluded(outcome.certificate)).tolist():
                solved.setdefault(other, excluded)

    def _try_other_starts(self, bounded: bool) -> None:
        """Guard against following a local optimum to loads at which another one is cheaper."""
        network, outcomes = self._network, self._outcomes
        is_small = len(network.buses) <= CHEAP_STARTS_UP_TO
        with_point = [k for k in sorted(outcomes) if outcomes[k].point is not None]
        still_open = [k for k in with_point if wants_other_starts(network, outcomes[k])]
        if not still_open or not (bounded or is_small):
            return
        with_all = [max(still_open, key=lambda scenario: outcomes[scenario].gap)]
        if is_small:
            with_all = [*still_open[:-1:_ALL_STARTS_EVERY], still_open[-1]]
        for scenario in still_open if is_small and bounded else with_all:
            if better := self._from_starts(scenario, every=scenario in with_all):
                for other in still_open:
                    self._solver.set_loads(self._loads[other])
                    self._offer(other, self._solver.from_other_loads(better))

    def _from_starts(self, scenario: int, every: bool) -> KktPoint | None:
        """Try the default start, or every start. Return the new optimum, if one is cheaper."""
        solver, before = self._solver, self._outcomes[scenario]
        solver.set_loads(self._loads[scenario])
        self._offer(scenario, solver.from_scratch(solver.formulation.cost))
        for _, guess in ordinary_starts(self._network) if every else ():
            self._offer(scenario, solver.from_point(solver.formulation.cost, guess))
        after = self._outcomes[scenario]
        return None if after is before else after.optimum

    def _offer(self, scenario: int, local: KktPoint | None) -> None:
        """Keep a local optimum if it is feasible at the scenario's loads, and the cheapest yet."""
        if local is None:
            return
        best = self._outcomes.get(scenario, Outcome())
        cost = self._network.cost(local.state.dispatch)
        violation = max_violation(self._network, local.state, self._loads[scenario])
        if violation <= FEASIBILITY_TOLERANCE and best.is_beaten_by(cost):
            self._outcomes[scenario] = replace(best, point=local.state, cost=cost, optimum=local)

    def _distances(self, load: Complexes) -> Floats:
        return np.asarray(np.linalg.norm(self._loads - load, axis=1))
