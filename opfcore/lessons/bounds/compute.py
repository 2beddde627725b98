"""What this lesson solves for."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from opfcore.arrays import Floats
from opfcore.lessons.optima import local_optima
from opfcore.lessons.plane import with_reactive_floor
from opfcore.models import PAPER_CONES, ConeName
from opfcore.network.build import network_of
from opfcore.studies.bound import bound

CASE = "three_bus"
NOISE = 1e-6
"""A smaller eigenvalue is the solver's rounding."""


@dataclass(frozen=True, eq=False)
class Bounds:
    q_min: float
    best_cost: float
    """Of the cheapest feasible point found."""
    bounds: dict[str, float]
    eigenvalues: dict[str, Floats]
    """Of W, largest first. Three joined buses leave no entry of it unknown."""

    def gap_percent(self, cone: str) -> float:
        return max(100 * (self.best_cost - self.bounds[cone]) / self.best_cost, 0.0)

    def rank_one(self, cone: str) -> bool:
        return bool(abs(self.eigenvalues[cone][1:]).max() < NOISE)


def bounds_at(q_min: float) -> Bounds:
    """With generator 2 bound to supply at least `q_min` MVAr."""
    case = with_reactive_floor(CASE, q_min)
    values, eigenvalues = {}, {}
    for cone in PAPER_CONES:
        found = bound(case, cast(ConeName, cone))
        if found.bound is None or found.lifted is None:
            raise RuntimeError(found.message)
        values[cone] = found.bound
        eigenvalues[cone] = np.linalg.eigvalsh(found.lifted.matrix().toarray())[::-1]
    best = local_optima(network_of(case), starts=6, spread=0.4)[0]
    return Bounds(q_min, best.cost, values, eigenvalues)
