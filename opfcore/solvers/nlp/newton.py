"""The direction of one interior-point step."""

from typing import NamedTuple

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.solvers.control import seconds_left
from opfcore.solvers.nlp.kkt import KktSystem
from opfcore.solvers.nlp.problem import largest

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
"""It pulls each product of slack and multiplier to within this factor of their mean."""
_LEAST_GAIN = 1.02


class Direction(NamedTuple):
    x: Floats
    slacks: Floats
    equality_duals: Floats
    duals: Floats
    target: Floats | float
    """The products of slack and multiplier that it aims at."""
    reach: float
    """The longest step that keeps the slacks positive."""
    dual_reach: float


class Residuals(NamedTuple):
    equalities: Floats
    inequalities: Floats
    """With their slacks added."""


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
        """`adjoint` is the transposed Jacobian of the inequalities."""
        self.kkt, self.stationarity, self.adjoint = kkt, stationarity, adjoint
        self.slacks, self.duals, self.barrier = slacks, duals, barrier
        # A limit gives way a little while its multiplier changes, and not once that has settled.
        self.padded_slacks = slacks + duals * kkt.squared_lengths(adjoint.data) / _STIFFEST

    def factorize(self, hessian: Floats, equality: Sparse, last_shift: float) -> float | None:
        """About the least shift of the Hessian that makes the step one of descent."""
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
        """Where a few limits cut the step short, further solves steer away from those."""
        best = self.direction(residuals, self.barrier)
        for _ in range(_CORRECTORS):
            if min(best.reach, best.dual_reach) > _LONG_ENOUGH:
                break
            slacks = self.slacks + _stretched(best.reach) * best.slacks
            products = slacks * (self.duals + _stretched(best.dual_reach) * best.duals)
            mean = max(self.barrier, float(products.mean()))
            change = np.clip(products, mean / _SPREAD, mean * _SPREAD) - products
            other = self.direction(residuals, best.target + np.maximum(change, -mean * _SPREAD))
            if not other.reach * other.dual_reach > _LEAST_GAIN * best.reach * best.dual_reach:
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
        reaches = self._reach(slacks, d_slacks), self._reach(duals, d_duals)
        return Direction(dx, d_slacks, d_equality, d_duals, target, *reaches)

    def _reach(self, values: Floats, step: Floats) -> float:
        fraction = max(_TO_BOUNDARY, 1 - self.barrier)
        return fraction / max(fraction, float((-step / values).max(initial=0.0)))

    def _nudge(self, shift: float) -> None:
        """Two equal generators get equal steps for ever, even where that leads to a saddle."""
        size = min(_NUDGE_OF_ERROR * largest(self.stationarity), _NUDGE_OF_SHIFT * shift)
        uneven = np.sin(np.arange(len(self.stationarity)))
        self.stationarity = self.stationarity + size * self.kkt.metric * uneven


def _stretched(reach: float) -> float:
    return min(1.0, _STRETCH * reach + _STRETCH_OFFSET)
