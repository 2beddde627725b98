"""The paper's theory, computed for one case and one start."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from opfcore.algorithms.penalized import Start, start_point
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.penalty import flat_start
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    Settings,
    require_choice,
    require_positive,
)
from opfcore.solvers.registry import require_solver
from opfcore.studies.solve import solve
from opfcore.studies.theory.distance import project
from opfcore.studies.theory.independence import ActiveSet
from opfcore.studies.theory.measures import Measures, measure
from opfcore.studies.theory.theorems import (
    SUFFICIENT_ONLY,
    Theorem,
    Verdict,
    largest_delta,
    theorems,
)
from opfcore.studies.theory.trials import PENALTY_ROLES, Trial, trial

STARTS = ("flat", "file", "projected", "solved")


@dataclass(frozen=True, eq=False)
class Theory:
    """Distances and singular values are in per unit, costs in $/h."""

    cone: str
    alpha: float
    eta: float
    feasible: bool
    """Of the start, as is `max_violation`."""
    max_violation: float
    start_cost: float | None
    """None unless the start is feasible."""
    sensitivity: float
    """P."""
    delta: float | None
    """An upper bound on the distance to the feasible set; None if no feasible point was found."""
    delta_lower: float
    """A lower bound on it. It equals `delta` where the projection is proven to be the nearest."""
    sigma: float | None
    """The smallest singular value with every limit within `delta` active: a lower bound."""
    sigma_upper: float
    """The same with the limits within `delta_lower`: an upper bound."""
    delta_allowed: float
    """Theorem 2 allows no larger distance than this: `sigma_upper` / (4 P `penalty_norm`)."""
    licq: Verdict
    generalized_licq: Verdict
    penalty_norm: float
    """The largest eigenvalue of M."""
    penalty_in_dual_cone: bool
    smallest_alpha: float
    """M is inside the dual cone for every larger alpha."""
    penalty_less_identity_in_dual_cone: bool
    smallest_alpha_less_identity: float
    theorems: tuple[Theorem, ...]
    notes: tuple[str, ...]
    active: ActiveSet
    """The limits that the start reaches or passes, and their Jacobian."""
    generalized_active: ActiveSet | None
    """Those within `delta` of it."""
    start: OperatingPoint = field(repr=False)
    projection: OperatingPoint | None = field(repr=False)
    trials: tuple[Trial, ...] = ()
    """What one round does, with the `full` penalty and then with `voltage`."""


def theory(
    case: CaseSource,
    cone: str = "sdp",
    *,
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    start: Start = "flat",
    mu: float | None = None,
    solver: str = DEFAULT_SOLVER,
    on_progress: Callable[[str], None] | None = None,
) -> Theory:
    """Check each hypothesis of Theorems 1 and 2 at a start, then run one round from it.

    `start` is a result or one of `flat`, `file`, `projected` (the feasible point nearest to the
    flat start) and `solved` (what automatic mode finds). The round is run at `mu` if that is
    given, and with both penalties.
    """
    if mu is not None:
        require_positive("mu", mu)
    require_solver(solver)
    loaded, settings = load_case(case), Settings(alpha=alpha, eta=eta, solver=solver)
    checked = check_hypotheses(loaded, cone, settings, start, on_progress)
    trials = (
        trial(loaded, cone, replace(settings, penalty=penalty), checked.start, mu, on_progress)
        for penalty in PENALTY_ROLES
    )
    return replace(checked, trials=tuple(trials))


def check_hypotheses(
    case: Case,
    cone: str,
    settings: Settings,
    start: Start,
    on_progress: Callable[[str], None] | None = None,
) -> Theory:
    """All but the trials, which may need a conic solver and take far longer."""
    require_choice("cone", cone, CONES)
    network, say = network_of(case), on_progress or (lambda _: None)
    point = _start(case, start, settings, say)
    measures = measure(network, cone, settings, point, say)
    first, second = theorems(measures)
    verdicts = {each.name: each.verdict for each in first.hypotheses + second.hypotheses}
    wide = measures.wide
    return Theory(
        cone=cone,
        alpha=float(settings.alpha),
        eta=float(settings.eta),
        feasible=measures.feasible,
        max_violation=measures.max_violation,
        start_cost=network.cost(point.dispatch) if measures.feasible else None,
        sensitivity=measures.sensitivity,
        delta=wide.distance if wide else None,
        delta_lower=measures.narrow.distance,
        sigma=wide.sigma if wide else None,
        sigma_upper=measures.narrow.sigma,
        delta_allowed=largest_delta(measures, measures.narrow.sigma),
        licq=verdicts["licq"],
        generalized_licq=verdicts["generalized_licq"],
        penalty_norm=measures.penalty_norm,
        penalty_in_dual_cone=measures.penalty.inside,
        smallest_alpha=measures.penalty.smallest_alpha,
        penalty_less_identity_in_dual_cone=measures.penalty_less_identity.inside,
        smallest_alpha_less_identity=measures.penalty_less_identity.smallest_alpha,
        theorems=(first, second),
        notes=(SUFFICIENT_ONLY, _about_delta(measures)),
        active=measures.reached,
        generalized_active=wide,
        start=point,
        projection=measures.projection.point if measures.projection else None,
    )


def _start(
    case: Case, start: Start, settings: Settings, say: Callable[[str], None]
) -> OperatingPoint:
    network = network_of(case)
    if isinstance(start, str):
        require_choice("start", start, STARTS)
    if start == "projected":
        say("Projecting the flat start onto the feasible set")
        if projection := project(network, flat_start(network), settings):
            return projection.point
    elif start == "solved":
        solution = solve(case, bound="none", on_progress=say)
        if solution.stopped == "interrupted":
            raise KeyboardInterrupt
        if solution.feasible:
            return start_point(network, solution)
    else:
        return start_point(network, start)
    raise SettingsError(
        f"No feasible point of {case.name} was found, so there is no {start} start: "
        "choose flat or file."
    )


def _about_delta(measures: Measures) -> str:
    if measures.feasible:
        return "The start is feasible, so delta is 0 and generalized LICQ is the same as LICQ."
    if measures.projection is None:
        return "No feasible point was found, so delta has no upper bound; the case may have none."
    bound = "Delta is an upper bound, since the projection is a local solve"
    if measures.projection.nearest:
        return f"{bound}. Here the SDP certificate proves that no feasible point is nearer."
    return (
        f"{bound}, and sigma is therefore a lower bound. A hypothesis holds only if it does at "
        "the upper bound on delta, and fails only if it does at the lower."
    )
