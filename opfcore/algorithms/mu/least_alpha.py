"""The least alpha at which the penalty matrix M lies inside the dual of a cone."""

from scipy import sparse

from opfcore.arrays import Floats, Sparse
from opfcore.certificates.tightness import certify
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.model import Network
from opfcore.relaxation.cones.interface import CONE_BY_NAME

_ROUNDING = 1e-12


def least_alpha(network: Network, cone: str, eta: float, less: float = 0.0) -> float:
    """Return the alpha above which M - `less` I is inside the dual cone; 0 if any will do."""
    test, degree, noise = _test_without_alpha(network, cone, eta, less)
    # Alpha adds to the diagonal alone, which every test matrix keeps as it is. So the least
    # alpha is an eigenvalue, and needs no search.
    scale = sparse.diags_array(degree**-0.5)
    least = -lowest_eigenvalue(scale @ test @ scale)
    return least if least >= noise else 0.0


def penalty_margin(
    network: Network, cone: str, alpha: float, eta: float, less: float = 0.0
) -> float:
    """Return the largest multiple of I that M - `less` I can lose and stay in the dual cone."""
    test, degree, noise = _test_without_alpha(network, cone, eta, less)
    margin = lowest_eigenvalue(test + alpha * sparse.diags_array(degree))
    return 0.0 if abs(margin) < noise else margin


def lowest_eigenvalue(matrix: Sparse) -> float:
    return certify("sdp", sparse.csr_array(matrix)).margin


def _test_without_alpha(
    network: Network, cone: str, eta: float, less: float
) -> tuple[Sparse, Floats, float]:
    """Return the test matrix at alpha = 0, what a unit of alpha adds to it, and its rounding."""
    losses = penalty_matrix(network, 0.0, eta)
    degree = (penalty_matrix(network, 1.0, eta) - losses).diagonal().real
    test = CONE_BY_NAME[cone].dual_test_matrix(losses - less * sparse.eye_array(len(degree)))
    return test, degree, _ROUNDING * max(abs(losses).max(), 1.0)
