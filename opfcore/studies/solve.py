"""From a case to a verified operating point, with a bound on how far from optimal it is."""

import time
from collections.abc import Callable
from dataclasses import replace

from opfcore.algorithms.automatic import (
    SMALL_NETWORK,
    AutomaticRun,
    choose_alpha,
    with_convex_angle_limits,
)
from opfcore.algorithms.bound import lower_bound
from opfcore.algorithms.penalized import PenalizedRelaxation, Start, start_point
from opfcore.algorithms.sequential import Run, run_fixed
from opfcore.algorithms.solution import summarize
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.notes import note
from opfcore.report.notes import in_words, worded
from opfcore.results import Bound, Point, Solution
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    Settings,
    require_choice,
    require_count,
    require_positive,
)
from opfcore.solvers.deadline import seconds_left, time_limited
from opfcore.solvers.status import Status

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
    loaded = load_case(case)
    network, began = network_of(loaded), time.perf_counter()
    run = Run(
        lambda point: on_round(worded(point)) if on_round else None, in_words(on_progress), rounds
    )
    if mu is None:
        network = with_convex_angle_limits(network)
        if alpha is None:
            settings = replace(settings, alpha=choose_alpha(network, cone or "sdp", eta))
    relaxation = PenalizedRelaxation(network, settings, start_point(network, start))
    automatic = AutomaticRun(run, relaxation, cone) if mu is None else None
    cone = cone or _affordable_cone(network)

    proof = None
    with time_limited(time_limit):
        try:
            if automatic:
                automatic.descend()
            elif mu is not None:
                run_fixed(run, relaxation, cone, mu, stop)
            if run.stopped != "converged" and not seconds_left():
                run.stopped = "time_limit"
            if run.optimum is None and run.best and run.best.state:
                run.optimum = relaxation.unpenalized_solution(run.best.state)
            if not (run.rounds and run.rounds[-1].status is Status.INFEASIBLE):
                proof = _prove(run, network_of(loaded), bound, solver)
                if automatic:
                    automatic.try_other_starts(proof)
        except KeyboardInterrupt:
            run.stopped = "interrupted"
    blank = Point(
        cone, mu or (automatic.mu if automatic else 0.0), settings.alpha, Status.LIMIT, "conic", 0.0
    )
    seconds = time.perf_counter() - began
    return worded(summarize(loaded, run, blank, proof, automatic=mu is None, seconds=seconds))


def _affordable_cone(network: Network) -> str:
    return "sdp" if len(network.buses) <= SMALL_NETWORK else "socp"


def _prove(run: Run, network: Network, choice: str, solver: str) -> Bound | None:
    """The bound asked for; for `auto`, the strongest affordable one that converges."""
    if choice == "none":
        return None
    cones = CONES[CONES.index(_affordable_cone(network)) :] if choice == "auto" else (choice,)
    found = None
    for cone in cones:
        if not seconds_left():
            break
        run.on_progress(note("computing_bound"))
        found = lower_bound(network, cone, solver)
        if found.status in (Status.OPTIMAL, Status.INFEASIBLE):
            break
    return found
