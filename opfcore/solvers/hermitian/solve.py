"""A conic program with Hermitian blocks, solved to the tolerance of the other solvers."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Sparse
from opfcore.notes import note
from opfcore.solvers.deadline import seconds_left
from opfcore.solvers.hermitian.path import Errors, Iterate, PathFollower
from opfcore.solvers.hermitian.program import Blocks, matrix_program, row_duals
from opfcore.solvers.interruption import Interrupted
from opfcore.solvers.program import ConicProgram, ConicSolution
from opfcore.solvers.status import Status

_TOLERANCE = 1e-8
_STEP_BACK = 1e-4
"""The share of the way from the last solution to the cold start at which a solve begins."""
_MAX_ITERATIONS = 150
_PATIENCE = 12
"""It gives up after this many steps without a better iterate, as on an infeasible program."""


class BlockSolver:
    """For programs that differ little: each starts near the solution of the one before."""

    def __init__(self, blocks: tuple[Blocks, ...]) -> None:
        self._blocks = blocks
        self._built: tuple[Sparse, PathFollower] | None = None
        self._last: Iterate | None = None

    def solve(self, program: ConicProgram) -> ConicSolution:
        """It never says infeasible or unbounded: such a program ends as failed."""
        if self._built is None or self._built[0] is not program.matrix:
            self._built = program.matrix, PathFollower(matrix_program(program, self._blocks))
        path, last = self._built[1], self._last
        path.program = replace(path.program, quadratic=program.quadratic)
        cold = path.cold_start()
        starts = (
            [cold] if last is None or len(last.x) != len(cold.x) else [_blend(last, cold), cold]
        )
        for start in starts:
            best, status = _follow(program, path, start)
            if status is not Status.FAILED:
                break
        self._last = best if status is Status.OPTIMAL else None
        return _solution(program, path, best, status)


def _blend(solution: Iterate, cold: Iterate) -> Iterate:
    """A solution lies on the cones' boundary, so step back towards the cold start."""
    pairs = zip(vars(solution).values(), vars(cold).values(), strict=True)
    return Iterate(*(near + _STEP_BACK * (far - near) for near, far in pairs))


def _follow(program: ConicProgram, path: PathFollower, at: Iterate) -> tuple[Iterate, Status]:
    best, least, waited, status = at, np.inf, 0, Status.FAILED
    try:
        for _ in range(_MAX_ITERATIONS):
            if not seconds_left():
                status = Status.LIMIT
                break
            if (following := path.step(at, program.linear)) is None:
                break
            at, waited = following, waited + 1
            if (error := _error(path.errors(at, program.linear))) < least:
                best, least, waited = at, error, 0
            if least < _TOLERANCE or waited > _PATIENCE:
                break
    except KeyboardInterrupt:
        raise Interrupted(_solution(program, path, best, Status.LIMIT)) from None
    return best, Status.OPTIMAL if least < _TOLERANCE else status


def _error(errors: Errors) -> float:
    gap = max(errors.complementarity, abs(errors.objective - errors.dual_objective))
    return max(gap / max(abs(errors.objective), 1.0), errors.primal, errors.dual)


def _solution(
    program: ConicProgram, path: PathFollower, at: Iterate, status: Status
) -> ConicSolution:
    errors = path.errors(at, program.linear)
    return ConicSolution(
        status,
        note("own_solver_ended", status=status.value),
        at.x if status.has_values else None,
        min(errors.objective, errors.dual_objective),
        row_duals(program, at.equality_duals, at.duals),
    )
