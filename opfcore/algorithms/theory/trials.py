"""What one round really does from the start that the theorems were asked about."""

import math
from collections.abc import Callable
from dataclasses import replace

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.formulation.opf import typical_price
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import Point, Trial
from opfcore.settings import Settings
from opfcore.solvers.status import Status

TRIED_PENALTIES = ("full", "voltage")
_DECADES = range(-3, 5)
"""The powers of ten, around the case's typical price, at which mu is tried."""


def run_trial(
    network: Network,
    cone: str,
    settings: Settings,
    start: OperatingPoint,
    mu: float | None,
    on_progress: Callable[[Note], object],
) -> Trial:
    """Without a mu, solve at the first power of ten that the certificate proves tight.

    If it proves none, the conic solver decides at the one that came nearest.
    """
    relaxation = PenalizedRelaxation(network, settings, start)
    centre = round(math.log10(typical_price(network)))
    margins: dict[float, float] = {}
    for tried in (10.0 ** (centre + decade) for decade in _DECADES):
        on_progress(note("trial_testing", mu=tried, penalty=settings.penalty))
        if certificate := relaxation.certificate(cone, tried):
            margins[tried] = certificate.margin
    proven = [tried for tried, margin in margins.items() if margin > 0]
    nearest = max(margins, key=margins.__getitem__, default=10.0**centre)
    chosen = min(proven, default=nearest) if mu is None else mu
    on_progress(note("trial_solving", mu=chosen, penalty=settings.penalty))
    point = replace(relaxation.solve(cone, chosen), lifted=None)
    reasons = _findings(point)
    if mu is None and not proven and not point.tight and margins:
        reasons.append(note("no_decade_proven_tight", lowest=min(margins), highest=max(margins)))
    return Trial(settings.penalty, point, "", tuple(margins.items()), tuple(reasons))


def _findings(point: Point) -> list[Note]:
    status = point.status.value
    if point.cost is None:
        return [note("trial_without_point", mu=point.mu, status=status, causes=point.reasons)]
    caveats = [] if point.status is Status.OPTIMAL else [note("trial_status", status=status)]
    at = {"mu": point.mu, "tight": point.tight, "rank_gap": point.rank_gap}
    if point.feasible:
        return [note("trial_feasible", **at, cost=point.cost), *caveats]
    return [note("trial_infeasible", **at, violation=point.max_violation), *caveats]
