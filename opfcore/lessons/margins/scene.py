"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.lesson import Dial, Lesson, Scene, mu_dial
from opfcore.lessons.margins import compute
from opfcore.lessons.margins.figure import margins_figure
from opfcore.lessons.sketch import Sketch
from opfcore.models import PAPER_CONES
from opfcore.report.numbers import listed
from opfcore.settings import CONE_LABELS


def scene(results: list[compute.Margins], mu: float, alpha: float) -> Scene:
    now, weakest = results
    proven = [CONE_LABELS[cone] for cone in PAPER_CONES if now.certificates[cone][mu].holds]
    failing = now.bus_ids[now.demand(mu) >= now.allowance].tolist()
    reading = f"At μ = {mu:,} and α = {alpha:g} the certificate holds for "
    reading += f"{listed(proven)}." if proven else "no cone."
    if failing:
        buses = "bus" if len(failing) == 1 else "buses"
        reading += f" The parabolic test fails at {buses} {listed(list(map(str, failing)))}."
    largest = compute.MUS[-1]
    worst = (weakest.demand(largest) - weakest.allowance).argmax()
    numbers = {
        "alpha": compute.ALPHAS[0],
        "mu": largest,
        "bus": weakest.bus_ids[worst],
        "taken": weakest.demand(largest)[worst],
        "allowed": weakest.allowance[worst],
    }
    link = {"case": compute.CASE, "cone": "parabolic", "mu": mu, "alpha": alpha}
    link["measure"] = "margin"
    return Scene(margins_figure(now, mu), reading, numbers, link)


_ALPHA = Dial(
    "lesson_alpha",
    "Diagonal weight α",
    "What each branch adds to the allowance of its two buses.",
    compute.ALPHAS,
    5,
)

LESSON = Lesson(
    "margins",
    Sketch(compute.CASE, ((36, 0), (78, 0), (104, 34), (60, 42), (0, 34))),
    (mu_dial(compute.MUS, 5000), _ALPHA),
    lambda _, alpha: [partial(compute.margins, at) for at in (alpha, compute.ALPHAS[0])],
    scene,
    "rank_gaps",
)
