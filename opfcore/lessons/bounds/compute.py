"""Solve the three relaxations, and find the best feasible point, at one reactive limit."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from opfcore.arrays import Floats
from opfcore.lessons.optima import local_optima
from opfcore.lessons.plane import dispatch_plane, with_reactive_floor
from opfcore.lessons.snapshot import Snapshot, real_snapshot, relaxed_snapshot
from opfcore.models import PAPER_CONES, ConeName
from opfcore.network.build import network_of
from opfcore.studies.bound import bound

CASE = "three_bus"
FLOORS = tuple(2.5 * step for step in range(-8, 9))
NOISE = 1e-6
"""A smaller eigenvalue is the solver's rounding."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """The outlines lie in the plane of the MW of generators 2 and 3."""

    q_min: float
    feasible: Floats
    best_cost: float
    best: Snapshot
    """The cheapest feasible point found."""
    cheaper: Floats
    """The outline of the power flows that cost less than that, within the limits or not."""
    bounds: dict[str, float]
    solution: Snapshot
    """The solution of the SDP relaxation."""
    tight: bool
    """Whether the W of that solution has rank one."""

    def gap_percent(self, cone: str) -> float:
        return max(100 * (self.best_cost - self.bounds[cone]) / self.best_cost, 0.0)


def bounds_at(q_min: float) -> Bounds:
    """Solve the case in which generator 2 must supply at least `q_min` MVAr."""
    case = with_reactive_floor(CASE, q_min)
    network, values = network_of(case), {}
    for cone in PAPER_CONES:
        found = bound(case, cast(ConeName, cone))
        if found.bound is None or found.lifted is None or found.state is None:
            raise RuntimeError(found.message)
        values[cone] = found.bound
        if cone == "sdp":  # three joined buses leave no entry of W unknown
            state, matrix = found.state, found.lifted.matrix().toarray()
    tight = bool(abs(np.linalg.eigvalsh(matrix)[:-1]).max() < NOISE)
    best, plane = local_optima(network, starts=6, spread=0.4)[0], dispatch_plane(network)
    return Bounds(
        q_min=q_min,
        feasible=plane.feasible_outline(),
        best_cost=best.cost,
        best=real_snapshot(network, best.state),
        cheaper=plane.outline_below(plane.cost, best.cost),
        bounds=values,
        solution=real_snapshot(network, state)
        if tight
        else relaxed_snapshot(network, state, matrix),
        tight=tight,
    )
