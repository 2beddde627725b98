"""The smallest mu at which one round is tight."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from opfcore.algorithms.bounds.infeasibility import limit_passed
from opfcore.algorithms.mu.least_alpha import least_alpha
from opfcore.algorithms.mu.tight_mu import CONIC_CHECK, narrow
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.certificates.tightness import inside_dual_cone
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.feasibility import limit_ranges, max_violation
from opfcore.network.model import OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import Point, Threshold
from opfcore.results.elements import limits_beyond
from opfcore.settings import FEASIBILITY_TOLERANCE
from opfcore.solvers.status import Status

_PRECISION = 1e-5
"""Relative width to which an end of a tight range is bracketed."""
_SCAN_PER_DECADE = 4
_ABOVE_LEAST_ALPHA = 10.0
_CONIC_SCAN_UP_TO = 120
"""Up to this many buses, each decade that the certificate rejects gets a conic solve too."""


def find_threshold(
    relaxation: PenalizedRelaxation,
    cone: str,
    mu_min: float,
    mu_max: float,
    on_progress: Callable[[Note], object],
) -> Threshold:
    """Scan the range with the certificate, then narrow down each change of its verdict.

    A failed certificate proves nothing, so the conic solver checks just below the answer.
    """
    search, alpha = ThresholdSearch(relaxation, cone, on_progress), relaxation.settings.alpha
    ranges = search.tight_ranges(mu_min, mu_max)
    if not ranges:
        status, causes = search.why_none()
        reasons = (note("no_tight_mu", mu_min=mu_min, mu_max=mu_max), *causes)
        return Threshold(cone, alpha, status, None, None, "", reasons=reasons)
    mu, end = ranges[0]
    reasons = (note("tight_at_smallest_mu" if mu == mu_min else "tight_from", cone=cone, mu=mu),)
    if end < mu_max:
        reasons += (note("tight_up_to", mu=end, again=ranges[1][0] if len(ranges) > 1 else None),)
    network, state = relaxation.network, search.tight[mu]
    cost = None
    if max_violation(network, state) <= FEASIBILITY_TOLERANCE:
        cost = network.cost(state.dispatch)
    else:
        violated = limits_beyond(network, limit_ranges(network, state), FEASIBILITY_TOLERANCE)
        named = tuple(map(limit_passed, violated[:2]))
        reasons += (note("tight_point_not_feasible", passed=named),)
    return Threshold(cone, alpha, Status.OPTIMAL, mu, cost, "", tuple(ranges), reasons)


class ThresholdSearch:
    def __init__(
        self, relaxation: PenalizedRelaxation, cone: str, on_progress: Callable[[Note], object]
    ) -> None:
        self.relaxation, self.cone, self.on_progress = relaxation, cone, on_progress
        self.margins: dict[float, float] = {}
        self.tight: dict[float, OperatingPoint] = {}
        """The point at each mu known to be tight."""
        self.tried: set[float] = set()
        self.solved: dict[float, Point] = {}

    def tight_ranges(self, low: float, high: float) -> list[tuple[float, float]]:
        count = math.ceil(_SCAN_PER_DECADE * (math.log10(high) - math.log10(low))) + 1
        grid = np.geomspace(low, high, max(count, 9)).tolist()
        for mu in grid:
            self.margin(mu)
        self.climb_peaks(grid)
        if len(self.relaxation.network.buses) <= _CONIC_SCAN_UP_TO:
            for mu in grid[::_SCAN_PER_DECADE]:
                if mu < min(self.tight, default=math.inf):
                    self.solve(mu)
        elif not self.tight:
            self.solve(max(self.margins, key=self.margins.__getitem__, default=grid[count // 2]))
        self.narrow_changes(self.margin)
        # Where the conic solver finds more than the certificate did, it has the last word.
        while (
            self.tight
            and (below := (1 - CONIC_CHECK) * min(self.tight)) > low
            and self.solve(below)
        ):
            self.tried = {mu for mu in self.tried if mu in self.tight or mu in self.solved}
            if not self.solve(low):
                self.narrow_changes(self.solve)
        ranges: list[tuple[float, float]] = []
        for before, mu in pairwise([math.nan, *sorted(self.tried)]):
            if mu in self.tight:
                ranges.append((ranges.pop()[0] if before in self.tight else mu, mu))
        return ranges

    def margin(self, mu: float) -> float:
        self.on_progress(note("threshold_testing", mu=mu))
        self.tried.add(mu)
        certificate = self.relaxation.certificate(self.cone, mu)
        local = self.relaxation.local_solution(mu)
        if certificate is None or local is None:
            return -math.inf
        self.margins[mu] = certificate.margin
        if certificate.holds:
            self.tight[mu] = local.state
        return certificate.margin

    def solve(self, mu: float) -> bool:
        self.on_progress(note("threshold_solving", mu=mu))
        self.tried.add(mu)
        point = self.solved[mu] = self.relaxation.solve(self.cone, mu)
        if point.tight and point.feasible and point.state:
            self.tight[mu] = point.state
        return mu in self.tight

    def climb_peaks(self, grid: list[float]) -> None:
        """Search each peak of the margin, where a tight range may hide between grid points."""
        margins = [self.margins.get(mu, -math.inf) for mu in grid]
        for k in range(1, len(grid) - 1):
            rise = margins[k] - min(margins[k - 1], margins[k + 1])
            if 0 > margins[k] > max(margins[k - 1], margins[k + 1]) and 2 * rise > -margins[k]:
                best, height, step = grid[k], margins[k], grid[1] / grid[0]
                while height <= 0 and step > 1.002:
                    step = math.sqrt(step)
                    around = [(self.margin(mu), mu) for mu in (best / step, best * step)]
                    height, best = max((height, best), *around)

    def narrow_changes(self, test: Callable[[float], float]) -> None:
        def is_tight(mu: float) -> bool:
            test(mu)
            return mu in self.tight

        for low, high in list(pairwise(sorted(self.tried))):
            if (low in self.tight) != (high in self.tight):
                tight, loose = (low, high) if low in self.tight else (high, low)
                narrow(is_tight, tight, loose, _PRECISION, self.margins)

    def why_none(self) -> tuple[Status, tuple[Note, ...]]:
        network, settings = self.relaxation.network, self.relaxation.settings
        points = list(self.solved.values())
        if not self.margins and not any(point.status.has_values for point in points):
            return points[0].status, points[0].reasons
        if not inside_dual_cone(self.cone, penalty_matrix(network, settings.alpha, settings.eta)):
            least = least_alpha(network, self.cone, settings.eta)
            outside = {"cone": self.cone, "alpha": settings.alpha, "least": least}
            cause = note("penalty_outside_dual_cone", **outside)
            return Status.OPTIMAL, (cause, self.try_larger_alpha(max(least, settings.alpha)))
        if not self.margins:
            cause = note("no_feasible_point_at_any_mu")
        else:
            best = max(self.margins, key=self.margins.__getitem__)
            certificate = self.relaxation.certificate(self.cone, best)
            bus = int(network.buses.ids[certificate.bus_margin.argmin()]) if certificate else None
            cause = note("start_too_far", mu=best, bus=bus)
        return Status.OPTIMAL, (cause,)

    def try_larger_alpha(self, least: float) -> Note:
        """Say whether a larger alpha is tight at some power of ten in the range searched."""
        old, alpha = self.relaxation, float(f"{_ABOVE_LEAST_ALPHA * least:.2g}")
        relaxation = PenalizedRelaxation(old.network, replace(old.settings, alpha=alpha), old.start)
        search = ThresholdSearch(relaxation, self.cone, self.on_progress)
        first, last = (math.log10(end(self.tried)) for end in (min, max))
        for mu in (10.0**power for power in range(math.floor(first), math.ceil(last) + 1)):
            search.margin(mu)
            if search.tight:
                return note("larger_alpha_is_tight", alpha=alpha, mu=mu)
        return note("larger_alpha_not_tight", alpha=alpha)
