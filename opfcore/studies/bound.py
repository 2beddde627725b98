"""Lower bounds on the cost, from a relaxation without penalty."""

from opfcore.algorithms.bound import lower_bound
from opfcore.algorithms.provenance import numbered
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Bound
from opfcore.settings import CONES, DEFAULT_SOLVER, require_choice, require_positive
from opfcore.solvers.deadline import time_limited
from opfcore.solvers.interruption import Interrupted
from opfcore.solvers.registry import require_solver
from opfcore.studies.recording import recorded


@recorded
def bound(
    case: CaseSource,
    cone: ConeName = "sdp",
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
) -> Bound:
    """Find a lower bound: a cost that no feasible operating point can beat.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cone : {"sdp", "socp", "parabolic"}
        The relaxation. SDP is the strongest and slowest, parabolic the weakest and fastest.
    solver : str
        "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    time_limit : float, optional
        Stop after this many seconds.

    Returns
    -------
    Bound
        Its `bound` is in $/h, and is checked here from the solver's multipliers. It holds whatever
        the `status`. The `message` says why it is None, or lower than it could be.

    Examples
    --------
    >>> import opfcore
    >>> round(opfcore.bound("nesta_case5_pjm", "sdp").bound)
    16636
    """
    require_choice("cone", cone, CONES)
    require_solver(solver)
    if time_limit is not None:
        require_positive("The time limit", time_limit)
    network = network_of(load_case(case))
    with time_limited(time_limit):
        try:
            return worded(numbered(lower_bound(network, cone, solver), network))
        except Interrupted as stop:
            raise Interrupted(worded(numbered(stop.partial, network))) from None
