"""A mu that keeps every round tight. The threshold promises that of the first round alone."""

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.certificates.tightness import inside_dual_cone
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.model import OperatingPoint

_DOUBLINGS = 10
_ROUNDS_TESTED = 6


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
