"""A whole solve: the rounds, then the bound, then other starts where the bound leaves room."""

import time
from dataclasses import dataclass, replace

from opfcore.algorithms.automatic import AutomaticRun, choose_alpha, with_convex_angle_limits
from opfcore.algorithms.bound_choice import chosen_bound
from opfcore.algorithms.penalized import PenalizedRelaxation, Start, start_point
from opfcore.algorithms.sequential import Run, run_fixed
from opfcore.algorithms.sizes import affordable_cone
from opfcore.algorithms.solution import summarize
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.results import Bound, Point, Solution
from opfcore.settings import Settings
from opfcore.solvers.deadline import seconds_left, time_limited
from opfcore.solvers.interruption import Interrupted
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class Request:
    """The checked arguments of `opfcore.solve`. None leaves a choice to the run."""

    settings: Settings
    cone: str | None
    mu: float | None
    alpha: float | None
    start: Start
    stop: str
    time_limit: float | None
    bound: str


def solve_case(case: Case, request: Request, run: Run) -> Solution:
    """Ctrl-C and the time limit end the work early, and keep what `run` has recorded."""
    settings, cone, mu = request.settings, request.cone, request.mu
    network, began = network_of(case), time.perf_counter()
    if mu is None:
        network = with_convex_angle_limits(network)
        if request.alpha is None:
            settings = replace(settings, alpha=choose_alpha(network, cone or "sdp", settings.eta))
    relaxation = PenalizedRelaxation(network, settings, start_point(network, request.start))
    automatic = AutomaticRun(run, relaxation, cone) if mu is None else None
    cone = cone or affordable_cone(network)

    proof = None
    with time_limited(request.time_limit):
        try:
            if automatic:
                automatic.descend()
            elif mu is not None:
                run_fixed(run, relaxation, cone, mu, request.stop)
            if run.stopped != "converged" and not seconds_left():
                run.stopped = "time_limit"
            if run.optimum is None and run.best and run.best.state:
                run.optimum = relaxation.unpenalized_solution(run.best.state)
            if not (run.rounds and run.rounds[-1].status is Status.INFEASIBLE):
                proof = chosen_bound(run, network_of(case), request.bound, settings.solver)
                if automatic:
                    automatic.try_other_starts(proof)
        except KeyboardInterrupt as stop:
            run.stopped = "interrupted"
            if isinstance(stop, Interrupted) and isinstance(stop.partial, Bound):
                proof = stop.partial
    blank = Point(
        cone, mu or (automatic.mu if automatic else 0.0), settings.alpha, Status.LIMIT, "conic", 0.0
    )
    seconds = time.perf_counter() - began
    return summarize(case, run, blank, proof, automatic=mu is None, seconds=seconds)
