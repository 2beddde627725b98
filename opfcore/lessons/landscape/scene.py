"""The slider, sentences and network of the lesson on local optima."""

from functools import partial

from opfcore.lessons.landscape import compute
from opfcore.lessons.landscape.figure import landscape_panels
from opfcore.lessons.lesson import Frame, Lesson, floor_dial
from opfcore.lessons.plane import reactive_floor
from opfcore.lessons.sketch import Sketch, network_drawing
from opfcore.lessons.steps import ALWAYS, Steps

_SKETCH = Sketch(compute.CASE, (80 + 0j, 270 + 0j))


def frame(results: list[compute.Landscape], q_min: float) -> Frame:
    now, split = results
    best, *others = now.optima
    pieces = "one piece" if now.pieces == 1 else f"{now.pieces} pieces"
    runs = f"Of {compute.STARTS} first guesses, {len(best.guesses)} lead to the global optimum"
    for other in others:
        more = 100 * (other.cost / best.cost - 1)
        runs += f", and {len(other.guesses)} to a point that costs {more:.1f}% more"
    sentences = {
        ALWAYS: f"The feasible set has {pieces}.",
        Steps("cost", "solver"): f"Its cheapest point costs {best.cost:,.0f} $/h.",
        Steps("solver"): f"{runs}.",
    }
    networks = {
        when: network_drawing(_SKETCH, now.best, caption, q_min=q_min)
        for when, caption in ((Steps(until="best"), "At the dot."), (Steps("best"), "At the star."))
    }
    numbers = {
        "q_min": compute.SPLIT_AT,
        "best": split.optima[0].cost,
        "worst": split.optima[-1].cost,
    }
    link = {"case": compute.CASE, "edits": reactive_floor(q_min)}
    return Frame(landscape_panels(now), sentences, networks, numbers, link)


LESSON = Lesson(
    "landscape",
    (floor_dial(compute.FLOORS),),
    lambda q_min: [partial(compute.landscape, at) for at in (q_min, compute.SPLIT_AT)],
    frame,
    "solve",
)
