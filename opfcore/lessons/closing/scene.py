"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.closing import compute
from opfcore.lessons.closing.figure import closing_figure
from opfcore.lessons.lesson import Dial, Lesson, Scene
from opfcore.lessons.sketch import TRIANGLE
from opfcore.report.numbers import bound_money, gap_text, rounded_gap
from opfcore.settings import DEFAULT_GAP


def scene(results: list[compute.Closing], position: float) -> Scene:
    (found,) = results
    last = len(found.passes) - 1
    number = last if position == compute.PASSES[-1] else min(int(position), last)
    now = found.passes[number]
    reading = "Before the first pass, the relaxation's solution lies deep in the hole."
    if number:
        reading = f"After pass {number}, the limits on each branch's active power are at most "
        reading += f"{now.widest_mw:.0f} MW apart."
    reading += f" The lower bound is {bound_money(now.bound)}, "
    reading += f"a gap of {gap_text(now.gap_percent, 2)}"
    if now.gap_percent <= DEFAULT_GAP:
        reading += ": the star is the global optimum, to within that gap"
    numbers = {
        "cost": found.cost,
        "passes": last,
        "first_gap": rounded_gap(found.passes[0].gap_percent, 1),
        "last_gap": rounded_gap(found.passes[-1].gap_percent, 2),
    }
    return Scene(closing_figure(found, number), f"{reading}.", numbers, {"case": compute.CASE})


_PASS = Dial(
    "lesson_passes",
    "Passes",
    "How many times the limits of every branch have been narrowed.",
    compute.PASSES,
    0,
)

LESSON = Lesson("closing", TRIANGLE, (_PASS,), lambda _: [partial(compute.closing)], scene, "prove")
