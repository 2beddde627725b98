"""A map of the penalized relaxation over mu and alpha: coarse first, then sharper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from opfcore.algorithms.penalized import Start, start_point
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.settings import CONES, DEFAULT_SOLVER, Settings, require_count
from opfcore.studies.sweep.grid import distinct_cones
from opfcore.studies.tuning.grid import ALPHA_RANGE, Grid, usual_mu_range
from opfcore.studies.tuning.results import Bracket, Edge, Tuning
from opfcore.studies.tuning.solver import TuningSolver, survey


def tune(
    case: CaseSource,
    cones: str | Sequence[str] = CONES,
    *,
    mu_min: float | None = None,
    mu_max: float | None = None,
    alpha_min: float = ALPHA_RANGE[0],
    alpha_max: float = ALPHA_RANGE[1],
    levels: int = 2,
    rounds: int = 1,
    eta: float = 0.0,
    penalty: str = "voltage",
    solver: str = DEFAULT_SOLVER,
    start: Start = "flat",
    on_update: Callable[[Tuning], object] | None = None,
) -> Tuning:
    """Solve each cone on a grid of mu and alpha, and find the boundary of the tight region.

    The first of the `levels` has about one value a decade, and each further one halves the steps.
    The range of mu defaults to six decades around the case's marginal costs. Where the first
    round is not feasible, Algorithm 1 goes on for up to `rounds` rounds. `on_update` gets the map
    each time a row of it is done.
    """
    case = load_case(case)
    network = network_of(case)
    usual_min, usual_max = usual_mu_range(network)
    mu_range = (usual_min if mu_min is None else mu_min, usual_max if mu_max is None else mu_max)
    grid = Grid(distinct_cones(cones), mu_range, (alpha_min, alpha_max), levels)
    require_count("The number of rounds", rounds)
    settings = Settings(eta=eta, penalty=penalty, solver=solver)
    worker = TuningSolver(network, settings, start_point(network, start))
    tuning = Tuning(grid, survey(case, eta), rounds)
    edges: dict[Bracket, Edge] = {}
    for _, row in groupby(grid.settings, key=lambda setting: setting[2]):
        cells = tuple(worker.cell(*setting, rounds) for setting in row)
        tuning = replace(tuning, cells=tuning.cells + cells)
        edges = {each: edges.get(each) or worker.edge(each) for each in tuning.brackets()}
        tuning = replace(tuning, edges=tuple(edges.values()))
        if on_update is not None:
            on_update(tuning)
    return tuning
