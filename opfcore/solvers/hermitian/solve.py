"""A conic program with Hermitian blocks, solved to the tolerance of the other solvers."""

import numpy as np

from opfcore.notes import note
from opfcore.solvers.deadline import seconds_left
from opfcore.solvers.hermitian.path import Errors, Iterate, PathFollower
from opfcore.solvers.hermitian.program import Blocks, matrix_program, row_duals
from opfcore.solvers.interruption import Interrupted
from opfcore.solvers.program import ConicProgram, ConicSolution
from opfcore.solvers.status import Status

_TOLERANCE = 1e-8
_GOAL = 1e-9
"""Steps go on to here if they can, which lowers the noise in the rank gap."""
_MAX_ITERATIONS = 150
_PATIENCE = 12
"""It gives up after this many steps without a better iterate, as on an infeasible program."""


def solve_with_blocks(program: ConicProgram, blocks: tuple[Blocks, ...]) -> ConicSolution:
    """It never says infeasible or unbounded: such a program ends as failed."""
    path = PathFollower(matrix_program(program, blocks))
    best = at = path.cold_start()
    least, waited, status = np.inf, 0, Status.FAILED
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
            if least < _GOAL or waited > (0 if least < _TOLERANCE else _PATIENCE):
                break
    except KeyboardInterrupt:
        raise Interrupted(_solution(program, path, best, Status.LIMIT)) from None
    return _solution(program, path, best, Status.OPTIMAL if least < _TOLERANCE else status)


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
