"""Algorithm 1 with mu chosen round by round, from what the certificate says."""

from bisect import bisect_left

import numpy as np

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.algorithms.rounds.sequential import PAPER_RULE, Run
from opfcore.algorithms.sizes import CONIC_ROUNDS_UP_TO, SMALL_NETWORK
from opfcore.certificates.tightness import inside_dual_cone
from opfcore.formulation.opf import typical_price
from opfcore.formulation.penalty import penalty_matrix
from opfcore.nonlinear.local_solve import KktPoint
from opfcore.notes import note
from opfcore.results import Point
from opfcore.results.measures import saving
from opfcore.solvers.control import seconds_left

_FIRST_MU = 0.01
"""The first mu, as a share of the typical marginal cost."""
_MU_STEP, _MU_TRIES = 4.0, 6
_LADDER = 2.0 ** np.arange(-8, 40)
"""The multiples of the first mu among which the least that holds a point is sought."""
_PATIENT_CONIC_ROUNDS = 3
"""Where they are quick, this many conic rounds come before a jump to a local solution."""
_QUICK_CONIC_ROUNDS, _SLOW_CONIC_ROUNDS = 4, 2
"""The most conic rounds that are spent on finding a feasible point."""
_ROUNDS_BEFORE_LIMIT = 8


def _rounded(mu: float) -> float:
    return float(f"{mu:.2g}")


class ChosenRounds:
    """Rounds that choose their mu. The certificate tests `cone`; `conic_cone` is the fallback."""

    def __init__(
        self, run: Run, relaxation: PenalizedRelaxation, cone: str, conic_cone: str
    ) -> None:
        self.run, self.relaxation = run, relaxation
        self.cone, self.conic_cone = cone, conic_cone
        network, settings = relaxation.network, relaxation.settings
        self.small = len(network.buses) <= SMALL_NETWORK
        self.conic_is_quick = len(network.buses) <= CONIC_ROUNDS_UP_TO
        self.first_mu = self.mu = _rounded(_FIRST_MU * typical_price(network))
        self.matrix = penalty_matrix(network, settings.alpha, settings.eta)

    def descend(self) -> Point | None:
        """Raise mu until a round is tight, then lower it. Return the last feasible round."""
        point, run = self._first_feasible_round(), self.run
        while self.small and point and run.rounds_left > 1:
            local = self.relaxation.local_solution(point.mu)
            if local is None or len(run.rounds) >= _ROUNDS_BEFORE_LIMIT:
                break
            previous, point = point, _if_feasible(self.round_from(local)) or point
            if saving(previous.cost, point.cost) <= PAPER_RULE:
                break
        return point

    def round_from(self, local: KktPoint) -> Point | None:
        """Centre on a feasible point, with about the least mu that its multipliers call for."""
        unpenalized = local.dual_matrix - local.mu * self.matrix

        def holds(mu: float) -> bool:
            return not seconds_left() or inside_dual_cone(self.cone, unpenalized + mu * self.matrix)

        ladder = (self.first_mu * _LADDER).tolist()
        least = bisect_left(ladder, True, hi=len(ladder) - 2, key=holds)
        self.relaxation.centre_on(local)
        return self._tight_round(_rounded(ladder[least + 1]), _MU_TRIES)

    def _first_feasible_round(self) -> Point | None:
        relaxation, run = self.relaxation, self.run
        patience = _PATIENT_CONIC_ROUNDS if self.conic_is_quick else 0
        for attempt in range(_QUICK_CONIC_ROUNDS if self.conic_is_quick else _SLOW_CONIC_ROUNDS):
            if not run.rounds_left:
                return None
            run.on_progress(note("seeking_tight_mu"))
            nearest, point = relaxation.local_solution(self.mu), None
            if nearest:
                point = self._tight_round(self.mu, _MU_TRIES if self.small else 1)
            if nearest and not point and (attempt >= patience or run.rounds_left == 1):
                point = self._round_from_local_solution(nearest)
            if point and (point.feasible or point.tight):
                return _if_feasible(point)  # tight and yet infeasible: past a limit it leaves out
            if not run.rounds_left:
                return None

            self.mu *= _MU_STEP
            run.on_progress(note("solving_conic_round", number=len(run.rounds) + 1, mu=self.mu))
            point = run.add(relaxation.solve(self.conic_cone, self.mu))
            if point.feasible:
                return point
            if point.state is None:
                run.stopped = "failed"
                return None
            relaxation.retarget(start=point.state)
            rescued = None if nearest else relaxation.unpenalized_solution(point.state)
            if rescued and (point := self._round_from_local_solution(rescued)) and point.feasible:
                return point
        return None

    def _round_from_local_solution(self, local: KktPoint) -> Point | None:
        point = self.round_from(local)
        if point:
            self.run.notes.append(note("round_from_local_solution", number=len(self.run.rounds)))
        return point

    def _tight_round(self, mu: float, tries: int) -> Point | None:
        """Solve a round at the first of a rising series of mu that the certificate accepts."""
        run = self.run
        for _ in range(tries):
            local = self.relaxation.local_solution(mu) if run.rounds_left else None
            if local and inside_dual_cone(self.cone, local.dual_matrix) and run.rounds_left:
                run.on_progress(note("solving_round", number=len(run.rounds) + 1, mu=mu))
                return run.add(self.relaxation.solve(self.cone, mu))
            mu *= _MU_STEP
        return None


def _if_feasible(point: Point | None) -> Point | None:
    return point if point and point.feasible else None
