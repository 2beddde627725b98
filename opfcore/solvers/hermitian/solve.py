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

_TOLERANCE, _USABLE = 1e-8, 1e-5
_STEP_BACK = 1e-4
"""The share of the way from the last solution to the cold start at which a solve begins."""
_MAX_ITERATIONS = 150
_PATIENCE, _PATIENCE_AT_THE_END = 12, 3
"""It gives up after this many steps without a better iterate, as on an infeasible program."""


class BlockSolver:
    """Where only the objective has changed, a solve starts near the solution of the one before."""

    def __init__(self, blocks: tuple[Blocks, ...]) -> None:
        self._blocks = blocks
        self._built: tuple[Sparse, PathFollower] | None = None
        self._last: Iterate | None = None

    def solve(self, program: ConicProgram) -> ConicSolution:
        """It never says infeasible or unbounded: such a program ends as failed."""
        if self._built is None or self._built[0] is not program.matrix:
            self._built = program.matrix, PathFollower(matrix_program(program, self._blocks))
            self._last = None
        path, last = self._built[1], self._last
        path.program = replace(path.program, quadratic=program.quadratic)
        cold = path.cold_start()
        starts = [cold] if last is None else [_blend(last, cold), cold]
        for start in starts:
            best, status = _follow(program, path, start)
            if status in (Status.OPTIMAL, Status.LIMIT):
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
            if least < _TOLERANCE or waited > (
                _PATIENCE if least > _USABLE else _PATIENCE_AT_THE_END
            ):
                break
    except KeyboardInterrupt:
        raise Interrupted(_solution(program, path, best, Status.LIMIT)) from None
    if least < _TOLERANCE:
        return best, Status.OPTIMAL
    return best, Status.INACCURATE if least < _USABLE and status is Status.FAILED else status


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
