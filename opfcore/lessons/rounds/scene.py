"""This lesson's controls, and what it makes of its results."""

import math
from functools import partial
from typing import Any

from opfcore.algorithms.rounds.sequential import PAPER_RULE
from opfcore.lessons.lesson import Lesson, Scene, mu_dial
from opfcore.lessons.rounds import compute
from opfcore.lessons.rounds.figure import rounds_figure
from opfcore.lessons.sketch import Sketch
from opfcore.models import PAPER_CONES
from opfcore.report.numbers import listed, rounded_gap
from opfcore.results import Solution
from opfcore.results.measures import percent_gap, saving
from opfcore.settings import CONE_LABELS

_PLACES = ((70, 98), (0, 0), (140, 0), (70, 66), (104, 46), (104, 10), (70, 0), (36, 10), (36, 46))


def scene(results: list[Any], mu: float) -> Scene:
    rivals: compute.Rivals = results[0]
    runs: dict[str, Solution] = dict(zip(PAPER_CONES, results[1:], strict=True))
    endings: dict[str, list[str]] = {}
    for cone, run in runs.items():
        ending = "no feasible point"
        if run.feasible:
            falling = saving(run.rounds[-2].cost, run.rounds[-1].cost) > PAPER_RULE
            course = "still falling" if falling else "ending"
            ending = f"feasible from round {run.k_f}, {course} at {run.cost:,.0f} $/h"
        endings.setdefault(ending, []).append(CONE_LABELS[cone])
    above = round(rivals.percent_above_best(rivals.optima[-1].cost))
    as_high = [o for o in rivals.optima if round(rivals.percent_above_best(o.cost)) == above]
    guesses = sum(optimum.starts for optimum in as_high)
    reading = f"From {guesses} of {compute.STARTS} first guesses, a local solver stops "
    reading += f"{above}% too high. "
    reading += "; ".join(f"{listed(names)}: {ending}" for ending, names in endings.items())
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
        "rounds": compute.ROUNDS,
    }
    return Scene(rounds_figure(rivals, runs), f"{reading}.", numbers, link)


LESSON = Lesson(
    "rounds",
    Sketch(compute.CASE, _PLACES),
    (mu_dial(compute.MUS, 10_000),),
    lambda mu: [partial(compute.rivals), *(partial(compute.run, cone, mu) for cone in PAPER_CONES)],
    scene,
    "solve",
    leaves_a_gap=True,
)
