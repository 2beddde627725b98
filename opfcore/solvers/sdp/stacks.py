"""Arithmetic on stacks of Hermitian matrices, with the stack's index first.

A Hermitian matrix X is stored as the real matrix Re X + Im X, row by row. That loses nothing, as
one part is symmetric and the other antisymmetric, and it keeps inner products.

BLAS and LAPACK spend longer on a call than on a tiny matrix. So many tiny ones are laid out with
the stack's index running fastest, and are worked on entry by entry, all at once.
"""

from typing import Literal

import numpy as np

from opfcore.arrays import Complexes, Floats

_TINY_ORDER, _MANY = 4, 24
_CANDIDATES = (6, 40)
"""The sizes of the first batches, lowest bound first. Their eigenvalues rule most others out."""


def _is_tiny(matrices: Complexes | Floats) -> bool:
    count, order, _ = matrices.shape
    return bool(order <= _TINY_ORDER and count >= _MANY * (order - 2))


def laid_out(matrices: Complexes) -> Complexes:
    return np.asfortranarray(matrices) if _is_tiny(matrices) else np.ascontiguousarray(matrices)


def hermitian(numbers: Floats, order: int) -> Complexes:
    real = numbers.reshape(-1, order, order)
    layout: Literal["F", "C"] = "F" if _is_tiny(real) else "C"
    half, matrices = np.multiply(real, 0.5, order=layout), np.empty(real.shape, complex, layout)
    np.add(half, half.swapaxes(1, 2), out=matrices.real)
    np.subtract(half, half.swapaxes(1, 2), out=matrices.imag)
    return matrices


def stored(matrices: Complexes) -> Floats:
    """Return Re H + Im H, flattened, for H = (X + X*) / 2."""
    real, imaginary = matrices.real, matrices.imag
    return (0.5 * (real + imaginary + (real - imaginary).swapaxes(1, 2))).ravel()


def adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(1, 2)


def product(first: Complexes, *others: Complexes) -> Complexes:
    for other in others:
        if not _is_tiny(first):
            first = first @ other
            continue
        left, right = first.T, other.T
        total = left[0] * right[:, :1]
        for k in range(1, len(left)):
            total += left[k] * right[:, k : k + 1]
        first = total.T
    return first


def inverse_factors(matrices: Complexes) -> Complexes:
    """Invert each Cholesky factor. Raise LinAlgError unless all are positive definite."""
    if not _is_tiny(matrices):
        return np.linalg.inv(np.linalg.cholesky(matrices))
    count, order, _ = matrices.shape
    rows = np.zeros((order, 2 * order, count), dtype=complex)  # [X, I], for Gauss's elimination
    rows[:, :order] = matrices.transpose(1, 2, 0)
    for k in range(order):
        pivots = rows[k, k].real
        if not pivots.min() > 0:
            raise np.linalg.LinAlgError
        rows[k, order + k] = 1
        live = slice(k + 1, order + k + 1)
        rows[k, live] *= 1 / np.sqrt(pivots)
        rows[k + 1 :, live] -= rows[k, k + 1 : order, None].conj() * rows[k, live]
    return np.asfortranarray(rows[:, order:].transpose(2, 0, 1))


def least_eigenvalue(matrices: Complexes, ceiling: float) -> float:
    """Return the least eigenvalue of any of the matrices, or `ceiling` if that is less."""
    order = matrices.shape[1]
    mean = np.einsum("kii->k", matrices.real) / order
    squares = (matrices.real**2 + matrices.imag**2).sum(axis=(1, 2))
    variance = np.maximum(squares / order - mean**2, 0.0)
    lower_bounds = mean - np.sqrt(variance * (order - 1))  # Wolkowicz and Styan, 1980
    if order == 2:
        return min(ceiling, float(lower_bounds.min()))
    by_bound, least = np.argsort(lower_bounds), ceiling
    for group in np.split(by_bound, _CANDIDATES):
        if len(doubtful := group[lower_bounds[group] < least]):
            least = min(least, float(np.linalg.eigvalsh(matrices[doubtful])[:, 0].min()))
    return least
