"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.cones import compute
from opfcore.lessons.cones.cut import TIES, sdp_share
from opfcore.lessons.cones.figure import cones_figure
from opfcore.lessons.lesson import Dial, Lesson, Scene
from opfcore.lessons.sketch import TRIANGLE


def scene(results: list[compute.Regions], tie: float) -> Scene:
    (found,) = results
    bars = "bars mark those within the limits"
    if not found.cuts[tie].second:
        bars = "none is within the limits"
    reading = (
        f"Left: with W₁₃ and W₂₃ fixed, SDP allows {sdp_share(tie):.0%} of SOCP's area. Right: "
        f"these matrices give outputs on the dotted line; {bars}."
    )
    return Scene(cones_figure(found, tie), reading, {}, {"case": compute.CASE})


_TIE = Dial(
    "lesson_tie",
    "W₁₃ = W₂₃",
    "These entries of W belong to bus 3. At 1, buses 1 and 2 both have the voltage of bus 3.",
    TIES,
    0.6,
)

LESSON = Lesson(
    "cones", TRIANGLE, (_TIE,), lambda _: [partial(compute.regions)], scene, "rank_gaps"
)
