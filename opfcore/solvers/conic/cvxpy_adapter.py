"""Any solver that CVXPY finds installed, with our statuses, the time limit and Ctrl-C."""

import math
import warnings
from collections.abc import Callable
from itertools import groupby
from typing import Any

import cvxpy
import numpy as np

from opfcore.arrays import Floats
from opfcore.notes import Note, note
from opfcore.settings import CVXPY_PREFIX
from opfcore.solvers.conic import scs_adapter
from opfcore.solvers.conic.program import Cones, ConicProgram, ConicSolution
from opfcore.solvers.control import is_logging, printing_to_log, seconds_left
from opfcore.solvers.status import Status

cp: Any = cvxpy  # its atoms carry no types
STATUSES = {
    cp.OPTIMAL: Status.OPTIMAL,
    cp.OPTIMAL_INACCURATE: Status.INACCURATE,
    cp.INFEASIBLE: Status.INFEASIBLE,
    cp.UNBOUNDED: Status.UNBOUNDED,
    cp.USER_LIMIT: Status.LIMIT,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "CLARABEL": {"static_regularization_constant": 1e-7, "chordal_decomposition_enable": False},
    "SCS": {"eps": scs_adapter.TOLERANCE, "max_iters": scs_adapter.MAX_ITERATIONS},
}
_TIME_LIMITS: dict[str, Callable[[float], dict[str, Any]]] = {
    "CLARABEL": lambda seconds: {"time_limit": seconds},
    "SCS": lambda seconds: {"time_limit_secs": seconds},
    "MOSEK": lambda seconds: {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
    "GUROBI": lambda seconds: {"TimeLimit": seconds},
    "COPT": lambda seconds: {"TimeLimit": seconds},
}
"""CVXPY has no time limit of its own. A solver not listed here runs to its end."""


def solve_problem(problem: Any, solver: str) -> tuple[Status, Note]:
    """Solve a `cvxpy.Problem`, which then holds whatever values and multipliers there are."""
    name = solver.removeprefix(CVXPY_PREFIX).upper()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status says it
            _run(problem, name)
    except TimeoutError:
        return Status.LIMIT, note("time_limit")
    except BaseException as error:
        # A Rust panic is a BaseException whose class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        return Status.FAILED, note("solver_crashed", solver=name, error=str(error))
    status = STATUSES.get(problem.status, Status.FAILED)
    if status in (Status.INACCURATE, Status.LIMIT, Status.FAILED) and not seconds_left():
        return Status.LIMIT, note("time_limit")
    return status, note("solver_ended", solver=name, word=problem.status)


def _run(problem: Any, solver: str) -> None:
    """Take the steps of `problem.solve`, giving the solver the time left after compiling."""
    options = dict(_OPTIONS.get(solver, {}))
    _require_time()
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=options)
    _require_time()
    if math.isfinite(left := seconds_left()) and solver in _TIME_LIMITS:
        options |= _TIME_LIMITS[solver](max(left, 1e-3))
    with printing_to_log():
        raw = chain.solve_via_data(problem, data, verbose=is_logging(), solver_opts=options)
    if solver == "SCS" and raw["info"]["status_val"] == scs_adapter.INTERRUPTED:
        raise KeyboardInterrupt
    problem.unpack_results(raw, chain, inverse)


def _require_time() -> None:
    if not seconds_left():
        raise TimeoutError


def solve_with_cvxpy(program: ConicProgram, solver: str) -> ConicSolution:
    x = cp.Variable(len(program.linear))
    rows = _in_cones(program.offset - program.matrix @ x, program.row_cones)
    objective = program.linear @ x + program.quadratic @ cp.square(x)
    problem = cp.Problem(cp.Minimize(objective), rows + _in_cones(x, program.variable_cones))
    status, ending = solve_problem(problem, solver)
    if any(variable.value is None for row in rows for variable in row.dual_variables):
        return ConicSolution(status, ending)
    duals = np.concatenate([_duals(row) for row in rows])
    values = x.value if status.has_values else None
    return ConicSolution(status, ending, values, problem.value, duals)


def _in_cones(vector: Any, cones: Cones) -> list[Any]:
    start = cones.zero + cones.nonnegative
    constraints = [-vector[: cones.zero] == 0] if cones.zero else []
    if cones.nonnegative:
        constraints.append(vector[cones.zero : start] >= 0)
    for size, run in groupby(cones.second_order):
        end = start + size * len(list(run))
        by_column = cp.reshape(vector[start:end], (size, -1), order="F")
        constraints.append(cp.SOC(by_column[0], by_column[1:]))
        start = end
    for order in cones.semidefinite:
        end = start + order * (order + 1) // 2
        constraints.append(_symmetric(vector[start:end], order) >> 0)
        start = end
    return constraints


def _symmetric(triangle: Any, order: int) -> Any:
    row, column = np.indices((order, order))
    low, high = np.minimum(row, column), np.maximum(row, column)
    entries = cp.reshape(triangle[(high * (high + 1) // 2 + low).ravel()], row.shape, order="C")
    return cp.multiply(np.where(row == column, 1.0, 0.5**0.5), entries)


def _duals(constraint: Any) -> Floats:
    if isinstance(constraint, cp.SOC):
        head, tail = constraint.dual_value
        return np.vstack([head, np.reshape(tail, (-1, head.size))]).ravel(order="F")
    return np.ravel(constraint.dual_value)
