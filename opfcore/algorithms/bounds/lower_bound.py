"""Lower bounds on the cost, from a relaxation without penalty."""

import time

import numpy as np

from opfcore.algorithms.bounds.checked_solve import CheckedSolve, checked_solve
from opfcore.algorithms.bounds.infeasibility import infeasible_by_data
from opfcore.formulation.cuts import formulate_with_cuts
from opfcore.formulation.opf import formulate
from opfcore.models import CONES, MODELS
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.results import Bound
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.control import Interrupted
from opfcore.solvers.status import Status

_WELL_SHORT = 1e-4


def lower_bound(
    network: Network, cone: str, solver: str = DEFAULT_SOLVER, cuts: bool = False
) -> Bound:
    """`cone` is any model that bounds. Ctrl-C raises `Interrupted`, with the bound so far."""
    began = time.perf_counter()
    if verdict := infeasible_by_data(network):
        solved = CheckedSolve(verdict, -np.inf)
    else:
        formulation = formulate_with_cuts(network) if cuts else formulate(network)
        solved = checked_solve(formulation, cone, solver)
    found, reasons = solved.found, _caveats(solved)
    if cone not in CONES and np.isfinite(solved.bound):
        reasons += MODELS[cone].implementation().caveats(network)
    result = Bound(
        cone=cone,
        status=found.status,
        bound=solved.bound if np.isfinite(solved.bound) else None,
        seconds=time.perf_counter() - began,
        reasons=reasons,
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
