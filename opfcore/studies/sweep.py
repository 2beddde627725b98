"""One penalized round for each cone at each mu of a range: the curves of the paper's Figure 2."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import lru_cache

from opfcore.algorithms.mu.sweep.fitting import curve_range
from opfcore.algorithms.mu.sweep.grid import (
    DEFAULT_MU_MAX,
    DEFAULT_MU_MIN,
    DEFAULT_POINTS,
    distinct_cones,
    mu_values,
)
from opfcore.algorithms.mu.sweep.steps import Step, StepSolver, solve_steps
from opfcore.algorithms.rounds.penalized import Start, start_point
from opfcore.executors.choice import executor_for
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Point, Sweep
from opfcore.settings import (
    ALL_CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    MethodName,
    PenaltyName,
    ScaleName,
    Settings,
)
from opfcore.studies.recording import recorded
from opfcore.studies.threshold import locate_thresholds
from opfcore.units import ObjectiveName


@recorded
def sweep(
    case: CaseSource,
    cones: ConeName | Sequence[ConeName] = ALL_CONES,
    *,
    mu_min: float = DEFAULT_MU_MIN,
    mu_max: float = DEFAULT_MU_MAX,
    points: int = DEFAULT_POINTS,
    scale: ScaleName = "log",
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    penalty: PenaltyName = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: MethodName = "auto",
    refine: bool = True,
    start: Start = "flat",
    workers: int = 1,
    scheduler: str | None = None,
    on_point: Callable[[Point], object] | None = None,
    fit: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Sweep:
    """Solve one round for each cone at each mu of a range.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cones : {"sdp", "socp", "parabolic"}, or a sequence of them
        The relaxations.
    mu_min, mu_max : float
        The smallest and the largest weight of the penalty.
    points : int
        How many values of mu, both ends included.
    scale : {"log", "linear"}
        How they are spaced.
    alpha : float
        What each branch adds to the diagonal of the penalty matrix M.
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
        or an earlier result.
    workers : int
        How many processes to solve in.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    on_point : callable, optional
        Called with each `Point` as it arrives, in this process.
    fit : bool
        In place of `mu_min` and `mu_max`, take the range of the Sweep page. It has each cone's
        threshold from a flat start in view.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Sweep
        A solve that fails does not end the sweep: its point has a `status` and a `message`.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.sweep("nesta_case5_pjm", "socp", mu_min=100, mu_max=1e4, points=3)
    >>> [(point.mu, point.tight) for point in found.points]
    [(100.0, False), (1000.0, False), (10000.0, True)]
    """
    chosen = distinct_cones(cones)
    mus = mu_values(mu_min, mu_max, points, scale)
    settings = Settings(alpha, eta, penalty, solver, method, refine)
    executor = executor_for(workers, scheduler)
    case = load_case(case)
    if fit:
        brackets = locate_thresholds(case, settings)
        mus = mu_values(*curve_range(brackets[c] for c in chosen if c in brackets), points, scale)
    origin = start_point(network_of(case), start)
    steps = [Step(case, settings, origin, mu, chosen) for mu in mus]
    found = []
    with closing(solve_steps(steps, executor)) as solved:
        for _, point in solved:
            found.append(worded(point))
            if on_point is not None:
                on_point(found[-1])
    return Sweep(tuple(sorted(found, key=lambda point: (chosen.index(point.cone), point.mu))))


def solve_point(case: Case, settings: Settings, cone: str, mu: float) -> Point:
    """Solve one `Step` of `sweep` from a flat start, in a worker that gets the points singly."""
    step = Step(case, settings, start_point(network_of(case), "flat"), mu, (cone,))
    return worded(_kept_solver(threading.get_ident())(step)[0])


@lru_cache(maxsize=1)
def _kept_solver(_thread: int) -> StepSolver:
    """Return the solver that stays warm between calls. No two threads share one."""
    return StepSolver(keep_arrays=True)
