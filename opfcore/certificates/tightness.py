"""The tightness certificate: is the dual matrix S of a KKT point inside the dual cone?

If so, (vv*, v) meets the optimality conditions of the penalized relaxation, which is then tight.
"""

from dataclasses import dataclass, field

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.relaxation.cones.interface import CONE_BY_NAME
from opfcore.solvers.spectrum import is_positive_definite, lowest_eigenpair


@dataclass(frozen=True, eq=False)
class Certificate:
    """The test of S against the dual cone. A pass proves tightness; a failure proves nothing."""

    holds: bool
    margin: float
    """How far S / mu lies inside the dual cone; negative outside."""
    bus_margin: Floats = field(repr=False)
    """The margin bus by bus; its smallest entry is `margin`.

    For the parabolic cone each bus has a test of its own. For the others the margin is an
    eigenvalue: a bus shows it in full where the eigenvector peaks, and as the eigenvector fades it
    goes to 0 (if the test fails) or to the bus's own diagonal entry (if it holds).
    """


def inside_dual_cone(cone: str, matrix: Sparse) -> bool:
    """Say whether a Hermitian matrix with the network's sparsity is inside the dual cone."""
    return is_positive_definite(CONE_BY_NAME[cone].dual_test_matrix(matrix))


def certify(cone: str, matrix: Sparse) -> Certificate:
    test = CONE_BY_NAME[cone].dual_test_matrix(matrix)
    diagonal = test.diagonal().real
    if test.count_nonzero() == np.count_nonzero(diagonal):
        return Certificate(bool(diagonal.min() > 0), float(diagonal.min()), diagonal)
    margin, shares = lowest_eigenpair(test)
    shares /= shares.max()
    if margin <= 0:
        return Certificate(False, margin, margin * shares)
    return Certificate(
        True, margin, margin / np.maximum(shares, margin / np.maximum(diagonal, margin))
    )
