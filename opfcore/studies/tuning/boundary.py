"""The mu at which tightness changes, between a tight setting and one that is not."""

import math

from opfcore.algorithms.penalized import PenalizedRelaxation

PRECISION = 1e-3
_CHECKED_AT = 5e-3
"""How far beyond the certificate's last success, relatively, the conic solver is asked."""


class _NoLocalSolution(Exception):
    pass


def boundary(relaxation: PenalizedRelaxation, cone: str, tight: float, loose: float) -> float:
    """The root of the certificate's margin, if the conic solver agrees that tightness ends there.

    A failed certificate proves nothing, so otherwise the conic solver decides, by halving.
    """
    root = _margin_root(relaxation, cone, tight, loose)
    if root is not None:
        beyond = root * math.exp(math.copysign(_CHECKED_AT, loose - tight))
        if (loose - beyond) * (loose - tight) <= 0 or not relaxation.solve(cone, beyond).tight:
            return root
        tight = beyond
    while abs(math.log(tight / loose)) > PRECISION:
        middle = math.sqrt(tight * loose)
        tight, loose = (middle, loose) if relaxation.solve(cone, middle).tight else (tight, middle)
    return tight


def just_inside(edge: float, tight: float) -> float:
    """A mu of three digits, clear of the edge on the side of the tight mu, and not past that."""
    upwards = tight > edge
    clear = edge * (1 + PRECISION if upwards else 1 - PRECISION)
    unit = 10.0 ** (math.floor(math.log10(clear)) - 2)
    mu = float(f"{(math.ceil if upwards else math.floor)(clear / unit) * unit:.3g}")
    return min(mu, tight) if upwards else max(mu, tight)


def _margin_root(
    relaxation: PenalizedRelaxation, cone: str, tight: float, loose: float
) -> float | None:
    from scipy.optimize import brentq

    def margin(mu: float) -> float:
        certificate = relaxation.certificate(cone, mu)
        if certificate is None:
            raise _NoLocalSolution
        return certificate.margin

    try:
        if not margin(tight) > 0 > margin(loose):
            return None
        # S is close to affine in mu, so the margin of S, not of S / mu, is close to a line.
        return float(
            brentq(lambda mu: mu * margin(mu), tight, loose, xtol=1e-300, rtol=PRECISION / 10)
        )
    except _NoLocalSolution:
        return None
