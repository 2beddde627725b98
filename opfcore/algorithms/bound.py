"""Lower bounds on the cost, from a relaxation without penalty."""

import time

import numpy as np

from opfcore.algorithms.checked_solve import CheckedSolve, checked_solve
from opfcore.algorithms.infeasibility import infeasible_by_data
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.relaxation.formulation import formulate
from opfcore.results import Bound
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.interruption import Interrupted
from opfcore.solvers.status import Status

_WELL_SHORT = 1e-4


def lower_bound(network: Network, cone: str, solver: str = DEFAULT_SOLVER) -> Bound:
    """Ctrl-C raises `Interrupted`, with the bound that holds so far."""
    began = time.perf_counter()
    if verdict := infeasible_by_data(network):
        solved = CheckedSolve(verdict, -np.inf)
    else:
        solved = checked_solve(formulate(network), cone, solver)
    found = solved.found
    result = Bound(
        cone=cone,
        status=found.status,
        bound=solved.bound if np.isfinite(solved.bound) else None,
        seconds=time.perf_counter() - began,
        reasons=_caveats(solved),
        lifted=found.lifted,
        state=found.state,
        max_violation=None if found.state is None else max_violation(network, found.state),
    )
    if solved.interrupted:
        raise Interrupted(result)
    return result


def _caveats(solved: CheckedSolve) -> tuple[Note, ...]:
    found, converged = solved.found, solved.found.status is Status.OPTIMAL
    if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return (found.ending,)
    if not np.isfinite(solved.bound):
        return (note("bound_unproven") if converged else note("no_bound", ending=found.ending),)
    if not converged:
        return (note("bound_cut_short", ending=found.ending),)
    if found.lower_bound - solved.bound > _WELL_SHORT * max(abs(solved.bound), 1):
        return (note("bound_below_solver", claimed=float(found.lower_bound)),)
    return ()
