"""The pieces of work of a tuning map: one setting, and one edge of the tight region."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, islice

from opfcore.algorithms.mu import tight_mu
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.algorithms.rounds.sequential import rounds_at
from opfcore.formulation.penalty import flat_start
from opfcore.network.model import Network, OperatingPoint
from opfcore.results import Bracket, Cell, Edge, Point, Tuning
from opfcore.settings import Settings

_PRECISION = 1e-3
"""The relative precision of the mu at an edge."""


class TuningSolver:
    """Keeps matrices and warm starts from one setting to the next."""

    def __init__(self, network: Network, settings: Settings, start: OperatingPoint) -> None:
        self._first = PenalizedRelaxation(network, settings, start)
        self._later = PenalizedRelaxation(network, settings, start)

    def fill(self, tuning: Tuning) -> Iterator[Tuning]:
        """Yield the map after each row of its grid, with the edges that its cells show so far."""
        edges: dict[Bracket, Edge] = {}
        for _, row in groupby(tuning.grid.settings, key=lambda setting: setting[2]):
            cells = tuple(self.cell(*setting, tuning.max_rounds) for setting in row)
            tuning = replace(tuning, cells=tuning.cells + cells)
            edges = {each: edges.get(each) or self.edge(each) for each in tuning.brackets()}
            tuning = replace(tuning, edges=tuple(edges.values()))
            yield tuning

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


@lru_cache(maxsize=1)
def kept_solver(network: Network, settings: Settings) -> TuningSolver:
    """Return the solver that stays warm between calls, for a worker that gets cells one by one."""
    return TuningSolver(network, settings, flat_start(network))
