"""A conic program with Hermitian blocks, solved to the tolerance of the other solvers."""

from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Sparse
from opfcore.notes import note
from opfcore.solvers.conic.program import ConicProgram, ConicSolution
from opfcore.solvers.control import Interrupted, seconds_left
from opfcore.solvers.sdp.predictor_corrector import Errors, Iterate, PathFollower
from opfcore.solvers.sdp.program import Blocks, matrix_program, row_duals
from opfcore.solvers.status import Status

_TOLERANCE, _USABLE = 1e-8, 1e-5
_ANCHOR_BARRIER = 1e-2
"""The anchor is the first iterate of a cold solve whose barrier is below this."""
_STEP_BACK = 1e-2
"""The share of the way from the last solution to the anchor at which a solve begins."""
_MAX_ITERATIONS = 150
_PATIENCE, _PATIENCE_AT_THE_END = 12, 3
"""It gives up after this many steps without a better iterate, as on an infeasible program."""


@dataclass(frozen=True, eq=False)
class _Run:
    best: Iterate
    anchor: Iterate
    status: Status


class BlockSolver:
    """A solve starts near the solution of the one before, unless the program's size has changed."""

    def __init__(self, blocks: tuple[Blocks, ...]) -> None:
        self._blocks = blocks
        self._built: tuple[Sparse, PathFollower] | None = None
        self._last: _Run | None = None

    def solve(self, program: ConicProgram) -> ConicSolution:
        """It never says infeasible or unbounded: such a program ends as failed."""
        if self._built is None or self._built[0] is not program.matrix:
            if self._built and self._built[0].shape != program.matrix.shape:
                self._last = None
            self._built = program.matrix, PathFollower(matrix_program(program, self._blocks))
        path = self._built[1]
        path.program = replace(path.program, quadratic=program.quadratic)
        run = self._warm_run(program, path) or _follow(program, path, path.cold_start())
        self._last = run if run.status is Status.OPTIMAL else None
        return _solution(program, path, run.best, run.status)

    def _warm_run(self, program: ConicProgram, path: PathFollower) -> _Run | None:
        """None where a cold start is needed."""
        if self._last is None:
            return None
        run = _follow(program, path, _warm_start(self._last))
        ended = run.status in (Status.OPTIMAL, Status.LIMIT)
        return replace(run, anchor=self._last.anchor) if ended else None


def _warm_start(last: _Run) -> Iterate:
    """A solution lies on the cones' boundary, so step back towards a point well inside them."""
    pairs = zip(vars(last.best).values(), vars(last.anchor).values(), strict=True)
    return Iterate(*(near + _STEP_BACK * (far - near) for near, far in pairs))


def _follow(program: ConicProgram, path: PathFollower, at: Iterate) -> _Run:
    best, anchor, least, waited, status = at, at, np.inf, 0, Status.FAILED
    try:
        for _ in range(_MAX_ITERATIONS):
            if not seconds_left():
                status = Status.LIMIT
                break
            if (following := path.step(at, program.linear)) is None:
                break
            at, waited = following, waited + 1
            if path.barrier(anchor) >= _ANCHOR_BARRIER:
                anchor = at
            if (error := _error(path.errors(at, program.linear))) < least:
                best, least, waited = at, error, 0
            if least < _TOLERANCE or waited > (
                _PATIENCE if least > _USABLE else _PATIENCE_AT_THE_END
            ):
                break
    except KeyboardInterrupt:
        raise Interrupted(_solution(program, path, best, Status.LIMIT)) from None
    if least < _TOLERANCE:
        status = Status.OPTIMAL
    elif least < _USABLE and status is Status.FAILED:
        status = Status.INACCURATE
    return _Run(best, anchor, status)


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
