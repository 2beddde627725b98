"""A map of the penalized relaxation over mu and alpha: coarse first, then sharper."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from opfcore.algorithms.mu.sweep.fitting import map_range
from opfcore.algorithms.mu.sweep.grid import distinct_cones
from opfcore.algorithms.mu.tuning.solver import TuningSolver
from opfcore.algorithms.mu.tuning.survey import (
    ALPHA_RANGE,
    fitted_alpha_range,
    survey,
    usual_mu_range,
)
from opfcore.algorithms.rounds.penalized import Start, start_point
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.report.notes import worded
from opfcore.results import Bracket, Cell, Edge, Grid, Tuning
from opfcore.settings import (
    ALL_CONES,
    DEFAULT_SOLVER,
    PenaltyName,
    Settings,
    require_count,
)
from opfcore.studies.recording import recorded
from opfcore.studies.threshold import locate_thresholds
from opfcore.units import ObjectiveName


@recorded
def tune(
    case: CaseSource,
    cones: ConeName | Sequence[ConeName] = ALL_CONES,
    *,
    mu_min: float | None = None,
    mu_max: float | None = None,
    alpha_min: float = ALPHA_RANGE[0],
    alpha_max: float = ALPHA_RANGE[1],
    levels: int = 2,
    rounds: int = 1,
    eta: float = 0.0,
    penalty: PenaltyName = "voltage",
    solver: str = DEFAULT_SOLVER,
    start: Start = "flat",
    on_update: Callable[[Tuning], object] | None = None,
    fit: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Tuning:
    """Solve one round on a grid of mu and alpha, and find the boundary of the tight region.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cones : {"sdp", "socp", "parabolic"}, or a sequence of them
        The relaxations.
    mu_min, mu_max : float, optional
        The range of the penalty's weight. By default, six decades around the marginal costs.
    alpha_min, alpha_max : float
        The range of what each branch adds to the diagonal of the penalty matrix.
    levels : int
        From 1 to 5. The first level has about one value a decade, and each further one
        halves the steps.
    rounds : int
        Where the first round is not feasible, go on for up to this many rounds.
    eta : float
        The share of active losses in the penalty matrix: at least 0 and below 1.
    penalty : {"voltage", "full"}
        Penalize the distance from the start in voltages alone, or in dispatch and flows too.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    start : {"flat", "file"}, Point, Solution or Proof
        The point that the penalty draws towards: 1 p.u. at every bus, the point in the case file,
        or an earlier result.
    on_update : callable, optional
        Called with the map so far, each time a row of it is done.
    fit : bool
        In place of both ranges, take those of the Tuning page. Alpha then reaches well inside each
        dual cone, and mu covers the thresholds from a flat start.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Tuning
        Its `best()` is the cheapest setting that is tight and feasible in one round.

    Examples
    --------
    >>> import opfcore
    >>> ranges = dict(mu_min=100, mu_max=1000, alpha_min=4, alpha_max=5)
    >>> best = opfcore.tune("nesta_case5_pjm", "sdp", levels=1, **ranges).best()
    >>> best.tight, best.feasible
    (True, True)
    """
    case = load_case(case)
    network = network_of(case)
    usual_min, usual_max = usual_mu_range(network)
    mu_range = (usual_min if mu_min is None else mu_min, usual_max if mu_max is None else mu_max)
    grid = Grid(distinct_cones(cones), mu_range, (alpha_min, alpha_max), levels)
    require_count("The number of rounds", rounds)
    settings = Settings(eta=eta, penalty=penalty, solver=solver)
    # A start that is a new object gets a new solver, with no warm start from an earlier call.
    origin, known = replace(start_point(network, start)), survey(case, eta)
    if fit:
        alphas = fitted_alpha_range(known, grid.cones)
        found = [locate_thresholds(case, x, rough=True) for x in alpha_samples(settings, alphas)]
        brackets = [each[cone] for each in found for cone in grid.cones if cone in each]
        grid = Grid(grid.cones, map_range(network, brackets), alphas, levels)
    tuning = Tuning(grid, known, rounds)
    edges: dict[Bracket, Edge] = {}
    for _, row in groupby(grid.settings, key=lambda setting: setting[2]):
        cells = tuple(solve_cell(case, settings, *setting, rounds, origin) for setting in row)
        tuning = replace(tuning, cells=tuning.cells + cells)
        edges = {x: edges.get(x) or find_edge(case, settings, x, origin) for x in tuning.brackets()}
        tuning = replace(tuning, edges=tuple(edges.values()))
        if on_update is not None:
            on_update(worded(tuning))
    _kept_solver.cache_clear()
    return worded(tuning)


def alpha_samples(settings: Settings, alphas: tuple[float, float]) -> list[Settings]:
    """Return the settings at both ends of a range of alpha, and at its geometric middle."""
    return [replace(settings, alpha=x) for x in (*alphas, (alphas[0] * alphas[1]) ** 0.5)]


def solve_cell(
    case: Case,
    settings: Settings,
    cone: str,
    mu: float,
    alpha: float,
    rounds: int,
    start: Start = "flat",
) -> Cell:
    """Solve one setting of a map."""
    return worded(_kept_solver(network_of(case), settings, start).cell(cone, mu, alpha, rounds))


def find_edge(case: Case, settings: Settings, bracket: Bracket, start: Start = "flat") -> Edge:
    """Locate the mu within a bracket at which tightness changes."""
    return worded(_kept_solver(network_of(case), settings, start).edge(bracket))


@lru_cache(maxsize=1)
def _kept_solver(network: Network, settings: Settings, start: Start) -> TuningSolver:
    """Return one solver for all steps of a map, so that they share matrices and warm starts."""
    return TuningSolver(network, settings, start_point(network, start))
