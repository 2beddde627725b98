"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.cones import compute
from opfcore.lessons.cones.figure import cones_figure
from opfcore.lessons.lesson import Dial, Lesson, Scene
from opfcore.models import PAPER_CONES


def scene(results: list[compute.Regions], tie: float) -> Scene:
    (found,) = results
    ratios = {cone: found.area(cone) / found.feasible_area for cone in PAPER_CONES}
    reading = (
        f"Left: the SDP cone allows {compute.sdp_share(tie):.0%} of the SOCP cone's disc. "
        f"Right: the regions are {ratios['sdp']:.2f} (SDP), {ratios['socp']:.2f} (SOCP) and "
        f"{ratios['parabolic']:.2f} (parabolic) times as large as the feasible set."
    )
    return Scene(cones_figure(found, tie), reading, {}, {"case": compute.CASE})


_TIE = Dial(
    "lesson_tie",
    "W₁₃ = W₂₃",
    "The other two entries of W in a triangle of buses at 1 p.u. At 1, buses 1 and 2 both have "
    "the voltage of bus 3.",
    tuple(step / 10 for step in range(11)),
    0.6,
)

LESSON = Lesson("cones", (_TIE,), lambda _: [partial(compute.regions)], scene, "rank_gaps")
