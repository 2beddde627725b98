"""The interior-point solver Clarabel (Goulart and Chen, 2024), called directly."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Ints, Sparse
from opfcore.notes import note
from opfcore.solvers.conic.program import Cones, ConicProgram, ConicSolution
from opfcore.solvers.control import Interrupted, log_iteration, seconds_left
from opfcore.solvers.status import Status

STATUSES = {
    "Solved": Status.OPTIMAL,
    "AlmostSolved": Status.INACCURATE,
    "PrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "AlmostPrimalInfeasible": Status.FAILED,
    "AlmostDualInfeasible": Status.FAILED,
    "MaxIterations": Status.LIMIT,
    "MaxTime": Status.LIMIT,
    "CallbackTerminated": Status.LIMIT,
    "NumericalError": Status.FAILED,
    "InsufficientProgress": Status.FAILED,
    "Unsolved": Status.FAILED,
}
_OF_THE_DUAL = {"PrimalInfeasible": "DualInfeasible", "DualInfeasible": "PrimalInfeasible"}
_TOLERANCE = 1e-8
_FINE_GOAL, _EXTRA_STEPS = 1e-10, 3


@dataclass(frozen=True)
class _Attempt:
    as_dual: bool
    regularization: float
    refine_steps: bool = True
    gap_goal: float = _TOLERANCE
    """A goal below the tolerance lowers the noise in the rank gap; the tolerance still suffices."""
    interrupted: threading.Event = field(default_factory=threading.Event)


_WITH_MATRICES = (
    _Attempt(True, 1e-6, gap_goal=_FINE_GOAL),
    _Attempt(False, 1e-7),
    _Attempt(True, 1e-5),
)
_WITHOUT_MATRICES = (_Attempt(False, 1e-8), _Attempt(True, 1e-8), _Attempt(True, 1e-7))
_QUICK = _Attempt(False, 1e-10, refine_steps=False)
"""This form is a third faster, and seldom falls short on up to `_QUICK_ROWS` rows."""
_QUICK_ROWS = 10_000


def solve_with_clarabel(program: ConicProgram) -> ConicSolution:
    """Try equivalent forms in turn, at the same tolerance, until one gives a verdict."""
    with _deferred_interrupt() as interrupted:
        solution = _first_verdict(program, interrupted)
    if interrupted.is_set():
        raise Interrupted(replace(solution, status=Status.LIMIT, ending=note("interrupted")))
    return solution


def _first_verdict(program: ConicProgram, interrupted: threading.Event) -> ConicSolution:
    best = None
    attempts = list(enumerate(_attempts(program)))
    if len(program.offset) >= _QUICK_ROWS:  # here a form that falls short again wastes minutes
        attempts.sort(key=lambda numbered: numbered[0] != program.likely_form)
    for form, attempt in attempts:
        goal = _FINE_GOAL if program.precise_duals else attempt.gap_goal
        attempt = replace(attempt, gap_goal=goal, interrupted=interrupted)
        try:
            solution = (_solve_dual if attempt.as_dual else _solve_primal)(program, attempt)
        except BaseException as error:
            # A Rust panic is a BaseException whose class cannot be imported.
            if type(error).__name__ != "PanicException":
                raise
            crash = note("solver_crashed", solver="Clarabel", error=f"it panicked ({error})")
            solution = ConicSolution(Status.FAILED, crash)
        if solution.status is Status.LIMIT and best and best.status is Status.INACCURATE:
            return best
        if solution.status not in (Status.INACCURATE, Status.FAILED):
            return replace(solution, form=form)
        if best is None or best.status is Status.FAILED:
            best = solution
    assert best is not None
    return best


def _attempts(program: ConicProgram) -> tuple[_Attempt, ...]:
    if program.variable_cones.semidefinite:
        return _WITH_MATRICES
    return (_QUICK, *_WITHOUT_MATRICES) if len(program.offset) < _QUICK_ROWS else _WITHOUT_MATRICES


def _solve_primal(program: ConicProgram, attempt: _Attempt) -> ConicSolution:
    matrix, offset = program.rows_with_variable_cones()
    cones = _cones(program.row_cones) + _cones(program.variable_cones)
    hessian = _diagonal(2 * program.quadratic)
    word, raw = _run((hessian, program.linear, matrix, offset, cones), attempt)
    return _solution(word, raw.x, min(raw.obj_val, raw.obj_val_dual), raw.z[: len(program.offset)])


def _solve_dual(program: ConicProgram, attempt: _Attempt) -> ConicSolution:
    """Solve the dual program, which has only matrix inequalities and converges better."""
    rows, width = program.matrix.shape
    curved = np.flatnonzero(program.quadratic)
    equalities = program.row_cones.zero
    matrix = _dual_rows(program, curved)
    cones = [
        *_cones(program.variable_cones),
        clarabel.ZeroConeT(width - program.variable_cones.size),
        *_cones(program.row_cones)[bool(equalities) :],
    ]
    diagonal = np.concatenate([np.zeros(rows), 2 * program.quadratic[curved]])
    linear = np.concatenate([program.offset, np.zeros(len(curved))])
    offset = np.concatenate([program.linear, np.zeros(rows - equalities)])
    word, raw = _run((_diagonal(diagonal), linear, matrix, offset, cones), attempt)
    word = _OF_THE_DUAL.get(word, word)
    return _solution(word, raw.z[:width], -max(raw.obj_val, raw.obj_val_dual), raw.x[:rows])


def _dual_rows(program: ConicProgram, curved: Ints) -> Sparse:
    """Build -[[A', curvature], [signs, 0]] from its entries, as stacking is slow."""
    primal, (height, width) = program.matrix.tocoo(), program.matrix.shape
    signed = np.arange(program.row_cones.zero, height)
    entries = (
        (primal.col, primal.row, primal.data),
        (curved, height + np.arange(len(curved)), 2 * program.quadratic[curved]),
        (width + np.arange(len(signed)), signed, np.ones(len(signed))),
    )
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csc_array((-values, (rows, columns)), (width + len(signed), height + len(curved)))


def _diagonal(values: Floats) -> Sparse:
    places, starts = np.flatnonzero(values), np.append(0, np.cumsum(values != 0))
    return sparse.csc_array((values[places], places, starts), shape=(len(values),) * 2)


def _solution(word: str, x: list[float], objective: float, duals: list[float]) -> ConicSolution:
    status = STATUSES[word]
    values = np.array(x) if status.has_values else None
    ending = note("solver_ended", solver="Clarabel", word=word)
    return ConicSolution(status, ending, values, objective, np.array(duals))


def _cones(cones: Cones) -> list[Any]:
    return [
        *([clarabel.ZeroConeT(cones.zero)] if cones.zero else []),
        *([clarabel.NonnegativeConeT(cones.nonnegative)] if cones.nonnegative else []),
        *map(clarabel.SecondOrderConeT, cones.second_order),
        *map(clarabel.PSDTriangleConeT, cones.semidefinite),
    ]


def _run(data: tuple[Any, ...], attempt: _Attempt) -> tuple[str, Any]:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.time_limit = seconds_left()
    settings.static_regularization_constant = attempt.regularization
    settings.iterative_refinement_enable = attempt.refine_steps
    settings.tol_feas = _TOLERANCE
    settings.tol_gap_abs = settings.tol_gap_rel = attempt.gap_goal
    settings.chordal_decomposition_enable = False  # the blocks are the cliques already
    settings.max_threads = 1  # parallel work is split by task
    solver = clarabel.DefaultSolver(*data, settings)
    extra_steps = 0

    def should_stop(info: Any) -> bool:
        nonlocal extra_steps
        log_iteration("Clarabel", info.iterations, info.cost_primal, info.res_primal, info.res_dual)
        extra_steps += _within_tolerance(info)
        return attempt.interrupted.is_set() or extra_steps > _EXTRA_STEPS

    solver.set_termination_callback(should_stop)
    raw = solver.solve()
    return "Solved" if _within_tolerance(solver.get_info()) else str(raw.status), raw


def _within_tolerance(info: Any) -> bool:
    """Apply Clarabel's own test for `Solved`, at its default tolerance."""
    worst = max(min(info.gap_abs, info.gap_rel), info.res_primal, info.res_dual)
    return bool(worst < _TOLERANCE and info.ktratio <= 1)


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Record Ctrl-C in an event, as Clarabel swallows what its callback raises."""
    interrupted = threading.Event()
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
