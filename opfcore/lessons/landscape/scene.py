"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.landscape import compute
from opfcore.lessons.landscape.figure import landscape_figure
from opfcore.lessons.lesson import Lesson, Scene, floor_dial
from opfcore.lessons.plane import reactive_floor


def scene(results: list[compute.Landscape], q_min: float) -> Scene:
    now, split = results
    best, *others = now.optima
    pieces = "one piece" if now.pieces == 1 else f"{now.pieces} pieces"
    reading = f"The set has {pieces}. Of {compute.STARTS} random starts of a local solver, "
    reading += f"{best.starts} end at the global optimum"
    for other in others:
        dearer = 100 * (other.cost / best.cost - 1)
        reading += f" and {other.starts} at a local one, {dearer:.1f}% dearer"
    numbers = {
        "q_min": compute.SPLIT_AT,
        "best": split.optima[0].cost,
        "worst": split.optima[-1].cost,
    }
    link = {"case": compute.CASE, "edits": reactive_floor(q_min)}
    return Scene(landscape_figure(now), f"{reading}.", numbers, link)


LESSON = Lesson(
    "landscape",
    (floor_dial(10),),
    lambda q_min: [partial(compute.landscape, at) for at in (q_min, compute.SPLIT_AT)],
    scene,
    "solve",
)
