"""The pieces of work of a tuning map: one setting, and one edge of the tight region."""

import math
from dataclasses import replace
from itertools import islice

from opfcore.algorithms.mu import tight_mu
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.algorithms.rounds.sequential import rounds_at
from opfcore.network.model import Network, OperatingPoint
from opfcore.results import Bracket, Cell, Edge, Point
from opfcore.settings import Settings

_PRECISION = 1e-3
"""The relative precision of the mu at an edge."""


class TuningSolver:
    """Keeps matrices and warm starts from one setting to the next."""

    def __init__(self, network: Network, settings: Settings, start: OperatingPoint) -> None:
        self._first = PenalizedRelaxation(network, settings, start)
        self._later = PenalizedRelaxation(network, settings, start)

    def cell(self, cone: str, mu: float, alpha: float, rounds: int = 1) -> Cell:
        point = self._at(alpha).solve(cone, mu)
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
            rounds=self._first_feasible_round(point, rounds),
            reasons=point.reasons,
        )

    def edge(self, bracket: Bracket) -> Edge:
        cone, alpha, tight = bracket.cone, bracket.alpha, bracket.tight
        mu = tight_mu.edge(self._at(alpha), cone, tight, bracket.loose, _PRECISION)
        inside = self.cell(cone, just_inside(mu, tight), alpha)
        return Edge(cone, alpha, mu, tight > bracket.loose, inside)

    def _first_feasible_round(self, first: Point, most: int) -> int | None:
        if first.feasible or first.state is None:
            return 1 if first.feasible else None
        self._later.retarget(settings=self._first.settings, start=first.state)
        later = islice(rounds_at(self._later, first.cone, first.mu), most - 1)
        return next((number for number, point in enumerate(later, 2) if point.feasible), None)

    def _at(self, alpha: float) -> PenalizedRelaxation:
        if self._first.settings.alpha != alpha:
            self._first.retarget(settings=replace(self._first.settings, alpha=alpha))
        return self._first


def just_inside(edge: float, tight: float) -> float:
    """Return a mu of three digits just on the tight side of an edge, and not beyond `tight`."""
    upwards = tight > edge
    clear = edge * (1 + _PRECISION if upwards else 1 - _PRECISION)
    unit = 10.0 ** (math.floor(math.log10(clear)) - 2)
    mu = float(f"{(math.ceil if upwards else math.floor)(clear / unit) * unit:.3g}")
    return min(mu, tight) if upwards else max(mu, tight)
