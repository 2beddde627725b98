"""The slider, sentences and network of the lesson on bounds."""

from functools import partial

from opfcore.lessons.bounds import compute
from opfcore.lessons.bounds.figure import bounds_panels
from opfcore.lessons.lesson import Frame, Lesson, floor_dial
from opfcore.lessons.plane import reactive_floor
from opfcore.lessons.sketch import TRIANGLE, network_drawing
from opfcore.lessons.steps import Steps
from opfcore.report.numbers import bound_money, gap_text, rounded_gap


def frame(results: list[compute.Bounds], q_min: float) -> Frame:
    now, hardest = next(each for each in results if each.q_min == q_min), results[-1]
    best, gap = f"{now.best_cost:,.0f} $/h", gap_text(now.gap_percent("sdp"), 1)
    if now.tight:
        place = "is that very point"
        verdict = "The SDP relaxation is tight: its solution is feasible, so the point at "
        verdict += f"{best} is globally optimal."
    else:
        place = "is not feasible"
        verdict = "The SDP relaxation is not tight. Its bound still proves that no feasible point "
        verdict += f"is more than {gap} cheaper than {best}."
    sentences = {
        Steps(until="tight"): f"The best feasible point found costs {best}.",
        Steps("solution", "bound"): f"The SDP solution {place}.",
        Steps("bound", "tight"): f"None can cost less than {bound_money(now.bounds['sdp'])}.",
        Steps("tight"): verdict,
    }
    networks = {
        Steps(until="solution"): network_drawing(TRIANGLE, now.best, "At the star.", q_min=q_min),
        Steps("solution"): network_drawing(
            TRIANGLE, now.solution, "The SDP solution.", q_min=q_min
        ),
    }
    numbers = {"q_min": hardest.q_min, "gap": rounded_gap(hardest.gap_percent("sdp"), 1)}
    link = {"case": compute.CASE, "edits": reactive_floor(q_min)}
    return Frame(bounds_panels(results, now), sentences, networks, numbers, link)


LESSON = Lesson(
    "bounds",
    (floor_dial(compute.FLOORS),),
    lambda _: [partial(compute.bounds_at, at) for at in compute.FLOORS],
    frame,
    "rank_gaps",
    leaves_a_gap=True,
)
