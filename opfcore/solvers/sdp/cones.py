"""What the method needs of the cones at one point, where s is a slack and z its multiplier.

The Newton equation of z s = barrier is taken in the HKM form (Helmberg, Rendl, Vanderbei and
Wolkowicz, 1996; Kojima, Shindoh and Hara, 1997; Monteiro, 1997):
dz = barrier / s - z - (z ds) / s, with the Hermitian part of the last term for matrices.
"""

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.solvers.sdp.program import Blocks
from opfcore.solvers.sdp.stacks import (
    adjoint,
    hermitian,
    inverse_factors,
    laid_out,
    least_eigenvalue,
    product,
    stored,
)

_FULL_STEP = -0.5
"""A relative change above this never shortens a step, so its exact value is not needed."""


class SignsAt:
    """The cone of non-negative slacks, linearized at one point."""

    def __init__(self, slacks: Floats, duals: Floats) -> None:
        self._duals = duals
        self.inverse = 1 / slacks
        self._weights = duals * self.inverse

    def response(self, step: Floats) -> Floats:
        """Return (z ds) / s."""
        return self._weights * step

    def second_order(self, slack_step: Floats, dual_step: Floats) -> Floats:
        """Return (dz ds) / s."""
        return dual_step * slack_step * self.inverse

    def hessian(self) -> Floats:
        return self._weights

    def inverse_steps(self, slack_step: Floats, dual_step: Floats) -> tuple[float, float]:
        """Return one over the longest step that keeps s in the cone, and the same for z."""
        return (
            -float((slack_step * self.inverse).min(initial=0.0)),
            -float((dual_step / self._duals).min(initial=0.0)),
        )


class BlocksAt:
    """Semidefinite blocks, linearized at one point. Raises LinAlgError unless all are definite."""

    def __init__(self, blocks: Blocks, slacks: Floats, duals: Floats) -> None:
        self._order, self._basis = blocks.order, blocks.basis
        self._duals = hermitian(duals, self._order)
        whitening = [inverse_factors(hermitian(slacks, self._order)), inverse_factors(self._duals)]
        self._whitening = [(each, laid_out(adjoint(each))) for each in whitening]
        self._inverse = product(*self._whitening[0][::-1])
        self.inverse = stored(self._inverse)

    def response(self, step: Floats) -> Floats:
        return stored(product(self._duals, hermitian(step, self._order), self._inverse))

    def second_order(self, slack_step: Floats, dual_step: Floats) -> Floats:
        steps = hermitian(dual_step, self._order), hermitian(slack_step, self._order)
        return stored(product(*steps, self._inverse))

    def hessian(self) -> Floats:
        """Return `response` as a matrix for each block, outside its basis, as `entry_of` says."""
        z, y, order = self._duals, self._inverse, self._order
        if self._basis is not None:
            back = laid_out(adjoint(self._basis))
            z, y = product(back, z, self._basis), product(back, y, self._basis)
        shape = (len(z), 4, order**2)
        right = np.stack([y.real, y.imag, z.real, z.imag], axis=1).reshape(shape) / 2
        straight = np.stack([z.real, z.imag, y.real, y.imag], axis=1).reshape(shape)
        crossed = np.stack([z.imag, -z.real, y.imag, -y.real], axis=1).reshape(shape)
        entries = (straight.swapaxes(1, 2) @ right).reshape(-1, *[order] * 4)
        entries += (crossed.swapaxes(1, 2) @ right).reshape(entries.shape).swapaxes(2, 4)
        return np.asarray(entries.ravel())

    def inverse_steps(self, slack_step: Floats, dual_step: Floats) -> tuple[float, float]:
        primal, dual = (
            -least_eigenvalue(product(left, hermitian(step, self._order), right), _FULL_STEP)
            for (left, right), step in zip(self._whitening, (slack_step, dual_step), strict=True)
        )
        return primal, dual


def entry_of(order: int, row: Ints, column: Ints) -> Ints:
    """Find where `BlocksAt.hessian` has the entry for two stored numbers of one block."""
    (block_and_a, b), (c, d) = np.divmod(row, order), np.divmod(column % order**2, order)
    return np.asarray(((block_and_a * order + c) * order + b) * order + d)
