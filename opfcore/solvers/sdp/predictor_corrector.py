"""The primal-dual method with Mehrotra's predictor and corrector, one step at a time."""

from dataclasses import dataclass
from itertools import pairwise
from operator import is_
from typing import TypeAlias

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats
from opfcore.solvers.sdp.cones import BlocksAt, SignsAt
from opfcore.solvers.sdp.newton import NewtonSystem
from opfcore.solvers.sdp.pairs import PairsAt
from opfcore.solvers.sdp.program import Blocks, MatrixProgram

_Residuals: TypeAlias = tuple[Floats, Floats, Floats]
"""Of the slacks, of the equalities and of the dual equations."""

_REFINEMENTS = 6
_EQUALITY_FLOOR = 1e-3
"""As a share of the barrier."""
_FIRST_DUALS = 3.0
_CAUTIOUS, _BOLD = 0.9, 0.99
"""The share of the way to the boundary that is taken, after a short and after a full predictor."""


@dataclass(frozen=True, eq=False)
class Iterate:
    x: Floats
    slacks: Floats
    """Of the inequalities, then of each set of blocks."""
    equality_duals: Floats
    duals: Floats
    """In the order of the slacks."""


@dataclass(frozen=True)
class Errors:
    """How far an iterate is from a solution."""

    objective: float
    dual_objective: float
    complementarity: float
    primal: float
    dual: float
    """As a share of the largest term in its equations."""


