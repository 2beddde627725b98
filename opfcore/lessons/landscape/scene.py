"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.landscape import compute
from opfcore.lessons.landscape.figure import landscape_figure
from opfcore.lessons.lesson import Lesson, Scene, floor_dial
from opfcore.lessons.plane import reactive_floor
from opfcore.lessons.sketch import Sketch


def scene(results: list[compute.Landscape], q_min: float) -> Scene:
    now, split = results
    best, *others = now.optima
    pieces = "one piece" if now.pieces == 1 else f"{now.pieces} pieces"
    reading = f"The feasible set has {pieces}. From {compute.STARTS} random first guesses, "
    reading += f"a local solver ends {_times(best.starts)} at the global optimum"
    for other in others:
        more = 100 * (other.cost / best.cost - 1)
        reading += f" and {_times(other.starts)} at a local one, {more:.1f}% more expensive"
    numbers = {
        "q_min": compute.SPLIT_AT,
        "best": split.optima[0].cost,
        "worst": split.optima[-1].cost,
    }
    link = {"case": compute.CASE, "edits": reactive_floor(q_min)}
    return Scene(landscape_figure(now), f"{reading}.", numbers, link)


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


LESSON = Lesson(
    "landscape",
    Sketch(compute.CASE, ((0, 0), (100, 0))),
    (floor_dial(10),),
    lambda q_min: [partial(compute.landscape, at) for at in (q_min, compute.SPLIT_AT)],
    scene,
    "solve",
)
