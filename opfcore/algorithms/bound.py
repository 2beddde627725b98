"""Lower bounds on the cost, from a relaxation without penalty."""

import time

from opfcore.algorithms.infeasibility import explained
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.relaxation.formulation import formulate
from opfcore.results import Bound
from opfcore.settings import DEFAULT_SOLVER, Settings
from opfcore.solvers.registry import DIRECT_SOLVERS
from opfcore.solvers.status import Status


def lower_bound(network: Network, cone: str, solver: str = DEFAULT_SOLVER) -> Bound:
    began = time.perf_counter()
    if solver in DIRECT_SOLVERS:
        formulation = formulate(network)
        found = ConicRelaxation(formulation, cone, penalized=False).solve(formulation.cost, solver)
    else:
        from opfcore.relaxation.reference import ReferenceModel

        found = ReferenceModel(network, cone, Settings(solver=solver)).solve()
    found = explained(network, cone, found)
    converged = found.status is Status.OPTIMAL
    reasons: tuple[Note, ...] = ()
    if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        reasons = (found.ending,)
    elif not converged:
        reasons = (note("no_bound", ending=found.ending),)
    return Bound(
        cone=cone,
        status=found.status,
        bound=float(found.lower_bound) if converged else None,
        seconds=time.perf_counter() - began,
        reasons=reasons,
        lifted=found.lifted,
        state=found.state,
        max_violation=None if found.state is None else max_violation(network, found.state),
    )