class PathFollower:
    """Steps need no feasible start, and the objective may change between them."""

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
        self._measured: tuple[Iterate, Floats, Floats, _Residuals] | None = None

    def cold_start(self) -> Iterate:
        program = self.program
        x, equality_duals = np.zeros(len(program.linear)), np.zeros(len(program.equal_to))
        return Iterate(x, self._identity, equality_duals, _FIRST_DUALS * self._identity)

    def barrier(self, at: Iterate) -> float:
        """The mean product of a slack and its multiplier."""
        return float(at.slacks @ at.duals / self._degree)

    def errors(self, at: Iterate, linear: Floats) -> Errors:
        of_slacks, of_equalities, of_duals = self._residuals(at, linear)
        curved = self.program.quadratic @ at.x**2
        return Errors(
            objective=float(linear @ at.x + curved),
            dual_objective=float(
                -self.program.equal_to @ at.equality_duals - self._offset @ at.duals - curved
            ),
            complementarity=float(at.slacks @ at.duals),
            primal=max(_largest(of_slacks), _largest(of_equalities)),
            dual=_largest(of_duals) / max(_largest(self._row_sizes * at.equality_duals), 1.0),
        )

    def step(self, at: Iterate, linear: Floats) -> Iterate | None:
        """The next iterate; None where rounding allows no further one."""
        try:
            with np.errstate(all="ignore"):
                return self._step(at, linear)
        except np.linalg.LinAlgError:
            return None

    def _step(self, at: Iterate, linear: Floats) -> Iterate | None:
        signs, *of_blocks = self._places
        self._cones = [SignsAt(at.slacks[signs], at.duals[signs])]
        for blocks, place in zip(self.program.blocks, of_blocks, strict=True):
            self._cones.append(_blocks_at(blocks, at.slacks[place], at.duals[place]))
        barrier = self.barrier(at)
        hessians = [cone.hessian() for cone in self._cones]
        if not self._newton.factorize(
            self.program.quadratic, hessians, _EQUALITY_FLOOR * min(barrier, 1e-3)
        ):
            return None
        of_slacks, of_equalities, of_duals = self._residuals(at, linear)
        drift = self._response(of_slacks)

        def direction(target: Floats, allowed: float) -> Iterate:
            right = np.concatenate([self._from_duals @ (target - drift) - of_duals, -of_equalities])
            solution, response = self._solve(right, allowed)
            dx, d_equality = solution[: len(at.x)], solution[len(at.x) :]
            return Iterate(
                dx, self._to_slacks @ dx + of_slacks, d_equality, target - drift - response
            )

        predicted = direction(-at.duals, np.inf)
        primal, dual = self._lengths(predicted, 1.0)
        slacks, duals = at.slacks + primal * predicted.slacks, at.duals + dual * predicted.duals
        reached = float(slacks @ duals / self._degree)
        power = max(1.0, 3 * min(primal, dual) ** 2)
        centring = min(1.0, max(reached / barrier, 0.0) ** power)
        target = np.concatenate(
            [
                centring * barrier * cone.inverse
                - cone.second_order(predicted.slacks[place], predicted.duals[place])
                for cone, place in zip(self._cones, self._places, strict=True)
            ]
        )
        allowed = 0.1 * max(*(float(np.linalg.norm(r)) for r in (of_duals, of_equalities)), barrier)
        step = direction(target - at.duals, allowed)
        primal, dual = self._lengths(step, _CAUTIOUS + (_BOLD - _CAUTIOUS) * min(primal, dual))
        return Iterate(
            at.x + primal * step.x,
            at.slacks + primal * step.slacks,
            at.equality_duals + dual * step.equality_duals,
            at.duals + dual * step.duals,
        )

    def _residuals(self, at: Iterate, linear: Floats) -> _Residuals:
        """Kept, since a step needs what `errors` has just computed."""
        program = self.program
        asked = at, linear, program.quadratic
        if self._measured is None or not all(map(is_, self._measured, asked)):
            gradient = linear + 2 * program.quadratic * at.x
            of_multipliers = self._from_equality_duals @ at.equality_duals
            residuals = (
                self._offset + self._to_slacks @ at.x - at.slacks,
                program.equalities @ at.x - program.equal_to,
                gradient + of_multipliers - self._from_duals @ at.duals,
            )
            self._measured = *asked, residuals
        return self._measured[-1]

    def _response(self, step: Floats) -> Floats:
        parts = zip(self._cones, self._places, strict=True)
        return np.concatenate([cone.response(step[place]) for cone, place in parts])

    def _solve(self, right: Floats, allowed: float) -> tuple[Floats, Floats]:
        """By conjugate residuals. Gives the solution and the cones' response to it."""
        program, count = self.program, len(self.program.linear)

        def tried(residual: Floats) -> tuple[Floats, Floats, Floats]:
            step = self._newton.solve(residual)
            dx = step[:count]
            response = self._response(self._to_slacks @ dx)
            top = self._from_duals @ response + self._from_equality_duals @ step[count:]
            effect = np.concatenate([top + 2 * program.quadratic * dx, program.equalities @ dx])
            return step, response, effect

        if allowed == np.inf:
            solution = self._newton.solve(right)
            return solution, self._response(self._to_slacks @ solution[:count])
        solution, response, effect = tried(right)
        residual = right - effect
        earlier: list[tuple[Floats, ...]] = []
        while np.linalg.norm(residual) > allowed and len(earlier) < _REFINEMENTS:
            new: tuple[Floats, ...] = tried(residual)
            for old in earlier:
                overlap = old[2] @ new[2]
                new = tuple(a - overlap * b for a, b in zip(new, old, strict=True))
            size = np.linalg.norm(new[2])
            earlier.append(new := tuple(part / size for part in new))
            share = new[2] @ residual
            solution, response = solution + share * new[0], response + share * new[1]
            residual = residual - share * new[2]
        return solution, response

    def _lengths(self, step: Iterate, fraction: float) -> tuple[float, float]:
        """Of the primal and of the dual step: that fraction of the way to a cone's boundary."""
        parts = zip(self._cones, self._places, strict=True)
        nearness = [cone.nearness(step.slacks[place], step.duals[place]) for cone, place in parts]
        primal, dual = (fraction / np.maximum(np.max(nearness, axis=0), fraction)).tolist()
        return primal, dual


def _blocks_at(blocks: Blocks, slacks: Floats, duals: Floats) -> PairsAt | BlocksAt:
    if blocks.order == 2 and blocks.basis is None:
        return PairsAt(slacks, duals)
    return BlocksAt(blocks, slacks, duals)


def _largest(values: Floats) -> float:
    return float(abs(values).max(initial=0.0))
