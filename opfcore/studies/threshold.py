"""The smallest mu at which one round is tight."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from opfcore.algorithms.penalized import PenalizedRelaxation, Start, start_point
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.relaxation.certificate import inside_dual_cone
from opfcore.relaxation.penalty import penalty_matrix
from opfcore.report.notes import worded
from opfcore.results import Point, Threshold
from opfcore.settings import (
    CONE_LABELS,
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    Settings,
    require_choice,
    require_mu_range,
)
from opfcore.solvers.status import Status

_PRECISION = 1e-5
"""Relative width to which an end of a tight range is bracketed."""
_SCAN_PER_DECADE = 4
_CONIC_SCAN_UP_TO = 120
"""Up to this many buses, each decade that the certificate rejects gets a conic solve too."""


def threshold(
    case: CaseSource,
    cone: str = "sdp",
    *,
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    penalty: str = "voltage",
    solver: str = DEFAULT_SOLVER,
    start: Start = "flat",
    mu_min: float = 1e-2,
    mu_max: float = 1e8,
    on_progress: Callable[[str], None] | None = None,
) -> Threshold:
    """Scan the range with the certificate, then find each change of its verdict as a root.

    Tightness need not be monotone in mu, so every tight range is reported. A failed certificate
    proves nothing, so the conic solver checks the verdict just below the answer.
    """
    require_choice("cone", cone, CONES)
    require_mu_range(mu_min, mu_max)
    settings = Settings(alpha=alpha, eta=eta, penalty=penalty, solver=solver)
    network = network_of(load_case(case))
    relaxation = PenalizedRelaxation(network, settings, start_point(network, start))
    search = _Search(relaxation, cone, on_progress or (lambda _: None))
    ranges = search.tight_ranges(mu_min, mu_max)
    label = f"The {CONE_LABELS[cone]} relaxation"
    if not ranges:
        status, reason = search.why_none()
        finding = f"No tight mu was found between {mu_min:g} and {mu_max:g}. {reason}"
        return Threshold(cone, alpha, status, None, None, finding)
    mu = ranges[0][0]
    if mu == mu_min:
        finding = f"{label} is tight already at mu = {mu:g}, the smallest value searched."
    else:
        finding = f"{label} becomes tight at mu = {mu:.6g}."
    if ranges[0][1] < mu_max:
        again = f", and is tight again from {ranges[1][0]:.6g}" if len(ranges) > 1 else ""
        finding += f" It stays so up to {ranges[0][1]:.6g}{again}."
    return Threshold(cone, alpha, Status.OPTIMAL, mu, search.costs[mu], finding, tuple(ranges))


class _Search:
    def __init__(
        self, relaxation: PenalizedRelaxation, cone: str, say: Callable[[str], None]
    ) -> None:
        self.relaxation, self.cone, self.say = relaxation, cone, say
        self.margins: dict[float, float] = {}
        self.costs: dict[float, float | None] = {}
        """The cost at each mu known to be tight."""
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
                if mu < min(self.costs, default=math.inf):
                    self.solve(mu)
        elif not self.costs:
            self.solve(max(self.margins, key=self.margins.__getitem__, default=grid[count // 2]))
        self.narrow(self.margin)
        # Where the conic solver finds more than the certificate did, it has the last word.
        while self.costs and (below := 0.995 * min(self.costs)) > low and self.solve(below):
            self.tried = {mu for mu in self.tried if mu in self.costs or mu in self.solved}
            if not self.solve(low):
                self.narrow(self.solve)
        ranges: list[tuple[float, float]] = []
        for before, mu in pairwise([math.nan, *sorted(self.tried)]):
            if mu in self.costs:
                ranges.append((ranges.pop()[0] if before in self.costs else mu, mu))
        return ranges

    def margin(self, mu: float) -> float:
        self.say(f"Testing the certificate at mu = {mu:.4g}")
        self.tried.add(mu)
        certificate = self.relaxation.certificate(self.cone, mu)
        local = self.relaxation.local_solution(mu)
        if certificate is None or local is None:
            return -math.inf
        self.margins[mu] = certificate.margin
        if certificate.holds:
            self.costs[mu] = self.relaxation.network.cost(local.state.dispatch)
        return certificate.margin

    def solve(self, mu: float) -> bool:
        self.say(f"Solving the relaxation at mu = {mu:.4g}")
        self.tried.add(mu)
        point = self.solved[mu] = self.relaxation.solve(self.cone, mu)
        if point.tight and point.feasible:
            self.costs[mu] = point.cost
        return mu in self.costs

    def climb_peaks(self, grid: list[float]) -> None:
        """A narrow tight range may hide between grid points, under a peak of the margin."""
        margins = [self.margins.get(mu, -math.inf) for mu in grid]
        for k in range(1, len(grid) - 1):
            rise = margins[k] - min(margins[k - 1], margins[k + 1])
            if 0 > margins[k] > max(margins[k - 1], margins[k + 1]) and 2 * rise > -margins[k]:
                best, height, step = grid[k], margins[k], grid[1] / grid[0]
                while height <= 0 and step > 1.002:
                    step = math.sqrt(step)
                    around = [(self.margin(mu), mu) for mu in (best / step, best * step)]
                    height, best = max((height, best), *around)

    def narrow(self, test: Callable[[float], float]) -> None:
        """Bracket each change of verdict: by secants on the margin, else by halving."""
        for low, high in list(pairwise(sorted(self.tried))):
            if (low in self.costs) == (high in self.costs):
                continue
            by_secant = True
            while high > low * (1 + _PRECISION):
                width, share = math.log(high / low), 0.5
                at_low, at_high = self.margins.get(low, 0.0), self.margins.get(high, 0.0)
                if by_secant and at_low * at_high < 0:
                    share = at_low / (at_low - at_high)
                    # Overshoot towards the middle, so that the far end of the bracket moves too.
                    share += (0.5 - share) * min(0.2 * width + 0.3 * _PRECISION / width, 1.0)
                mu = low * math.exp(share * width)
                test(mu)
                low, high = (mu, high) if (mu in self.costs) == (low in self.costs) else (low, mu)
                by_secant = math.log(high / low) < 0.6 * width

    def why_none(self) -> tuple[Status, str]:
        network, settings = self.relaxation.network, self.relaxation.settings
        points = list(self.solved.values())
        if not self.margins and not any(point.status.has_values for point in points):
            return points[0].status, worded(points[0]).message
        if not inside_dual_cone(self.cone, penalty_matrix(network, settings.alpha, settings.eta)):
            return Status.OPTIMAL, (
                f"With alpha = {settings.alpha:g} the penalty matrix M is outside the dual of the "
                f"{CONE_LABELS[self.cone]} cone, so no mu is sure to help: raise alpha."
            )
        if not self.margins:
            return Status.OPTIMAL, "No feasible point was found either, so the case may have none."
        best = max(self.margins, key=self.margins.__getitem__)
        certificate = self.relaxation.certificate(self.cone, best)
        where = (
            f" at bus {network.buses.ids[certificate.bus_margin.argmin()]}" if certificate else ""
        )
        return Status.OPTIMAL, (
            "M is inside the dual cone, but the start is too far from a feasible point: at best "
            f"(mu = {best:.3g}) the certificate fails{where}. Try more rounds or another alpha."
        )
