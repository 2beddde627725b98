"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.bounds import compute
from opfcore.lessons.bounds.figure import bounds_figure
from opfcore.lessons.lesson import Lesson, Scene, floor_dial
from opfcore.lessons.plane import FLOORS, reactive_floor
from opfcore.lessons.sketch import TRIANGLE
from opfcore.report.numbers import gap_text, rounded_gap


def scene(results: list[compute.Bounds], q_min: float) -> Scene:
    now = next(each for each in results if each.q_min == q_min)
    hardest = results[-1]
    if now.rank_one("sdp"):
        reading = (
            "The SDP relaxation is tight: its λ₂ and λ₃ are zero, and its lower bound meets the "
            f"best feasible cost. The point at {now.best_cost:,.0f} $/h is globally optimal."
        )
    else:
        reading = (
            "The SDP relaxation is not tight: its λ₂ is not zero. Its lower bound still proves "
            f"that no feasible point is more than {gap_text(now.gap_percent('sdp'), 1)} cheaper "
            f"than {now.best_cost:,.0f} $/h."
        )
    numbers = {"q_min": hardest.q_min, "gap": rounded_gap(hardest.gap_percent("sdp"), 1)}
    link = {"case": compute.CASE, "edits": reactive_floor(q_min)}
    return Scene(bounds_figure(results, now), reading, numbers, link)


LESSON = Lesson(
    "bounds",
    TRIANGLE,
    (floor_dial(10),),
    lambda _: [partial(compute.bounds_at, at) for at in FLOORS],
    scene,
    "rank_gaps",
    leaves_a_gap=True,
)
