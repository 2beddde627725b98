"""The first-order solver SCS (O'Donoghue et al., 2016). It is slower and less accurate here."""

import math

import numpy as np
from scipy import sparse

from opfcore.arrays import Ints
from opfcore.notes import note
from opfcore.solvers.conic.program import ConicProgram, ConicSolution
from opfcore.solvers.control import Interrupted, is_logging, printing_to_log, seconds_left
from opfcore.solvers.status import Status

TOLERANCE = 1e-8
MAX_ITERATIONS = 50_000
INTERRUPTED = -5
STATUSES = {
    1: Status.OPTIMAL,
    2: Status.INACCURATE,
    -1: Status.UNBOUNDED,
    -2: Status.INFEASIBLE,
    -6: Status.LIMIT,
    -7: Status.LIMIT,
}
# SCS calls whatever it holds at its iteration limit "inaccurate", however far off it is.
_USABLE_RESIDUAL = 1e-3


def solve_with_scs(program: ConicProgram) -> ConicSolution:
    import scs

    rows, variables = program.row_cones, program.variable_cones
    matrix, offset = program.rows_with_variable_cones()
    order = _row_order(len(offset), variables.semidefinite)
    data = {
        "P": sparse.csc_matrix(sparse.diags_array(2 * program.quadratic)),
        "A": sparse.csc_matrix(matrix[order]),
        "b": offset[order],
        "c": program.linear,
    }
    cones = {
        "z": rows.zero,
        "l": rows.nonnegative,
        "q": [*rows.second_order, *variables.second_order],
        "s": list(variables.semidefinite),
    }
    left = seconds_left()
    with printing_to_log():  # it prints a failure even when told to be quiet
        raw = scs.solve(
            data,
            cones,
            verbose=is_logging(),
            eps_abs=TOLERANCE,
            eps_rel=TOLERANCE,
            max_iters=MAX_ITERATIONS,
            time_limit_secs=0.0 if math.isinf(left) else max(left, 1e-3),
        )
    info, duals = raw["info"], raw["y"][: len(program.offset)]
    if info["status_val"] == INTERRUPTED:
        raise Interrupted(ConicSolution(Status.LIMIT, note("interrupted"), duals=duals))
    status = STATUSES.get(info["status_val"], Status.FAILED)
    gap = info["gap"] / max(1.0, abs(info["pobj"]))
    if (
        status is Status.INACCURATE
        and not max(info["res_pri"], info["res_dual"], gap) < _USABLE_RESIDUAL
    ):
        status = Status.LIMIT
    values = raw["x"] if status.has_values else None
    ending = note("solver_ended", solver="SCS", word=info["status"])
    if status is Status.LIMIT:
        ending = note("solver_at_limit", solver="SCS")
    return ConicSolution(status, ending, values, min(info["pobj"], info["dobj"]), duals)


def _row_order(count: int, semidefinite: tuple[int, ...]) -> Ints:
    """Reorder the rows for SCS, which lists an upper triangle by rows, not by columns."""
    start = count - sum(order * (order + 1) // 2 for order in semidefinite)
    pieces = [np.arange(start)]
    for order in semidefinite:
        row, column = np.triu_indices(order)
        pieces.append(start + column * (column + 1) // 2 + row)
        start += len(row)
    return np.concatenate(pieces)
