"""Solve the penalized relaxation from one start, for each value of mu."""

from dataclasses import dataclass

import numpy as np

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.arrays import Floats
from opfcore.io.load import load_case
from opfcore.lessons.optima import local_optima
from opfcore.lessons.plane import balanced, dispatch_plane
from opfcore.lessons.snapshot import Snapshot, real_snapshot, round_snapshot
from opfcore.network.build import network_of
from opfcore.results import Point
from opfcore.settings import Settings

CASE = "three_bus"
CONE = "sdp"
MUS = (
    *(10, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1200, 1500, 2000, 2500, 3000),
    *(4000, 5000, 7000, 10_000, 15_000, 30_000, 100_000),
)
_CONTOURS = (13_750, 14_250, 14_750, 15_500)


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What no slider changes, in the plane of the MW of generators 2 and 3."""

    feasible: Floats
    contours: dict[int, Floats]
    best: Floats
    best_cost: float


@dataclass(frozen=True, eq=False)
class Landing:
    start: Snapshot
    points: dict[int, Point]
    """The solution at each mu."""
    snapshots: dict[int, Snapshot]


def backdrop() -> Backdrop:
    network = network_of(load_case(CASE))
    plane, best = dispatch_plane(network), local_optima(network, starts=6, spread=0.4)[0]
    outputs = network.base_mva * best.state.p[1:]
    return Backdrop(plane.feasible_outline(), plane.cost_contours(_CONTOURS), outputs, best.cost)


def landing(degrees: float) -> Landing:
    """Solve from the flat start with the angle at bus 2 changed to `degrees`."""
    network = network_of(load_case(CASE))
    start = balanced(network, np.exp(1j * np.radians([0.0, degrees, 0.0])))
    relaxation = PenalizedRelaxation(network, Settings(), start)
    points = {mu: relaxation.solve(CONE, mu) for mu in MUS}
    snapshots = {mu: round_snapshot(network, point) for mu, point in points.items()}
    return Landing(real_snapshot(network, start), points, snapshots)
