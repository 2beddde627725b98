"""The pieces of work of a tuning map. The functions at the end suit a pool of workers."""

import math
from dataclasses import replace
from functools import lru_cache

from opfcore.algorithms.penalized import PenalizedRelaxation
from opfcore.algorithms.sequential import saving
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.relaxation.certificate import inside_dual_cone
from opfcore.relaxation.formulation import formulate
from opfcore.relaxation.penalty import flat_start, penalty_matrix
from opfcore.relaxation.smooth import SmoothSolver
from opfcore.report.notes import worded
from opfcore.settings import CONES, FEASIBILITY_TOLERANCE, Settings
from opfcore.studies.tuning.boundary import boundary, just_inside
from opfcore.studies.tuning.results import Bracket, Cell, Edge, Survey

_ALPHA_SEARCHED = (1e-6, 1e12)
_PRINTED_DIGITS = 1e-4
"""A best known cost may be rounded by this share of itself."""


class TuningSolver:
    """Keeps matrices and warm starts from one setting to the next."""

    def __init__(self, network: Network, settings: Settings, start: OperatingPoint) -> None:
        self._first = PenalizedRelaxation(network, settings, start)
        self._later = PenalizedRelaxation(network, settings, start)

    def cell(self, cone: str, mu: float, alpha: float, rounds: int = 1) -> Cell:
        point = latest = self._at(alpha).solve(cone, mu)
        count = 1
        while latest.state and not latest.feasible and count < rounds:
            self._later.retarget(settings=self._first.settings, start=latest.state)
            latest, count = self._later.solve(cone, mu), count + 1
        return Cell(
            cone=cone,
            mu=mu,
            alpha=alpha,
            status=point.status,
            tight=point.tight,
            feasible=point.feasible,
            cost=point.cost,
            rank_gap=point.rank_gap,
            max_violation=point.max_violation,
            message=worded(point).message,
            rounds=count if latest.feasible else None,
        )

    def edge(self, bracket: Bracket) -> Edge:
        cone, alpha, tight = bracket.cone, bracket.alpha, bracket.tight
        mu = boundary(self._at(alpha), cone, tight, bracket.loose)
        inside = self.cell(cone, just_inside(mu, tight), alpha)
        return Edge(cone, alpha, mu, tight > bracket.loose, inside)

    def _at(self, alpha: float) -> PenalizedRelaxation:
        if self._first.settings.alpha != alpha:
            self._first.retarget(settings=replace(self._first.settings, alpha=alpha))
        return self._first


def least_alpha(network: Network, cone: str, eta: float) -> float:
    """The alpha above which M is inside the dual cone, to 0.01%; 0 if any alpha will do.

    Alpha only adds to the diagonal of M, so once inside it stays inside.
    """

    def inside(alpha: float) -> bool:
        return inside_dual_cone(cone, penalty_matrix(network, alpha, eta))

    low, high = _ALPHA_SEARCHED
    if inside(low):
        return 0.0
    while high > low * 1.0001:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if inside(middle) else (middle, high)
    return low


def known_cost(case: Case) -> float | None:
    """The cost of a local optimum, unless the catalog knows a lower one."""
    network, listed = network_of(case), case.best_known_cost
    formulation = formulate(network)
    local = SmoothSolver(formulation).from_scratch(formulation.cost)
    if local is None or max_violation(network, local.state) > FEASIBILITY_TOLERANCE:
        return listed
    cost = network.cost(local.state.dispatch)
    return listed if listed is not None and saving(cost, listed) > _PRINTED_DIGITS else cost


def survey(case: Case, eta: float) -> Survey:
    network = network_of(case)
    return Survey({cone: least_alpha(network, cone, eta) for cone in CONES}, known_cost(case))


def solve_cell(
    case: Case, settings: Settings, cone: str, mu: float, alpha: float, rounds: int
) -> Cell:
    return _kept_solver(network_of(case), settings).cell(cone, mu, alpha, rounds)


def find_edge(case: Case, settings: Settings, bracket: Bracket) -> Edge:
    return _kept_solver(network_of(case), settings).edge(bracket)


@lru_cache(maxsize=1)
def _kept_solver(network: Network, settings: Settings) -> TuningSolver:
    return TuningSolver(network, settings, flat_start(network))
