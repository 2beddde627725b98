"""Algorithm 1 with mu chosen round by round, from what the certificate says."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from opfcore.algorithms.penalized import PenalizedRelaxation
from opfcore.algorithms.sequential import PAPER_RULE, Run, saving
from opfcore.algorithms.sizes import SMALL_NETWORK
from opfcore.models import MODELS
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.relaxation.certificate import inside_dual_cone
from opfcore.relaxation.formulation import convex_angle_limits, typical_price
from opfcore.relaxation.penalty import penalty_matrix
from opfcore.relaxation.smooth import KktPoint, neutral_point
from opfcore.results import Bound, Point
from opfcore.solvers.status import Status

_CONIC_ROUNDS_UP_TO = 120
"""Above this many buses a conic round costs hundreds of local solves, so it is a last resort."""
_FIRST_MU = 0.01
"""As a share of the typical marginal cost."""
_MU_STEP = 4.0
_RANDOM_STARTS = 12
"""Fewer above 50 buses, in proportion."""


def choose_alpha(network: Network, cone: str, eta: float) -> float:
    """Small, as that leaves the voltages free to move, but with M well inside the dual cone."""
    alpha = MODELS[cone].first_alpha
    while not inside_dual_cone(cone, penalty_matrix(network, alpha / 2, eta)) and alpha < 1e9:
        alpha *= 2
    return alpha


def with_convex_angle_limits(network: Network) -> Network:
    """Narrow each angle range too wide for a cone, if one side of it could bind, to 170 degrees."""
    branches, width = network.branches, np.radians(170)
    wide = ~convex_angle_limits(branches)
    capped = wide & (branches.angle_max < np.pi / 2)
    floored = wide & (branches.angle_min > -np.pi / 2)
    if not (capped.any() or floored.any()):
        return network
    lower = np.where(capped, branches.angle_max - width, branches.angle_min)
    upper = np.where(floored, branches.angle_min + width, branches.angle_max)
    return replace(network, branches=replace(branches, angle_min=lower, angle_max=upper))


def _rounded(mu: float) -> float:
    return float(f"{mu:.2g}")


class AutomaticRun:
    def __init__(self, run: Run, relaxation: PenalizedRelaxation, cone: str | None) -> None:
        self.run, self.relaxation, self.network = run, relaxation, relaxation.network
        self.small = len(self.network.buses) <= SMALL_NETWORK
        self.conic_rounds = 3 if len(self.network.buses) <= _CONIC_ROUNDS_UP_TO else 0
        # The SDP has the largest dual cone, and testing it is cheap at any size; solving it is not.
        self.cone = cone or "sdp"
        self.conic_cone = cone or ("sdp" if self.conic_rounds else "socp")
        self.first_mu = self.mu = _rounded(_FIRST_MU * typical_price(self.network))
        settings = relaxation.settings
        self.matrix = penalty_matrix(self.network, settings.alpha, settings.eta)

    def descend(self) -> None:
        """Raise mu until a round is tight, lower it as rounds allow, then go to their limit."""
        point = self._first_feasible_round()
        while self.small and point and self.run.rounds_left > 1 and len(self.run.rounds) < 8:
            if (local := self.relaxation.local_solution(point.mu)) is None:
                break
            previous, point = point, self._round_from(local, point.mu) or point
            if saving(previous.cost, point.cost) <= PAPER_RULE:
                break
        # Slow rounds look like convergence, so the unpenalized problem decides where they lead.
        if point is not None and point.state is not None and self.run.rounds_left:
            self.run.on_progress(note("following_to_limit"))
            self._finish_at(self.relaxation.unpenalized_solution(point.state))
        self._describe()

    def try_other_starts(self, bound: Bound | None) -> None:
        """Where the bound leaves room, a better local optimum may exist."""
        for start, guess in self._other_starts(bound):
            best = self.run.best
            proven = (
                best
                and bound
                and bound.bound is not None
                and saving(best.cost, bound.bound) <= PAPER_RULE
            )
            if proven or not self.run.rounds_left:
                return
            self.run.on_progress(note("trying_start", start=start))
            local = self.relaxation.unpenalized_solution(guess)
            if local and (best is None or saving(best.cost, self._cost(local)) > 0.1 * PAPER_RULE):
                self._finish_at(local)
                if self.run.best is not best:
                    number = len(self.run.rounds)
                    self.run.notes.append(
                        note("round_from_better_optimum", number=number, start=start)
                    )

    def _first_feasible_round(self) -> Point | None:
        relaxation, run = self.relaxation, self.run
        for attempt in range(12):
            if not run.rounds_left:
                return None
            run.on_progress(note("seeking_tight_mu"))
            nearest = relaxation.local_solution(self.mu)
            if nearest and (point := self._tight_round(self.mu, 6 if self.small else 1)):
                return point
            if nearest and (attempt >= self.conic_rounds or run.rounds_left == 1):
                run.notes.append(note("round_from_local_solution", number=len(run.rounds) + 1))
                if point := self._round_from(nearest, self.mu):
                    return point
            self.mu *= _MU_STEP
            run.on_progress(note("solving_conic_round", number=len(run.rounds) + 1, mu=self.mu))
            point = run.add(relaxation.solve(self.conic_cone, self.mu))
            if point.feasible:
                return point
            if point.state is None:
                run.stopped = "failed"
                return None
            relaxation.retarget(start=point.state)
            if nearest is None and (rescued := relaxation.unpenalized_solution(point.state)):
                relaxation.centre_on(rescued)
        run.stopped = "stalled"
        return None

    def _tight_round(self, mu: float, tries: int) -> Point | None:
        """A round at the first of a rising series of mu that the certificate accepts."""
        for _ in range(tries):
            local = self.relaxation.local_solution(mu)
            if local and inside_dual_cone(self.cone, local.dual_matrix) and self.run.rounds_left:
                self.run.on_progress(note("solving_round", number=len(self.run.rounds) + 1, mu=mu))
                point = self.run.add(self.relaxation.solve(self.cone, mu))
                return point if point.feasible else None
            mu *= _MU_STEP
        return None

    def _round_from(self, local: KktPoint, its_mu: float) -> Point | None:
        """Centre on a feasible point, with about the least mu that its multipliers call for."""
        unpenalized = local.dual_matrix - its_mu * self.matrix
        ladder = self.first_mu * 2.0 ** np.arange(-8, 40)
        low, high = 0, len(ladder) - 2
        while low < high:
            middle = (low + high) // 2
            if inside_dual_cone(self.cone, unpenalized + ladder[middle] * self.matrix):
                high = middle
            else:
                low = middle + 1
        self.relaxation.centre_on(local)
        return self._tight_round(_rounded(ladder[low + 1]), 6)

    def _finish_at(self, optimum: KktPoint | None) -> None:
        """A last round that starts at a local optimum stays there, and proves it a fixed point."""
        best = self.run.best
        if optimum is None or (best and saving(best.cost, self._cost(optimum)) < -PAPER_RULE):
            self.run.stopped = "stalled"
        elif self._round_from(optimum, 0.0):
            self.run.optimum, self.run.stopped = optimum, "converged"

    def _other_starts(self, bound: Bound | None) -> Iterator[tuple[Note, OperatingPoint]]:
        if bound and bound.state and (self.small or self.run.stopped != "converged"):
            yield note("start_from_bound", cone=bound.cone), bound.state
        if not self.small or (bound and bound.status is Status.INFEASIBLE):
            return
        neutral, buses = neutral_point(self.network), self.network.buses
        yield note("start_in_middle"), neutral
        random = np.random.default_rng(0)
        for _ in range(min(_RANDOM_STARTS, 50 * _RANDOM_STARTS // len(buses))):
            level = np.clip(random.uniform(0.9, 1.1), buses.v_min, buses.v_max)
            angle = np.angle(neutral.voltage) + random.normal(0, 0.1, len(buses))
            yield note("start_at_random"), replace(neutral, voltage=level * np.exp(1j * angle))

    def _cost(self, local: KktPoint) -> float:
        return self.network.cost(local.state.dispatch)

    def _describe(self) -> None:
        tight = [point for point in self.run.rounds if point.tight]
        if not tight:
            return
        first, last = tight[0], tight[-1]
        chosen = note(
            "settings_chosen", cone=last.cone, alpha=last.alpha, first_mu=first.mu, last_mu=last.mu
        )
        self.run.notes.insert(0, chosen)
        if self.run.stopped == "converged":
            self.run.notes.append(note("round_from_optimum", number=len(self.run.rounds)))
