"""Lower bounds on the cost, from a relaxation without penalty."""

from opfcore.algorithms.bound import lower_bound
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Bound
from opfcore.settings import CONES, DEFAULT_SOLVER, require_choice, require_positive
from opfcore.solvers.deadline import time_limited
from opfcore.solvers.registry import require_solver


def bound(
    case: CaseSource,
    cone: str = "sdp",
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
) -> Bound:
    """A cost in $/h that no feasible operating point can beat, if the solver converges."""
    require_choice("cone", cone, CONES)
    require_solver(solver)
    if time_limit is not None:
        require_positive("The time limit", time_limit)
    network = network_of(load_case(case))
    with time_limited(time_limit):
        return worded(lower_bound(network, cone, solver))
