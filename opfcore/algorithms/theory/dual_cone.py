"""Where the penalty matrix M lies against the dual of a cone."""

from dataclasses import dataclass

from opfcore.algorithms.mu.least_alpha import least_alpha, penalty_margin
from opfcore.network.model import Network


@dataclass(frozen=True)
class DualConeTest:
    """Whether M, or M - I, lies in the interior of one dual cone."""

    inside: bool
    margin: float
    """The largest multiple of I that can be taken away before the matrix leaves the cone."""
    smallest_alpha: float
    """The matrix lies inside for every larger alpha, and for no other."""


def dual_cone_test(
    network: Network, cone: str, alpha: float, eta: float, less: float = 0.0
) -> DualConeTest:
    """Test whether M - `less` I lies inside the dual cone."""
    margin = penalty_margin(network, cone, alpha, eta, less)
    return DualConeTest(margin > 0, margin, least_alpha(network, cone, eta, less))
