"""The slider, sentences and network of the lesson on bound tightening."""

from functools import partial

from opfcore.lessons.closing import compute
from opfcore.lessons.closing.figure import closing_panels
from opfcore.lessons.lesson import Dial, Frame, Lesson
from opfcore.lessons.sketch import TRIANGLE, network_drawing
from opfcore.lessons.steps import Steps
from opfcore.report.numbers import bound_money, gap_text, rounded_gap
from opfcore.settings import DEFAULT_GAP

_BEST, _SOLUTION = Steps(until="region"), Steps("region")


def frame(results: list[compute.Closing], position: float) -> Frame:
    (found,) = results
    last = len(found.passes) - 1
    number = last if position == compute.PASSES[-1] else min(int(position), last)
    now = found.passes[number]
    reading = f"The lower bound is {bound_money(now.bound)}, "
    reading += f"a gap of {gap_text(now.gap_percent, 2)}"
    if now.gap_percent <= DEFAULT_GAP:
        reading += ": the star is the global optimum, to within that gap"
    limits = "The flows have no new limits yet."
    if number:
        low, high = found.cuts[number].limits[:, 0]
        limits = f"The limits on this line's P are {high - low:.0f} MW apart."
    sentences = {
        _BEST: f"The cutoff is {found.cost:,.0f} $/h.",
        Steps("limits", skip="pass"): limits,
        _SOLUTION: f"{reading}.",
    }
    networks = {
        _BEST: network_drawing(TRIANGLE, found.best, "At the star."),
        _SOLUTION: network_drawing(TRIANGLE, now.solution, "The relaxation's solution."),
    }
    numbers = {
        "cost": found.cost,
        "passes": last,
        "first_gap": rounded_gap(found.passes[0].gap_percent, 1),
        "last_gap": rounded_gap(found.passes[-1].gap_percent, 2),
    }
    link = {"case": compute.CASE}
    return Frame(closing_panels(found, number), sentences, networks, numbers, link)


_PASSES = Dial(
    "passes",
    "Passes",
    "How many times the limits of every branch have been narrowed.",
    compute.PASSES,
    0,
    Steps("limits"),
)

LESSON = Lesson("closing", (_PASSES,), lambda _: [partial(compute.closing)], frame, "prove")
