"""From a case to a verified operating point, with a bound on how far from optimal it is."""

from collections.abc import Callable

from opfcore.algorithms.penalized import Start
from opfcore.algorithms.sequential import Run
from opfcore.algorithms.solve import Request, solve_case
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.report.notes import in_words, worded
from opfcore.results import Point, Solution
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    Settings,
    require_choice,
    require_count,
    require_positive,
)

DEFAULT_ROUNDS = 200
STOP_RULES = ("converged", "paper")
BOUNDS = ("auto", "none", *CONES)


def solve(
    case: CaseSource,
    *,
    cone: str | None = None,
    mu: float | None = None,
    alpha: float | None = None,
    eta: float = 0.0,
    penalty: str = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: str = "auto",
    refine: bool = True,
    start: Start = "flat",
    rounds: int | None = None,
    stop: str = "converged",
    time_limit: float | None = None,
    bound: str = "auto",
    on_round: Callable[[Point], None] | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Solution:
    """Run the sequential algorithm: at a fixed `mu`, or without one in automatic mode.

    `rounds` is a maximum. On Ctrl-C, at the time limit (in seconds) or after a solver failure, the
    best verified point so far is returned. Check `feasible` before using it.
    """
    settings = Settings(
        DEFAULT_ALPHA if alpha is None else alpha, eta, penalty, solver, method, refine
    )
    require_choice("cone", "sdp" if cone is None else cone, CONES)
    require_choice("stop", stop, STOP_RULES)
    if stop == "paper" and mu is None:
        raise SettingsError("The paper's stopping rule is for a fixed mu: give one.")
    require_choice("bound", bound, BOUNDS)
    require_count("rounds", rounds := DEFAULT_ROUNDS if rounds is None else rounds)
    for name, value in (("mu", mu), ("The time limit", time_limit)):
        if value is not None:
            require_positive(name, value)
    request = Request(settings, cone, mu, alpha, start, stop, time_limit, bound)
    run = Run(
        lambda point: on_round(worded(point)) if on_round else None, in_words(on_progress), rounds
    )
    return worded(solve_case(load_case(case), request, run))
