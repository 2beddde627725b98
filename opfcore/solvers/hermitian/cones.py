"""What the method needs of the cones at one point, where s is a slack and z its multiplier.

The Newton equation of z s = barrier is taken in the form of Helmberg, Kojima and Monteiro:
dz = barrier / s - z - (z ds) / s, with the Hermitian part of the last term for matrices.
"""

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints
from opfcore.solvers.hermitian.program import Blocks, hermitian, stored

_FIRST_CANDIDATES = 6
"""This many blocks get their eigenvalues first; most others are then ruled out by a bound."""


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)


class SignsAt:
    """Slacks that must not be negative."""

    def __init__(self, slacks: Floats, duals: Floats) -> None:
        self._slacks, self._duals = slacks, duals
        self.inverse = 1 / slacks
        self._weights = duals * self.inverse

    def response(self, step: Floats) -> Floats:
        """(z ds) / s."""
        return self._weights * step

    def second_order(self, slack_step: Floats, dual_step: Floats) -> Floats:
        """(dz ds) / s."""
        return dual_step * slack_step * self.inverse

    def hessian(self) -> Floats:
        return self._weights

    def nearness(self, slack_step: Floats, dual_step: Floats) -> tuple[float, float]:
        """One over the longest step that keeps s in the cone, and the same for z."""
        return (
            -float((slack_step * self.inverse).min(initial=0.0)),
            -float((dual_step / self._duals).min(initial=0.0)),
        )


class BlocksAt:
    """The same for matrices that must be positive definite. Raises LinAlgError if one is not."""

    def __init__(self, blocks: Blocks, slacks: Floats, duals: Floats) -> None:
        self._order, self._basis = blocks.order, blocks.basis
        both = hermitian(np.concatenate([slacks, duals]), self._order)
        self._whitening = _inverse_factors(both)
        self._whitening_adjoint = np.ascontiguousarray(_adjoint(self._whitening))
        count = len(both) // 2
        self._duals = both[count:]
        self._inverse = self._whitening_adjoint[:count] @ self._whitening[:count]
        self.inverse = stored(self._inverse)

    def response(self, step: Floats) -> Floats:
        return stored(self._duals @ hermitian(step, self._order) @ self._inverse)

    def second_order(self, slack_step: Floats, dual_step: Floats) -> Floats:
        order = self._order
        return stored(hermitian(dual_step, order) @ hermitian(slack_step, order) @ self._inverse)

    def hessian(self) -> Floats:
        """`response` as a matrix for each block, outside its basis, in the order of `entry_of`."""
        z, y, order = self._duals, self._inverse, self._order
        if self._basis is not None:
            z, y = _adjoint(self._basis) @ np.array([z, y]) @ self._basis
        shape = (len(z), 4, order**2)
        right = np.stack([y.real, y.imag, z.real, z.imag], axis=1).reshape(shape) / 2
        straight = np.stack([z.real, z.imag, y.real, y.imag], axis=1).reshape(shape)
        crossed = np.stack([z.imag, -z.real, y.imag, -y.real], axis=1).reshape(shape)
        entries = (straight.swapaxes(1, 2) @ right).reshape(-1, *[order] * 4)
        entries += (crossed.swapaxes(1, 2) @ right).reshape(entries.shape).swapaxes(2, 4)
        return np.asarray(entries.ravel())

    def nearness(self, slack_step: Floats, dual_step: Floats) -> tuple[float, float]:
        steps = hermitian(np.concatenate([slack_step, dual_step]), self._order)
        relative = self._whitening @ steps @ self._whitening_adjoint
        count = len(steps) // 2
        return -_least_eigenvalue(relative[:count]), -_least_eigenvalue(relative[count:])


def entry_of(order: int, row: Ints, column: Ints) -> Ints:
    """Where `BlocksAt.hessian` has the entry for two stored numbers of one block."""
    (block_and_a, b), (c, d) = np.divmod(row, order), np.divmod(column % order**2, order)
    return np.asarray(((block_and_a * order + c) * order + b) * order + d)


def _inverse_factors(matrices: Complexes) -> Complexes:
    """The inverse of each Cholesky factor."""
    if matrices.shape[1] > 2:
        return np.linalg.inv(np.linalg.cholesky(matrices))
    first, ratio = matrices[:, 0, 0].real, matrices[:, 1, 0] / matrices[:, 0, 0].real
    second = matrices[:, 1, 1].real - (ratio * matrices[:, 0, 1]).real
    if not min(first.min(), second.min()) > 0:
        raise np.linalg.LinAlgError
    inverses = np.zeros_like(matrices)
    inverses[:, 0, 0], inverses[:, 1, 1] = first**-0.5, second**-0.5
    inverses[:, 1, 0] = -ratio * inverses[:, 1, 1]
    return inverses


def _least_eigenvalue(matrices: Complexes) -> float:
    """Over all the matrices; anything above -1/2 counts as -1/2, as it allows a full step."""
    count, order, _ = matrices.shape
    numbers = matrices.view(float).reshape(count, -1)
    mean = np.einsum("kii->k", matrices).real / order
    variance = np.maximum(np.einsum("ki,ki->k", numbers, numbers) / order - mean**2, 0.0)
    floors = mean - np.sqrt(variance * (order - 1))  # by Wolkowicz and Styan; exact for order 2
    least = -0.5
    if order == 2:
        return min(least, float(floors.min()))
    by_floor = np.argsort(floors)
    for group in (by_floor[:_FIRST_CANDIDATES], by_floor[_FIRST_CANDIDATES:]):
        if len(doubtful := group[floors[group] < least]):
            least = min(least, float(np.linalg.eigvalsh(matrices[doubtful])[:, 0].min()))
    return least
