"""The direction of one interior-point step."""

from typing import NamedTuple

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.solvers.control import seconds_left
from opfcore.solvers.nlp.kkt import KktSystem
from opfcore.solvers.refinement import largest

_FIRST_SHIFT, _LEAST_SHIFT, _LARGEST_SHIFT = 1e-2, 1e-8, 1e12
_SHIFT_RISE, _SHIFT_FALL = 8.0, 3.0
_STIFFEST = 1e15
"""The most that one limit adds to the Newton matrix. Rounding of more would drown the Hessian."""
_NUDGE_OF_ERROR, _NUDGE_OF_SHIFT = 0.1, 1e-3
_TO_BOUNDARY = 0.99
"""The share of the way to a limit that a step may go, until the barrier is small."""

# Centrality correctors (Gondzio, 1996)
_CORRECTORS = 2
_LONG_ENOUGH = 0.8
_STRETCH, _STRETCH_OFFSET = 1.5, 0.2
"""A corrector aims at a step this much longer."""
_SPREAD = 10.0
"""A corrector pulls each product of slack and multiplier to within this factor of the mean."""
_LEAST_GAIN = 1.02


class Direction(NamedTuple):
    x: Floats
    slacks: Floats
    equality_duals: Floats
    duals: Floats
    target: Floats | float
    """The products of slack and multiplier that it aims at."""
    largest_step: float
    """The longest step that keeps the slacks positive."""
    largest_dual_step: float


class Residuals(NamedTuple):
    equalities: Floats
    inequalities: Floats
    """The values of the inequalities plus their slacks."""


class NewtonSystem:
    """The optimality conditions, linearized at one iterate."""

    def __init__(
        self,
        kkt: KktSystem,
        stationarity: Floats,
        adjoint: Sparse,
        slacks: Floats,
        duals: Floats,
        barrier: float,
    ) -> None:
        """Set up the system. `adjoint` is the transposed Jacobian of the inequalities."""
        self.kkt, self.stationarity, self.adjoint = kkt, stationarity, adjoint
        self.slacks, self.duals, self.barrier = slacks, duals, barrier
        # Dual regularization: cap z / s, so that no row adds more than 1e15 to the KKT matrix.
        self.padded_slacks = slacks + duals * kkt.squared_lengths(adjoint.data) / _STIFFEST

    def factorize(self, hessian: Floats, equality: Sparse, last_shift: float) -> float | None:
        """Correct the inertia: return about the least shift of the Hessian that gives descent."""
        weights = self.duals / self.padded_slacks
        self.kkt.assemble(hessian, equality.data, self.adjoint.data, weights)
        if self.kkt.factorize(0.0):
            return 0.0
        shift = max(last_shift / _SHIFT_FALL, _LEAST_SHIFT) if last_shift else _FIRST_SHIFT
        while not self.kkt.factorize(shift):
            shift *= _SHIFT_RISE
            if shift > _LARGEST_SHIFT or not seconds_left():
                return None
        self._nudge(shift)
        return shift

    def centred_direction(self, residuals: Residuals) -> Direction:
        """Return the Newton direction, with centrality correctors if a few limits cut it short."""
        best = self.direction(residuals, self.barrier)
        for _ in range(_CORRECTORS):
            if min(best.largest_step, best.largest_dual_step) > _LONG_ENOUGH:
                break
            slacks = self.slacks + _stretched(best.largest_step) * best.slacks
            products = slacks * (self.duals + _stretched(best.largest_dual_step) * best.duals)
            mean = max(self.barrier, float(products.mean()))
            change = np.clip(products, mean / _SPREAD, mean * _SPREAD) - products
            other = self.direction(residuals, best.target + np.maximum(change, -mean * _SPREAD))
            if (
                not other.largest_step * other.largest_dual_step
                > _LEAST_GAIN * best.largest_step * best.largest_dual_step
            ):
                break
            best = other
        return best

    def direction(self, residuals: Residuals, target: Floats | float) -> Direction:
        slacks, duals = self.slacks, self.duals
        pull = (target + duals * (residuals.inequalities - slacks)) / self.padded_slacks
        dx, d_equality, response = self.kkt.solve(
            -self.stationarity - self.adjoint @ pull, -residuals.equalities
        )
        d_duals = pull + response
        d_slacks = (target - slacks * d_duals) / duals - slacks
        lengths = self._largest_step(slacks, d_slacks), self._largest_step(duals, d_duals)
        return Direction(dx, d_slacks, d_equality, d_duals, target, *lengths)

    def _largest_step(self, values: Floats, step: Floats) -> float:
        """Return the step length that the fraction-to-the-boundary rule allows."""
        fraction = max(_TO_BOUNDARY, 1 - self.barrier)
        return fraction / max(fraction, float((-step / values).max(initial=0.0)))

    def _nudge(self, shift: float) -> None:
        """Break symmetry: two equal generators would get equal steps, even towards a saddle."""
        size = min(_NUDGE_OF_ERROR * largest(self.stationarity), _NUDGE_OF_SHIFT * shift)
        uneven = np.sin(np.arange(len(self.stationarity)))
        self.stationarity = self.stationarity + size * self.kkt.metric * uneven


def _stretched(largest_step: float) -> float:
    return min(1.0, _STRETCH * largest_step + _STRETCH_OFFSET)
