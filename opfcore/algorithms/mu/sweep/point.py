"""One point of a sweep as a plain function, for workers that are handed points one by one."""

import threading

from opfcore.algorithms.mu.sweep.steps import Step, StepSolver
from opfcore.algorithms.rounds.penalized import start_point
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.results import Point
from opfcore.settings import Settings

_idle: list[StepSolver] = []
_lock = threading.Lock()


def first_round(case: Case, settings: Settings, cone: str, mu: float) -> Point:
    """One round from a flat start. Matrices and warm starts are kept for the next call."""
    step = Step(case, settings, start_point(network_of(case), "flat"), mu, (cone,))
    with _lock:
        solver = _idle.pop() if _idle else StepSolver(keep_arrays=True)
    (point,) = solver(step)
    _idle.append(solver)
    return point
