"""What one round really does from the start that the theorems were asked about."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from opfcore.algorithms.penalized import PenalizedRelaxation
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.formulation import typical_price
from opfcore.report.notes import worded
from opfcore.results import Point
from opfcore.settings import Settings

PENALTY_ROLES = {"full": "as in the theorems", "voltage": "as in the experiments"}
_DECADES = range(-3, 5)
"""The powers of ten, around the case's typical price, at which mu is tried."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One round with one penalty."""

    penalty: str
    point: Point
    finding: str
    margins: tuple[tuple[float, float], ...] = field(repr=False)
    """Pairs of mu and the certificate's margin, which is positive where tightness is proven."""


def trial(
    case: Case,
    cone: str,
    settings: Settings,
    start: OperatingPoint,
    mu: float | None,
    on_progress: Callable[[str], None] | None = None,
) -> Trial:
    """Without a mu, solve at the first power of ten that the certificate proves tight.

    If it proves none, the conic solver decides at the one that came nearest.
    """
    network, say = network_of(case), on_progress or (lambda _: None)
    relaxation = PenalizedRelaxation(network, settings, start)
    centre = round(math.log10(typical_price(network)))
    margins: dict[float, float] = {}
    for tried in (10.0 ** (centre + decade) for decade in _DECADES):
        say(f"Testing the certificate at mu = {tried:g}, {settings.penalty} penalty")
        if certificate := relaxation.certificate(cone, tried):
            margins[tried] = certificate.margin
    proven = [tried for tried, margin in margins.items() if margin > 0]
    nearest = max(margins, key=margins.__getitem__, default=10.0**centre)
    chosen = min(proven, default=nearest) if mu is None else mu
    say(f"Solving one round at mu = {chosen:g}, {settings.penalty} penalty")
    point = worded(relaxation.solve(cone, chosen))
    finding = _finding(point)
    if mu is None and not proven and not point.tight and margins:
        finding += f" No power of ten from {min(margins):g} to {max(margins):g} is proven tight."
    return Trial(settings.penalty, replace(point, lifted=None), finding, tuple(margins.items()))


def _finding(point: Point) -> str:
    at = f"At mu = {point.mu:g}"
    if point.cost is None:
        return f"{at} the solver gave no point ({point.status}). {point.message}".strip()
    tight = "tight" if point.tight else f"not tight (rank gap {point.rank_gap:.3g})"
    caveat = "" if point.status == "optimal" else f" The solver's status is {point.status}."
    if point.feasible:
        return f"{at} it is {tight}; its point is feasible and costs {point.cost:,.2f} $/h.{caveat}"
    return f"{at} it is {tight}; its point is infeasible by {point.max_violation:.3g} p.u.{caveat}"
