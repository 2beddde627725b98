"""This lesson's controls, and what it makes of its results."""

from functools import partial

from opfcore.lessons.landing import compute
from opfcore.lessons.landing.figure import landing_figure
from opfcore.lessons.lesson import Dial, Lesson, Scene, mu_dial
from opfcore.lessons.sketch import TRIANGLE


def scene(results: list[compute.Landing], mu: int, _degrees: float) -> Scene:
    now, flat = results
    point = now.points[mu]
    if point.feasible:
        reading = f"At μ = {mu:,} the relaxation is tight: the rank gap is zero. Its solution is "
        reading += f"feasible, and costs {point.cost:,.0f} $/h."
    else:
        reading = f"At μ = {mu:,} the solution is still in the hole. The rank gap is "
        reading += f"{point.rank_gap:.2g}, and the voltages and outputs miss the power flow "
        reading += f"equations by {point.max_violation:.2g} p.u."
    landed = [point for point in flat.points.values() if point.feasible]
    numbers = {
        "first_mu": landed[0].mu,
        "first_cost": landed[0].cost or 0.0,
        "last_mu": landed[-1].mu,
        "last_cost": landed[-1].cost or 0.0,
    }
    link = {
        "case": TRIANGLE.case,
        "cone": compute.CONE,
        "mu": mu,
        "mu_min": compute.MUS[0],
        "mu_max": compute.MUS[-1],
    }
    return Scene(landing_figure(now, mu), reading, numbers, link)


_TURN = Dial(
    "lesson_start",
    "Start: angle at bus 2 (°)",
    "The start has every voltage at 1 p.u., and this angle at bus 2. At 0 it is the flat start.",
    (-20, -10, 0, 10, 20, 30),
    0,
)

LESSON = Lesson(
    "landing",
    TRIANGLE,
    (mu_dial(compute.MUS, 500), _TURN),
    lambda _, degrees: [partial(compute.landing, at) for at in (degrees, 0)],
    scene,
    "sweep",
)
