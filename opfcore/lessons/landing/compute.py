"""What this lesson solves for."""

from dataclasses import dataclass

import numpy as np

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.arrays import Floats
from opfcore.io.load import load_case
from opfcore.lessons.cones.compute import CASE, feasible_dispatch
from opfcore.lessons.plane import Plane, balanced
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Point
from opfcore.settings import Settings

CONE = "sdp"
MUS = (10, 100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000, 10_000, 30_000, 100_000)


@dataclass(frozen=True, eq=False)
class Landing:
    plane: Plane
    start: Floats
    """The MW of generators 2 and 3 that the start's voltages call for."""
    points: dict[int, Point]
    """By mu."""
    outputs: dict[int, Floats]
    """The MW of generators 2 and 3 at each of them."""


def landing(degrees: float) -> Landing:
    """From the flat start with bus 2 turned by `degrees`."""
    network = network_of(load_case(CASE))
    start = balanced(network, np.exp(1j * np.radians([0.0, degrees, 0.0])))
    relaxation = PenalizedRelaxation(network, Settings(), start)
    solved = {mu: relaxation.solve(CONE, mu) for mu in MUS}
    outputs = {mu: at.state.p[1:] * network.base_mva for mu, at in solved.items() if at.state}
    if len(outputs) < len(solved):
        raise RuntimeError(next(worded(at).message for at in solved.values() if not at.state))
    return Landing(
        plane=feasible_dispatch(network),
        start=start.p[1:] * network.base_mva,
        points=solved,
        outputs=outputs,
    )
