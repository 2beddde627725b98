"""Find the outputs that are feasible, and those that each relaxation allows."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.formulation.opf import Objective, formulate
from opfcore.io.load import load_case
from opfcore.lessons.cones.blend import Blend, blends
from opfcore.lessons.outline import convex_outline
from opfcore.lessons.plane import dispatch_plane
from opfcore.models import PAPER_CONES
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.relaxation.solve import Workspace, solve_relaxation
from opfcore.report.notes import sentence

CASE = "three_bus"
OUTLINE_MW = 0.5
"""How far a region may reach beyond the polygon drawn for it."""


@dataclass(frozen=True, eq=False)
class Regions:
    """The outlines lie in the plane of the MW of generators 2 and 3."""

    feasible: Floats
    outlines: dict[str, Floats]
    """For each cone, a closed polygon of points on the edge of its region."""
    blends: dict[float, Blend]
    q_min: float
    """The least MVAr of generator 2."""


def regions() -> Regions:
    network = network_of(load_case(CASE))
    return Regions(
        dispatch_plane(network).feasible_outline(),
        {cone: outline(network, cone) for cone in PAPER_CONES},
        blends(network),
        network.base_mva * network.generators.q_min[1],
    )


def outline(network: Network, cone: str) -> Floats:
    """Return the edge of the outputs of generators 2 and 3 that a cone's relaxation allows."""
    formulation, workspace = formulate(network), Workspace()
    second = formulation.dispatch.start + 1

    def farthest(direction: complex) -> complex:
        linear = np.zeros(len(formulation.cost.linear))
        linear[second : second + 2] = -direction.real, -direction.imag
        objective = Objective(0.0, linear, 0 * linear, 1.0)
        found = solve_relaxation(formulation, cone, objective, workspace=workspace)
        if found.state is None:
            raise RuntimeError(sentence(found.ending))
        return complex(*found.state.p[1:]) * network.base_mva

    return convex_outline(farthest, OUTLINE_MW)
