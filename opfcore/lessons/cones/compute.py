"""What this lesson solves for."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.formulation.opf import Objective, formulate
from opfcore.io.load import load_case
from opfcore.lessons.cones.cut import TIES, Cut, cut
from opfcore.lessons.outline import convex_outline
from opfcore.lessons.plane import Plane, dispatch_plane
from opfcore.models import PAPER_CONES
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.report.notes import sentence
from opfcore.settings import DEFAULT_SOLVER

CASE = "three_bus"
OUTLINE_MW = 0.5
"""How far a region may reach beyond the polygon drawn for it."""


@dataclass(frozen=True, eq=False)
class Regions:
    plane: Plane
    """The feasible set, over the MW of generators 2 and 3."""
    outlines: dict[str, Floats]
    """For each cone, a closed polygon of points on the edge of its region, a row each."""
    cuts: dict[float, Cut]
    """For each position of the slider."""

    def area(self, cone: str) -> float:
        x, y = self.outlines[cone].T
        return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)


def feasible_dispatch(network: Network) -> Plane:
    return dispatch_plane(network, np.linspace(-20, 520, 181))


def regions() -> Regions:
    network = network_of(load_case(CASE))
    return Regions(
        feasible_dispatch(network),
        {cone: outline(network, cone) for cone in PAPER_CONES},
        {tie: cut(network, tie) for tie in TIES},
    )


def outline(network: Network, cone: str) -> Floats:
    formulation = formulate(network)
    relaxation = ConicRelaxation(formulation, cone, penalized=False)
    second = formulation.dispatch.start + 1

    def farthest(direction: complex) -> complex:
        linear = np.zeros(len(formulation.cost.linear))
        linear[second : second + 2] = -direction.real, -direction.imag
        found = relaxation.solve(Objective(0.0, linear, 0 * linear, 1.0), DEFAULT_SOLVER)
        if found.state is None:
            raise RuntimeError(sentence(found.ending))
        return complex(*found.state.p[1:]) * network.base_mva

    return convex_outline(farthest, OUTLINE_MW)
