import numpy as np
import pytest
from scipy import sparse

from opfcore.certificates.tightness import certify, inside_dual_cone
from opfcore.solvers.spectrum import lowest_eigenpair

TRIANGLE = sparse.csr_array(np.array([[1, 0.6, 0.6], [0.6, 1, 0.6], [0.6, 0.6, 1]]))
COMPLEX_PAIR = sparse.csr_array(np.array([[6, 3 + 4j], [3 - 4j, 6]]))


@pytest.mark.parametrize(
    ("matrix", "cone", "margin"),
    [
        (TRIANGLE, "sdp", 1 - 0.6),
        (TRIANGLE, "socp", 1 - 2 * 0.6),
        (TRIANGLE, "parabolic", 1 - 2 * 0.6),
        (COMPLEX_PAIR, "sdp", 6 - 5),
        (COMPLEX_PAIR, "socp", 6 - 5),
        (COMPLEX_PAIR, "parabolic", 6 - 3 - 4),
    ],
)
def test_margins_of_matrices_worked_by_hand(matrix, cone, margin):
    certificate = certify(cone, matrix)
    assert certificate.margin == pytest.approx(margin)
    assert certificate.bus_margin.min() == pytest.approx(margin)
    assert certificate.holds == inside_dual_cone(cone, matrix) == (margin > 0)


@pytest.mark.parametrize("dent", [0.0, -3.0])
def test_the_sparse_eigenvalue_matches_the_dense_one(dent):
    size = 300
    diagonal = np.full(size, 2.5)
    diagonal[17] += dent - 0.5
    matrix = sparse.diags_array(
        [diagonal, np.full(size - 1, 1j), np.full(size - 1, -1j)], offsets=[0, 1, -1]
    )
    value, shares = lowest_eigenpair(matrix.tocsr())
    assert value == pytest.approx(np.linalg.eigvalsh(matrix.toarray())[0], rel=1e-6)
    assert shares.argmax() == 17
