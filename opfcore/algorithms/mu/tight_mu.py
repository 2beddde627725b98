"""Searches for the mu at which one round becomes tight, and for one that keeps every round so."""

import math
from collections.abc import Callable, Mapping

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.certificates.tightness import inside_dual_cone
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.model import OperatingPoint

CONIC_CHECK = 5e-3
"""How far beyond the certificate's last success, relatively, the conic solver is asked."""
_DOUBLINGS = 10
_ROUNDS_TESTED = 6


def narrow(
    is_tight: Callable[[float], bool],
    tight: float,
    loose: float,
    precision: float,
    margins: Mapping[float, float],
) -> float:
    """Move a tight mu and one that is not to within a relative `precision`; give the tight one.

    Steps are secants where `margins` has the certificate's margin at both ends, and halve the
    bracket otherwise. `is_tight` may add to `margins`.
    """
    low, high = sorted((tight, loose))
    tight_below, by_secant = tight < loose, True
    while high > low * (1 + precision):
        width, share = math.log(high / low), 0.5
        at_low, at_high = margins.get(low, 0.0), margins.get(high, 0.0)
        if by_secant and at_low * at_high < 0:
            share = at_low / (at_low - at_high)
            # Overshoot towards the middle, so that the far end of the bracket moves too.
            share += (0.5 - share) * min(0.2 * width + 0.3 * precision / width, 1.0)
        mu = low * math.exp(share * width)
        low, high = (mu, high) if is_tight(mu) == tight_below else (low, mu)
        by_secant = math.log(high / low) < 0.6 * width
    return low if tight_below else high


def certified_edge(
    relaxation: PenalizedRelaxation, cone: str, tight: float, loose: float, precision: float
) -> float | None:
    """Find where the certificate fails. None unless it holds at `tight` and not at `loose`."""
    margins: dict[float, float] = {}

    def holds(mu: float) -> bool:
        if certificate := relaxation.certificate(cone, mu):
            margins[mu] = certificate.margin
        return margins.get(mu, 0.0) > 0

    if not holds(tight) or holds(loose):
        return None
    return narrow(holds, tight, loose, precision, margins)


def edge(
    relaxation: PenalizedRelaxation, cone: str, tight: float, loose: float, precision: float
) -> float:
    """Find where tightness ends: at the certificate's edge, if the conic solver agrees.

    A failed certificate proves nothing, so otherwise the conic solver decides.
    """

    def is_tight(mu: float) -> bool:
        return relaxation.solve(cone, mu).tight

    certified = certified_edge(relaxation, cone, tight, loose, precision / 10)
    if certified is not None:
        beyond = certified * math.exp(math.copysign(CONIC_CHECK, loose - tight))
        if (loose - beyond) * (loose - tight) <= 0 or not is_tight(beyond):
            return certified
        tight = beyond
    return narrow(is_tight, tight, loose, precision, {})


def lasting_mu(relaxation: PenalizedRelaxation, cone: str, mu: float) -> float | None:
    """Return the first of mu, 2 mu, 4 mu ... that the certificate accepts in all rounds tested."""
    start = relaxation.start
    raised = (float(f"{mu * 2**step:.2g}") for step in range(1, _DOUBLINGS))
    return next((x for x in (mu, *raised) if _lasts(relaxation, cone, x, start)), None)


def _lasts(relaxation: PenalizedRelaxation, cone: str, mu: float, start: OperatingPoint) -> bool:
    """Test the first rounds, and the local optimum that all later ones approach."""
    for _ in range(_ROUNDS_TESTED):
        relaxation.retarget(start=start)
        local = relaxation.local_solution(mu)
        if local is None or not inside_dual_cone(cone, local.dual_matrix):
            return False
        start = local.state
    optimum, settings = relaxation.unpenalized_solution(start), relaxation.settings
    penalty = mu * penalty_matrix(relaxation.network, settings.alpha, settings.eta)
    return optimum is not None and inside_dual_cone(cone, optimum.dual_matrix + penalty)
