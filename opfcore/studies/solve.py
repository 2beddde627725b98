"""From a case to a verified operating point, with a bound on how far from optimal it is."""

from collections.abc import Callable, Iterable
from typing import Literal, get_args

from opfcore.algorithms.feasibility.repair import with_repair
from opfcore.algorithms.provenance import numbered
from opfcore.algorithms.proving.decide import decide
from opfcore.algorithms.rounds.penalized import Start
from opfcore.algorithms.rounds.sequential import Run
from opfcore.algorithms.rounds.solve import Request, solve_case
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.report.notes import in_words, worded
from opfcore.results import Point, Solution
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    MethodName,
    PenaltyName,
    Settings,
    require_choice,
    require_count,
)
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName

DEFAULT_ROUNDS = 200
StopRule = Literal["converged", "paper"]
STOP_RULES: tuple[StopRule, ...] = get_args(StopRule)
BOUNDS = ("auto", "none", *CONES)


@recorded
def solve(
    case: CaseSource,
    *,
    cone: ConeName | None = None,
    mu: float | None = None,
    alpha: float | None = None,
    eta: float = 0.0,
    penalty: PenaltyName = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: MethodName = "auto",
    refine: bool = True,
    start: Start = "flat",
    rounds: int | None = None,
    stop: StopRule = "converged",
    accelerate: bool = False,
    time_limit: float | None = None,
    bound: Literal["auto", "none"] | ConeName = "auto",
    on_round: Callable[[Point], None] | None = None,
    on_progress: Callable[[str], None] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Solution:
    """Find a feasible operating point of low cost, and prove how far from optimal it can be.

    Each round solves a relaxation with a penalty on the distance from the last round's point.
    Without `mu` the run chooses its own settings, which is called automatic mode.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cone : {"sdp", "socp", "parabolic"}, optional
        The relaxation of the rounds. By default it is chosen by the size of the case.
    mu : float, optional
        A fixed weight of the penalty.
    alpha : float, optional
        What each branch adds to the diagonal of the penalty matrix M. By default 5 with a fixed
        `mu`, and chosen in automatic mode.
    eta : float
        The share of active losses in the penalty matrix: at least 0 and below 1.
    penalty : {"voltage", "full"}
        Penalize the distance from the start in voltages alone, or in dispatch and flows too.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    method : {"auto", "conic"}
        "auto" first tries a smooth solve, and keeps it if the certificate proves that it solves the
        relaxation. "conic" always calls the conic solver.
    refine : bool
        Whether a nearly tight conic solution is made more accurate by a smooth solve.
    start : {"flat", "file"}, Point, Solution or Proof
        The point that the penalty draws towards: 1 p.u. at every bus, the point in the case file,
        or an earlier result. A feasible start is the result if nothing cheaper is found.
    rounds : int, optional
        The most rounds to run. By default 200.
    stop : {"converged", "paper"}
        With a fixed `mu`: stop when the cost has settled, or at the first round that lowers it by
        no more than 0.01%, as the paper does.
    accelerate : bool
        With a fixed `mu`: where the rounds are slow, start each further along the way they are
        going. A round that is then not feasible, or more expensive, is dropped and still counts.
    time_limit : float, optional
        Stop after this many seconds.
    bound : {"auto", "none", "sdp", "socp", "parabolic"}
        The relaxation that gives the lower bound. "auto" chooses by the size of the case.
    on_round : callable, optional
        Called with the `Point` of each round as it ends.
    on_progress : callable, optional
        Called with a line of text at each step.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Solution
        Check `verdict` before using it. After Ctrl-C, the time limit or a solver's failure, it
        holds the best feasible point so far.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.solve("case9")
    >>> found.feasible, round(found.cost), found.gap_percent < 0.01
    (True, 5297, True)
    """
    settings = Settings(
        DEFAULT_ALPHA if alpha is None else alpha, eta, penalty, solver, method, refine
    )
    require_choice("cone", "sdp" if cone is None else cone, CONES)
    require_choice("stop", stop, STOP_RULES)
    if stop == "paper" and mu is None:
        raise SettingsError("The paper's stopping rule is for a fixed mu: give one.")
    if accelerate and mu is None:
        raise SettingsError("Accelerated rounds are for a fixed mu: give one.")
    if accelerate and stop == "paper":
        raise SettingsError("The paper's stopping rule is for plain rounds, not accelerated ones.")
    require_choice("bound", bound, BOUNDS)
    require_count("rounds", rounds := DEFAULT_ROUNDS if rounds is None else rounds)
    request = Request(
        settings=settings,
        cone=cone,
        mu=mu,
        alpha=alpha,
        start=start,
        stop=stop,
        time_limit=time_limit,
        bound=bound,
        accelerate=accelerate,
        decide=decide if solver == DEFAULT_SOLVER else None,
    )
    run = Run(
        lambda point: on_round(worded(point)) if on_round else None, in_words(on_progress), rounds
    )
    loaded = load_case(case)
    solution, network = solve_case(loaded, request, run), network_of(loaded)
    if time_limit is None:
        solution = with_repair(solution, network)
    return worded(numbered(solution, network))
