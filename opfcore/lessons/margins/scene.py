"""The sliders, sentences and network of the lesson on the certificate."""

from functools import partial

from opfcore.lessons.lesson import Dial, Frame, Lesson, mu_dial
from opfcore.lessons.margins import compute
from opfcore.lessons.margins.figure import margins_panels
from opfcore.lessons.sketch import Sketch, network_drawing
from opfcore.lessons.steps import Steps
from opfcore.models import PAPER_CONES
from opfcore.report.numbers import listed
from opfcore.settings import CONE_LABELS

_SKETCH = Sketch(compute.CASE, (175 + 0j, 301 + 0j, 272 + 100j, 100 + 100j, 49 + 0j))
_CAPTION = "The local solver's point."


def frame(results: list[compute.Margins], mu: float, alpha: float) -> Frame:
    now, weakest = results
    failing = now.bus_ids[now.demand(mu) >= now.allowance].tolist()
    test = "The parabolic test passes at every bus."
    if failing:
        buses = "bus" if len(failing) == 1 else "buses"
        test = f"The parabolic test fails at {buses} {listed(list(map(str, failing)))}."
    proven = [CONE_LABELS[cone] for cone in PAPER_CONES if now.certificates[cone][mu].holds]
    least, most = now.allowance.min(), now.allowance.max()
    sentences = {
        Steps(until="multiplier"): f"The allowances range from {least:g} to {most:g}.",
        Steps("multiplier", "certificate"): f"The tallest bar is {now.demand(mu).max():.1f}.",
        Steps("certificate"): test,
        Steps("cones"): f"The certificate holds for {listed(proven) or 'no cone'}.",
    }
    state = now.snapshots[mu]
    networks = {
        Steps(until="certificate"): network_drawing(_SKETCH, state, _CAPTION),
        Steps("certificate"): network_drawing(_SKETCH, state, _CAPTION, failing=failing),
    }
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
    return Frame(margins_panels(now, mu, alpha), sentences, networks, numbers, link)


_ALPHA = Dial(
    "alpha",
    "Diagonal weight α",
    "What each branch adds to the allowance of its two buses.",
    compute.ALPHAS,
    5,
    Steps("alpha"),
)

LESSON = Lesson(
    "margins",
    (mu_dial(compute.MUS, 5000, Steps("multiplier")), _ALPHA),
    lambda _, alpha: [partial(compute.margins, at) for at in (alpha, compute.ALPHAS[0])],
    frame,
    "rank_gaps",
)
