"""The primal-dual interior-point method with Mehrotra's (1992) predictor and corrector.

It solves   minimize c'x + x'Qx   subject to   E x = b,   s = h + G x in a cone.
With multipliers y of the equalities and z of the cone, each step is Newton's for

    c + 2Qx + E'y - G'z = 0,     E x = b,     s = h + G x,     s z = barrier I,

while the barrier falls to zero. The direction is HKM (see `cones`). The centring rule and the step
lengths are those of SDPT3 (Toh, Todd and Tütüncü, 1999). No iterate need be feasible.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats
from opfcore.solvers.control import log_iteration, seconds_left
from opfcore.solvers.refinement import largest, length, refined_solution
from opfcore.solvers.sdp.cones import BlocksAt, SignsAt
from opfcore.solvers.sdp.newton import NewtonSystem
from opfcore.solvers.sdp.pairs import PairsAt
from opfcore.solvers.sdp.program import Blocks, MatrixProgram

_REFINEMENTS = 6
_EQUALITY_REGULARIZATION = 1e-3
"""The static regularization of the equalities, as a share of the barrier."""
_FIRST_DUALS = 3.0
_CAUTIOUS, _BOLD = 0.9, 0.99
"""The share of the way to the boundary that is taken, after a short and after a full predictor."""


@dataclass(frozen=True, eq=False)
class Iterate:
    x: Floats
    slacks: Floats
    """The slacks of the inequalities, then those of each set of blocks."""
    equality_duals: Floats
    duals: Floats
    """The multipliers of the cones, in the order of the slacks."""


class _Residuals(NamedTuple):
    slacks: Floats
    equalities: Floats
    stationarity: Floats


@dataclass(frozen=True, eq=False)
class Measured:
    """An iterate, and how far it is from a solution."""

    at: Iterate
    objective: float
    dual_objective: float
    complementarity: float
    primal_residual: float
    dual_residual: float
    """The largest error in stationarity, as a share of the largest term of the equalities."""


class PredictorCorrector:
    def __init__(self, program: MatrixProgram) -> None:
        self.program = program
        maps = [(-program.inequalities, program.at_most), *(b.in_basis for b in program.blocks)]
        self._to_slacks = sparse.vstack([matrix for matrix, _ in maps], format="csr")
        self._offset = np.concatenate([offset for _, offset in maps])
        self._from_duals = self._to_slacks.T.tocsr()
        self._from_equality_duals = program.equalities.T.tocsr()
        ends = np.cumsum([0, *(len(offset) for _, offset in maps)]).tolist()
        self._places = [slice(*pair) for pair in pairwise(ends)]
        identities = [
            np.tile(np.eye(b.order).ravel(), len(b.offset) // b.order**2) for b in program.blocks
        ]
        self._identity = np.concatenate([np.ones(len(program.at_most)), *identities])
        self._degree = float(self._identity.sum())
        self._newton = NewtonSystem(program)
        self._row_sizes = abs(program.equalities).max(axis=1).toarray()
        self._cones: list[SignsAt | PairsAt | BlocksAt] = []

    def cold_start(self) -> Iterate:
        program = self.program
        x, equality_duals = np.zeros(len(program.linear)), np.zeros(len(program.equal_to))
        return Iterate(x, self._identity, equality_duals, _FIRST_DUALS * self._identity)

    def barrier(self, slacks: Floats, duals: Floats) -> float:
        """Return the mean product of a slack and its multiplier."""
        return float(slacks @ duals / self._degree)

    def iterates(
        self, at: Iterate, most: int, linear_at: Callable[[Floats], Floats] | None = None
    ) -> Iterator[Measured]:
        """Yield each iterate, until the time is up or rounding allows no further step.

        The caller decides when to stop. `linear_at(x)` may give each step an objective of its own.
        """
        linear = self.program.linear
        residuals = self._residuals(at, linear)
        for number in range(1, most + 1):
            if linear_at is not None:
                linear = linear_at(at.x)
                residuals = self._residuals(at, linear)
            if not seconds_left():
                return
            try:
                with np.errstate(all="ignore"):
                    at = self._step(at, residuals)
            except np.linalg.LinAlgError:
                return
            residuals = self._residuals(at, linear)
            now = self._measured(at, linear, residuals)
            log_iteration(
                "SDP solver", number, now.objective, now.primal_residual, now.dual_residual
            )
            yield now

    def _step(self, at: Iterate, residuals: _Residuals) -> Iterate:
        # 1. Linearize s z = barrier I, and factorize the Newton matrix. Both solves share it.
        barrier = self.barrier(at.slacks, at.duals)
        self._factorize(at, barrier)
        drift = self._response(residuals.slacks)  # what closing s = h + G x takes from z

        # 2. Predictor: the affine step, which aims at a barrier of zero.
        affine = self._direction(residuals, -at.duals - drift, accuracy=None)
        primal, dual = self._step_lengths(affine, 1.0)

        # 3. Centring: the less the affine step would lower the barrier, the more of it is kept.
        reached = self.barrier(at.slacks + primal * affine.slacks, at.duals + dual * affine.duals)
        power = max(1.0, 3 * min(primal, dual) ** 2)
        centring = min(1.0, max(reached / barrier, 0.0) ** power)

        # 4. Corrector: aim at that barrier, less the second-order term that the predictor left out.
        target = np.concatenate(
            [
                centring * barrier * cone.inverse
                - cone.second_order(affine.slacks[place], affine.duals[place])
                for cone, place in zip(self._cones, self._places, strict=True)
            ]
        )
        accuracy = 0.1 * max(length(residuals.stationarity), length(residuals.equalities), barrier)
        step = self._direction(residuals, target - at.duals - drift, accuracy)

        # 5. Go most of the way to the boundary of the cones, the further after a good predictor.
        fraction = _CAUTIOUS + (_BOLD - _CAUTIOUS) * min(primal, dual)
        primal, dual = self._step_lengths(step, fraction)
        return Iterate(
            at.x + primal * step.x,
            at.slacks + primal * step.slacks,
            at.equality_duals + dual * step.equality_duals,
            at.duals + dual * step.duals,
        )

    def _factorize(self, at: Iterate, barrier: float) -> None:
        signs, *of_blocks = self._places
        self._cones = [SignsAt(at.slacks[signs], at.duals[signs])]
        for blocks, place in zip(self.program.blocks, of_blocks, strict=True):
            self._cones.append(_blocks_at(blocks, at.slacks[place], at.duals[place]))
        hessians = [cone.hessian() for cone in self._cones]
        regularization = _EQUALITY_REGULARIZATION * min(barrier, 1e-3)
        self._newton.factorize(self.program.quadratic, hessians, regularization)

    def _direction(self, residuals: _Residuals, pull: Floats, accuracy: float | None) -> Iterate:
        """Solve the Newton equations with dz = `pull` - response(G dx), refined to `accuracy`."""
        of_variables = self._from_duals @ pull - residuals.stationarity
        right, count = np.concatenate([of_variables, -residuals.equalities]), len(of_variables)
        if accuracy is None:
            solution = self._newton.solve(right)
            response = self._response(self._to_slacks @ solution[:count])
        else:
            both = refined_solution(self._trial_solution, right, accuracy, _REFINEMENTS)
            solution, response = both[: len(right)], both[len(right) :]
        dx = solution[:count]
        return Iterate(
            dx, self._to_slacks @ dx + residuals.slacks, solution[count:], pull - response
        )

    def _trial_solution(self, right: Floats) -> tuple[Floats, Floats]:
        """Return the factorization's solution with the cones' response, and its true right side."""
        program, step = self.program, self._newton.solve(right)
        dx, dy = step[: len(program.linear)], step[len(program.linear) :]
        response = self._response(self._to_slacks @ dx)
        of_duals = self._from_duals @ response + self._from_equality_duals @ dy
        effect = np.concatenate([of_duals + 2 * program.quadratic * dx, program.equalities @ dx])
        return np.concatenate([step, response]), effect

    def _response(self, slack_step: Floats) -> Floats:
        """Return by how much the multipliers fall when the slacks take this step."""
        parts = zip(self._cones, self._places, strict=True)
        return np.concatenate([cone.response(slack_step[place]) for cone, place in parts])

    def _step_lengths(self, step: Iterate, fraction: float) -> tuple[float, float]:
        """Return the primal and the dual length that go this fraction of the way to a boundary."""
        parts = zip(self._cones, self._places, strict=True)
        inverses = [cone.inverse_steps(step.slacks[at], step.duals[at]) for cone, at in parts]
        primal, dual = (fraction / np.maximum(np.max(inverses, axis=0), fraction)).tolist()
        return primal, dual

    def _residuals(self, at: Iterate, linear: Floats) -> _Residuals:
        program = self.program
        gradient = linear + 2 * program.quadratic * at.x
        of_equalities = self._from_equality_duals @ at.equality_duals
        return _Residuals(
            slacks=self._offset + self._to_slacks @ at.x - at.slacks,
            equalities=program.equalities @ at.x - program.equal_to,
            stationarity=gradient + of_equalities - self._from_duals @ at.duals,
        )

    def _measured(self, at: Iterate, linear: Floats, residuals: _Residuals) -> Measured:
        curved = self.program.quadratic @ at.x**2
        of_constants = self.program.equal_to @ at.equality_duals + self._offset @ at.duals
        dual_size = max(largest(self._row_sizes * at.equality_duals), 1.0)
        return Measured(
            at=at,
            objective=float(linear @ at.x + curved),
            dual_objective=float(-of_constants - curved),
            complementarity=float(at.slacks @ at.duals),
            primal_residual=max(largest(residuals.slacks), largest(residuals.equalities)),
            dual_residual=largest(residuals.stationarity) / dual_size,
        )


def _blocks_at(blocks: Blocks, slacks: Floats, duals: Floats) -> PairsAt | BlocksAt:
    if blocks.order == 2 and blocks.basis is None:
        return PairsAt(slacks, duals)
    return BlocksAt(blocks, slacks, duals)
