"""The Newton system against dense linear algebra."""

import numpy as np
import pytest
from scipy import sparse

from opfcore.solvers.nlp import kkt
from opfcore.solvers.nlp.kkt import KktSystem, Structure

VARIABLES, EQUALITIES, LIMITS = 9, 5, 4


def system(seed, curvature, weights):
    random = np.random.default_rng(seed)
    hessian = random.normal(size=(VARIABLES, VARIABLES))
    hessian = hessian + hessian.T + curvature * np.eye(VARIABLES)
    equality = sparse.csr_array(random.normal(size=(EQUALITIES, VARIABLES)))
    limits = sparse.csr_array(random.normal(size=(LIMITS, VARIABLES)))
    upper = np.triu_indices(VARIABLES)
    built = KktSystem(
        Structure(upper, np.ones(VARIABLES), equality, limits, np.array([0, 1, 0, 1]))
    )
    built.assemble(hessian[upper], equality.data, limits.data, weights)
    return built, hessian, equality.toarray(), limits.toarray()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("shift", "dual_shift"), [(0.0, 0.0), (3.0, 0.0), (3.0, 1.0)])
def test_inertia_and_solution(seed, shift, dual_shift):
    weights = np.array([0.1, 1e-9, 2.0, 1e9])
    built, hessian, equality, limits = system(seed, seed - 4, weights)
    # The limits stay rows of their own here, which keeps the large weight from drowning the rest.
    rows = np.vstack([equality, limits])
    corner = -np.diag([*[dual_shift] * EQUALITIES, *(1 / weights)])
    dense = np.block([[hessian + shift * np.eye(VARIABLES), rows.T], [rows, corner]])
    assert built.factorize(shift, dual_shift) == (
        (np.linalg.eigvalsh(dense) > 0).sum() == VARIABLES
    )
    right = np.random.default_rng(0).normal(size=VARIABLES + EQUALITIES)
    expected = np.linalg.solve(dense, np.append(right, np.zeros(LIMITS)))
    found = np.concatenate(built.solve(right[:VARIABLES], right[VARIABLES:]))
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-5)


def test_a_zero_pivot_is_a_failure(monkeypatch):
    """One variable, and an equality that does not depend on it: the pivots are 1 and 0."""
    monkeypatch.setattr(kkt, "_PAIRED_REGULARIZATION", 0.0)
    equality, none = sparse.csr_array(np.ones((1, 1))), sparse.csr_array((0, 1))
    first = np.zeros(1, dtype=int)
    built = KktSystem(Structure((first, first), np.ones(1), equality, none, first))
    for slope, regular in ((1.0, True), (0.0, False), (1.0, True)):
        built.assemble(np.ones(1), np.array([slope]), np.zeros(0), np.zeros(0))
        assert built.factorize(0.0) == regular
