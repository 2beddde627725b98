"""One penalized round for each cone at each mu of a range: the curves of the paper's Figure 2."""

from collections.abc import Callable, Sequence
from contextlib import closing

from opfcore.algorithms.penalized import Start, start_point
from opfcore.executors.choice import executor_for
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.results import Point, Sweep
from opfcore.settings import CONES, DEFAULT_ALPHA, DEFAULT_SOLVER, Settings
from opfcore.solvers.registry import require_solver
from opfcore.studies.sweep.grid import (
    DEFAULT_MU_MAX,
    DEFAULT_MU_MIN,
    DEFAULT_POINTS,
    distinct_cones,
    mu_values,
)
from opfcore.studies.sweep.steps import Step, solve_steps


def sweep(
    case: CaseSource,
    cones: str | Sequence[str] = CONES,
    *,
    mu_min: float = DEFAULT_MU_MIN,
    mu_max: float = DEFAULT_MU_MAX,
    points: int = DEFAULT_POINTS,
    scale: str = "log",
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    penalty: str = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: str = "auto",
    refine: bool = True,
    start: Start = "flat",
    workers: int = 1,
    scheduler: str | None = None,
    on_point: Callable[[Point], object] | None = None,
) -> Sweep:
    """Solve the penalized relaxation of each cone at each mu. A failed solve is a failed point.

    The work runs in `workers` processes, or on the Dask cluster at `scheduler`.
    `on_point` gets each point as it arrives, in this process.
    """
    cones = distinct_cones(cones)
    mus = mu_values(mu_min, mu_max, points, scale)
    settings = Settings(alpha, eta, penalty, solver, method, refine)
    require_solver(solver)
    executor = executor_for(workers, scheduler)
    case = load_case(case)
    origin = start_point(network_of(case), start)
    steps = [Step(case, settings, origin, mu, cones) for mu in mus]
    found = []
    with closing(solve_steps(steps, executor)) as solved:
        for _, point in solved:
            found.append(point)
            if on_point is not None:
                on_point(point)
    return Sweep(tuple(sorted(found, key=lambda point: (cones.index(point.cone), point.mu))))
