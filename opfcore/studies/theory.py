"""The paper's theory, computed for one case and one start."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal, get_args

from opfcore.algorithms.rounds.penalized import Start, start_point
from opfcore.algorithms.theory.distance import project
from opfcore.algorithms.theory.hypotheses import hypotheses_at
from opfcore.algorithms.theory.trials import TRIED_PENALTIES, run_trial
from opfcore.errors import SettingsError
from opfcore.formulation.penalty import flat_start
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.notes import note
from opfcore.report.notes import in_words, worded
from opfcore.results import Theory, Trial
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    Settings,
    require_choice,
)
from opfcore.studies.recording import recorded
from opfcore.studies.solve import solve
from opfcore.units import ObjectiveName

TheoryStart = Literal["flat", "file", "projected", "solved"]
STARTS: tuple[TheoryStart, ...] = get_args(TheoryStart)


@recorded
def theory(
    case: CaseSource,
    cone: ConeName = "sdp",
    *,
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    start: TheoryStart | Start = "flat",
    mu: float | None = None,
    solver: str = DEFAULT_SOLVER,
    trials: bool = True,
    on_progress: Callable[[str], None] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Theory:
    """Check each hypothesis of the paper's Theorems 1 and 2 at a start, then run one round from it.

    The theorems say when one round gives a feasible point. The round is run with both penalties.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cone : {"sdp", "socp", "parabolic"}
        The relaxation. SDP is the strongest and slowest, parabolic the weakest and fastest.
    alpha : float
        What each branch adds to the diagonal of the penalty matrix M.
    eta : float
        The share of active losses in the penalty matrix: at least 0 and below 1.
    start : {"flat", "file", "projected", "solved"}, Point, Solution or Proof
        The point that the penalty draws towards: 1 p.u. at every bus, the point in the case file,
        the feasible point nearest to the flat start, what automatic mode finds, or an earlier
        result.
    mu : float, optional
        The weight of the penalty in the round. By default, the first power of ten that is proven
        tight.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    trials : bool
        Whether to run the rounds. They may need a conic solver, and take far longer than the check.
    on_progress : callable, optional
        Called with a line of text at each step.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Theory
        The verdict on each hypothesis with its numbers, and the two rounds.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.theory("case9", start="solved")
    >>> print(found.theorems[0].verdict)
    holds
    """
    loaded, settings = load_case(case), Settings(alpha=alpha, eta=eta, solver=solver)
    require_choice("cone", cone, CONES)
    point = _start(loaded, start, settings, on_progress)
    checked = hypotheses_at(network_of(loaded), cone, settings, point, in_words(on_progress))
    rounds = (
        trial(loaded, cone, replace(settings, penalty=penalty), checked.start, mu, on_progress)
        for penalty in (TRIED_PENALTIES if trials else ())
    )
    return replace(worded(checked), trials=tuple(rounds))


def trial(
    case: Case,
    cone: str,
    settings: Settings,
    start: OperatingPoint,
    mu: float | None,
    on_progress: Callable[[str], None] | None = None,
) -> Trial:
    """Run one trial round of `theory` from the start, with the penalty of `settings`."""
    return worded(run_trial(network_of(case), cone, settings, start, mu, in_words(on_progress)))


def _start(
    case: Case,
    start: TheoryStart | Start,
    settings: Settings,
    on_progress: Callable[[str], None] | None,
) -> OperatingPoint:
    network = network_of(case)
    if isinstance(start, str):
        require_choice("start", start, STARTS)
    if start == "projected":
        in_words(on_progress)(note("projecting_start", flat=True))
        if projection := project(network, flat_start(network), settings):
            return projection.point
    elif start == "solved":
        solution = solve(case, bound="none", on_progress=on_progress)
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
