"""The sliders, sentences and network of the lesson on the penalty."""

from functools import partial
from typing import Any

from opfcore.lessons.landing import compute
from opfcore.lessons.landing.figure import landing_panels
from opfcore.lessons.lesson import Dial, Frame, Lesson, mu_dial
from opfcore.lessons.sketch import TRIANGLE, network_drawing
from opfcore.lessons.steps import Steps

_START, _SOLUTION = Steps(until="gap"), Steps("gap")


def frame(results: list[Any], mu: int, _degrees: float) -> Frame:
    backdrop: compute.Backdrop = results[0]
    now: compute.Landing = results[1]
    flat: compute.Landing = results[2]
    point, (_, second, third) = now.points[mu], now.start.outputs.real
    sentences = {
        _START: f"At the start, G2 supplies {second:.0f} MW and G3 {third:.0f} MW.",
        _SOLUTION: f"The solution is still in the hole: its rank gap is {point.rank_gap:.2g}.",
        Steps("price"): "",
    }
    if point.feasible and point.cost is not None:
        above = 100 * (point.cost / backdrop.best_cost - 1)
        sentences[_SOLUTION] = "The rank gap is zero: the relaxation is tight, and its solution "
        sentences[_SOLUTION] += "is feasible."
        sentences[Steps("price")] = f"It costs {point.cost:,.0f} $/h, {above:.1f}% above the star."
    networks = {
        _START: network_drawing(TRIANGLE, now.start, "At the start."),
        _SOLUTION: network_drawing(TRIANGLE, now.snapshots[mu], "At the dot."),
    }
    landed = [point for point in flat.points.values() if point.feasible]
    numbers = {
        "first_mu": landed[0].mu,
        "first_cost": landed[0].cost or 0.0,
        "last_mu": landed[-1].mu,
        "last_cost": landed[-1].cost or 0.0,
    }
    link = {
        "case": compute.CASE,
        "cone": compute.CONE,
        "mu": mu,
        "mu_min": compute.MUS[0],
        "mu_max": compute.MUS[-1],
    }
    return Frame(landing_panels(backdrop, now, mu), sentences, networks, numbers, link)


_START_ANGLE = Dial(
    "start",
    "Start: angle at bus 2",
    "The start has every voltage at 1 p.u., and this angle at bus 2. At 0 it is the flat start.",
    (-20, -10, 0, 10, 20, 30),
    0,
    spelled=lambda degrees: f"{degrees:g}°".replace("-", "−"),
)

LESSON = Lesson(
    "landing",
    (mu_dial(compute.MUS, 500, Steps("penalty")), _START_ANGLE),
    lambda _, degrees: [
        partial(compute.backdrop),
        *(partial(compute.landing, at) for at in (degrees, 0)),
    ],
    frame,
    "sweep",
)
