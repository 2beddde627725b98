"""The sliders, sentences and network of the lesson on rounds."""

import math
from functools import partial
from typing import Any

from opfcore.lessons.lesson import Dial, Frame, Lesson, mu_dial
from opfcore.lessons.rounds import compute
from opfcore.lessons.rounds.figure import rounds_panels
from opfcore.lessons.sketch import Sketch, network_drawing
from opfcore.lessons.steps import ALWAYS, Steps
from opfcore.report.numbers import rounded_gap
from opfcore.results.measures import percent_gap

_SKETCH = Sketch(
    compute.CASE,
    (
        175 + 156j,
        47 + 0j,
        303 + 0j,
        175 + 104j,
        303 + 104j,
        303 + 52j,
        175 + 52j,
        47 + 52j,
        47 + 104j,
    ),
)


def frame(results: list[Any], mu: float, count: int) -> Frame:
    rivals: compute.Rivals = results[0]
    runs: dict[str, compute.Run] = dict(zip(compute.SHOWN_CONES, results[1:], strict=True))
    count = int(count)
    last = min(count, len(runs["sdp"].points))
    sentences = {
        ALWAYS: _round_sentence("SDP", runs["sdp"], count, rivals),
        Steps("trapped"): _round_sentence("Parabolic", runs["parabolic"], count, rivals),
    }
    drawing = network_drawing(_SKETCH, runs["sdp"].snapshots[last - 1], f"SDP round {last}.")
    best, bound = rivals.optima[0].cost, rivals.bound
    numbers = {
        "best": best,
        "bound": math.floor(bound),
        "gap": rounded_gap(percent_gap(best, bound) or 0.0, 1),
    }
    link = {
        "case": compute.CASE,
        "mode": "fixed",
        "mu": mu,
        "alpha": compute.ALPHA,
        "rounds": count,
    }
    return Frame(rounds_panels(rivals, runs, count), sentences, {ALWAYS: drawing}, numbers, link)


def _round_sentence(cone: str, run: compute.Run, count: int, rivals: compute.Rivals) -> str:
    points = run.points[:count]
    name = f"{cone} round {len(points)}" + ", the last," * (len(points) < count)
    if not points[-1].feasible or (cost := points[-1].cost) is None:
        return f"{name} is not feasible."
    above = rivals.percent_above_best(cost)
    return f"{name} is feasible, at {cost:,.0f} $/h: {above:z.1f}% above the star."


_ROUNDS = Dial(
    "rounds",
    "Rounds",
    "How many rounds have been run. A run stops earlier once its cost no longer changes.",
    tuple(range(1, compute.ROUNDS + 1)),
    compute.ROUNDS,
)

LESSON = Lesson(
    "rounds",
    (mu_dial(compute.MUS, 30_000, Steps("weight")), _ROUNDS),
    lambda mu, _: [
        partial(compute.rivals),
        *(partial(compute.run, cone, mu) for cone in compute.SHOWN_CONES),
    ],
    frame,
    "solve",
    leaves_a_gap=True,
)
