"""Find the outputs that are feasible, and those that each relaxation allows."""

from dataclasses import dataclass

from opfcore.algorithms.region.outlines import Outlines
from opfcore.algorithms.region.plane import Plane
from opfcore.arrays import Floats
from opfcore.io.load import load_case
from opfcore.lessons.cones.blend import Blend, blends
from opfcore.lessons.plane import dispatch_plane
from opfcore.models import PAPER_CONES
from opfcore.network.build import network_of

CASE = "three_bus"
_OUTLINE_TOLERANCE = 2e-3


@dataclass(frozen=True, eq=False)
class Regions:
    """The outlines lie in the plane of the MW of generators 2 and 3."""

    feasible: Floats
    outlines: dict[str, Floats]
    """For each cone, a closed polygon around its region."""
    blends: dict[float, Blend]
    q_min: float
    """The least MVAr of generator 2."""


def regions() -> Regions:
    network = network_of(load_case(CASE))
    outlines = Outlines(Plane(network, "pg@2", "pg@3"), PAPER_CONES)
    outlines.refine(_OUTLINE_TOLERANCE)
    return Regions(
        dispatch_plane(network).feasible_outline(),
        outlines.shown(),
        blends(network),
        network.base_mva * network.generators.q_min[1],
    )
