"""What `cones.BlocksAt` gives, in closed form, for blocks of order 2: the second-order cones.

With the adjugate adj X = trace(X) I - X, such matrices obey

    X adj X = det(X) I    and    Z U Y + Y U Z = <Y, U> Z + <Z, U> Y - <Z, adj Y> adj U.

So no complex number and no matrix product is needed. Z is a multiplier, Y the inverse of its slack,
and each column holds one stored matrix.
"""

import numpy as np

from opfcore.arrays import Floats

_ADJUGATE = np.array([[0.0, 0, 0, 1], [0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0]])
_A, _C, _B, _D = np.indices((2, 2, 2, 2)).reshape(4, 16)
_ROW, _COLUMN = 2 * _A + _B, 2 * _C + _D
"""The stored entries (a, b) and (c, d) that each number of a block's `hessian` joins."""


class PairsAt:
    """Blocks of order 2, linearized at one point. Raises LinAlgError unless all are definite."""

    def __init__(self, slacks: Floats, duals: Floats) -> None:
        self._duals = _columns(duals)
        self._y, slack_determinants = _inverted(_columns(slacks))
        self._inverted = (self._y, slack_determinants), _inverted(self._duals)
        self.inverse = self._y.T.ravel()

    def response(self, step: Floats) -> Floats:
        return _hermitian_product(self._duals, _columns(step), self._y)

    def second_order(self, slack_step: Floats, dual_step: Floats) -> Floats:
        return _hermitian_product(_columns(dual_step), _columns(slack_step), self._y)

    def hessian(self) -> Floats:
        z, half_y = self._duals, self._y / 2
        entries = z[_ROW] * half_y[_COLUMN] + half_y[_ROW] * z[_COLUMN]
        entries -= np.outer(_ADJUGATE[_ROW, _COLUMN], _inner(z, _ADJUGATE @ half_y))
        return np.asarray(entries.T.ravel())

    def inverse_steps(self, slack_step: Floats, dual_step: Floats) -> tuple[float, float]:
        steps = slack_step, dual_step
        primal, dual = (
            -_least_relative_eigenvalue(_columns(step), inverses, determinants)
            for step, (inverses, determinants) in zip(steps, self._inverted, strict=True)
        )
        return primal, dual


def _columns(numbers: Floats) -> Floats:
    return np.ascontiguousarray(numbers.reshape(-1, 4).T)


def _inner(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ik,ik->k", one, other))


def _inverted(matrices: Floats) -> tuple[Floats, Floats]:
    """Return the inverses of the matrices, and their determinants."""
    adjugates = _ADJUGATE @ matrices
    determinants = _inner(matrices, adjugates) / 2
    if not (determinants.min() > 0 and matrices[0].min() > 0):
        raise np.linalg.LinAlgError
    return adjugates / determinants, determinants


def _hermitian_product(z: Floats, u: Floats, y: Floats) -> Floats:
    """Return the Hermitian part of Z U Y, stored."""
    twice = _inner(y, u) * z + _inner(z, u) * y - _inner(z, _ADJUGATE @ y) * (_ADJUGATE @ u)
    return np.asarray(np.multiply(twice.T, 0.5, order="C").ravel())


def _least_relative_eigenvalue(steps: Floats, inverses: Floats, determinants: Floats) -> float:
    """Return the least eigenvalue of any X^-1 dX, from its trace and its determinant."""
    mean = _inner(inverses, steps) / 2
    product = _inner(steps, _ADJUGATE @ steps) / (2 * determinants)
    return float((mean - np.sqrt(np.maximum(mean**2 - product, 0.0))).min())
