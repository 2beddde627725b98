"""Lower bounds on the cost, from a relaxation without penalty."""

from collections.abc import Iterable

from opfcore.algorithms.bounds.lower_bound import lower_bound
from opfcore.algorithms.provenance import numbered
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.models import MODELS, BoundingModel, Can, ConeName, models_that
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Bound
from opfcore.settings import CONES, DEFAULT_SOLVER, require_choice
from opfcore.solvers.control import Interrupted, time_limited
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def bound(
    case: CaseSource,
    cone: ConeName = "sdp",
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    model: BoundingModel | None = None,
    cuts: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Bound:
    """Find a lower bound: a cost that no feasible operating point can beat.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cone : {"sdp", "socp", "parabolic"}
        The relaxation. SDP is the strongest and slowest, parabolic the weakest and fastest.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    time_limit : float, optional
        Stop after this many seconds.
    model : {"sdp", "qc", "socp", "parabolic"}, optional
        Any model that gives a bound, in the place of `cone`. "qc" is the quadratic convex
        relaxation, which needs angle limits to improve on SOCP.
    cuts : bool
        Add linear constraints that every operating point obeys. They raise the bound where
        branches have ratings or angle limits, and take more time.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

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
    name = _chosen(cone, model)
    network = network_of(load_case(case))
    with time_limited(time_limit):
        try:
            return worded(numbered(lower_bound(network, name, solver, cuts), network))
        except Interrupted as stop:
            raise Interrupted(worded(numbered(stop.partial, network))) from None


def _chosen(cone: str, model: str | None) -> str:
    bounding = models_that(Can.BOUND)
    if cone in bounding and cone not in CONES:
        raise SettingsError(f"{MODELS[cone].label} is no cone: ask for it with model={cone!r}.")
    require_choice("cone", cone, CONES)
    if model is None:
        return cone
    require_choice("model", model, bounding)
    if cone not in ("sdp", model):
        raise SettingsError(f"Choose either the cone {cone} or the model {model}.")
    return model
