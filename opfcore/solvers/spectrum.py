"""Definiteness and the lowest eigenpair of sparse Hermitian matrices."""

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Floats, Sparse

_DENSE_BELOW = 250


def is_positive_definite(matrix: Sparse) -> bool:
    return _definite_factor(_as_real(matrix)) is not None


def lowest_eigenpair(matrix: Sparse) -> tuple[float, Floats]:
    """Return the lowest eigenvalue, and the squared magnitudes of its unit eigenvector."""
    size = matrix.shape[0]
    if size < _DENSE_BELOW:
        from scipy.linalg import eigh

        values, vectors = eigh(matrix.toarray(), subset_by_index=(0, 0), check_finite=False)
        return float(values[0]), abs(vectors[:, 0]) ** 2

    from scipy.sparse.linalg import LinearOperator, eigsh

    real = _as_real(matrix)
    # The eigenvalue nearest to a shift below the whole spectrum is the lowest.
    shift, unit = 0.0, max(1e-7 * abs(real).max(), 1e-300)
    while (factor := _definite_factor(real - shift * sparse.eye_array(real.shape[0]))) is None:
        shift = 4 * shift - unit
    inverse = LinearOperator(real.shape, matvec=factor.solve, dtype=float)
    guess = np.random.default_rng(0).standard_normal(real.shape[0])
    values, vectors = eigsh(real, k=1, sigma=shift, OPinv=inverse, v0=guess, tol=1e-6)
    return float(values[0]), (vectors[:, 0] ** 2).reshape(-1, size).sum(axis=0)


def _as_real(matrix: Sparse) -> Sparse:
    if not np.iscomplexobj(matrix):
        return matrix.tocsc()
    return sparse.block_array(
        [[matrix.real, -matrix.imag], [matrix.imag, matrix.real]], format="csc"
    )


def _definite_factor(matrix: Sparse) -> qdldl.Solver | None:
    if not (matrix.diagonal() > 0).all():
        return None
    try:
        factor = qdldl.Solver(sparse.csc_matrix(matrix))
    except (RuntimeError, ValueError):  # a zero pivot
        return None
    return factor if (factor.factors()[1] > 0).all() else None
