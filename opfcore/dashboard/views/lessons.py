"""The six lessons: for each its controls, what it computes, and what it makes of the results."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from opfcore.algorithms.sequential import PAPER_RULE, percent_gap, saving
from opfcore.dashboard.controls import MU_HELP
from opfcore.dashboard.work.tasks import Task
from opfcore.lessons import bounds, cones, landing, landscape, margins, rounds
from opfcore.lessons.figures import curves, sets
from opfcore.lessons.plane import FLOORS, reactive_floor
from opfcore.models import PAPER_CONES
from opfcore.report.numbers import listed
from opfcore.results import Solution
from opfcore.settings import CONE_LABELS


@dataclass(frozen=True)
class Dial:
    param: str
    label: str
    help: str
    values: tuple[float, ...]
    default: float


@dataclass(frozen=True)
class Scene:
    figure: go.Figure
    reading: str
    """What the figure shows at these settings."""
    numbers: dict[str, float]
    """For the blanks of the answer."""
    link: dict[str, Any]
    """The URL parameters that open this state on the lesson's page of the workbench."""


@dataclass(frozen=True)
class Lesson:
    dials: tuple[Dial, ...]
    tasks: Callable[..., list[Task[Any]]]
    """From the dials' values."""
    scene: Callable[..., Scene]
    """From the tasks' results, as a list, and then the dials' values."""
    page: str


def _floor(default: float) -> Dial:
    help = "The reactive power that generator 2 must supply, at the least. The case has 10 MVAr."
    return Dial("lesson_qmin", "Least MVAr of generator 2", help, FLOORS, default)


def _mu(values: tuple[float, ...], default: float) -> Dial:
    return Dial("lesson_mu", "Penalty weight μ", MU_HELP, values, default)


def _landscape(results: list[landscape.Landscape], q_min: float) -> Scene:
    now, split = results
    best, *others = now.optima
    pieces = "one piece" if now.pieces == 1 else f"{now.pieces} pieces"
    reading = f"The set has {pieces}. Of {landscape.STARTS} random starts of a local solver, "
    reading += f"{best.starts} end at the global optimum"
    for other in others:
        dearer = 100 * (other.cost / best.cost - 1)
        reading += f" and {other.starts} at a local one, {dearer:.1f}% dearer"
    numbers = {
        "q_min": landscape.SPLIT_AT,
        "best": split.optima[0].cost,
        "worst": split.optima[-1].cost,
    }
    link = {"case": landscape.CASE, "edits": reactive_floor(q_min)}
    return Scene(sets.landscape_figure(now), f"{reading}.", numbers, link)


def _cones(results: list[cones.Regions], tie: float) -> Scene:
    (found,) = results
    ratios = {cone: found.area(cone) / found.feasible_area for cone in PAPER_CONES}
    reading = (
        f"Left: the SDP cone allows {cones.sdp_share(tie):.0%} of the SOCP cone's disc. Right: the "
        f"regions are {ratios['sdp']:.2f} (SDP), {ratios['socp']:.2f} (SOCP) and "
        f"{ratios['parabolic']:.2f} (parabolic) times as large as the feasible set."
    )
    return Scene(sets.cones_figure(found, tie), reading, {}, {"case": cones.CASE})


def _bounds(results: list[bounds.Bounds], q_min: float) -> Scene:
    now = next(each for each in results if each.q_min == q_min)
    hardest = results[-1]
    if now.rank_one("sdp"):
        reading = (
            f"The SDP's W has rank one, so its bound of {now.bounds['sdp']:,.0f} $/h is the cost "
            "of a real operating point: that point is proven globally optimal."
        )
    else:
        reading = (
            "The SDP's W is not of rank one, so it is no operating point. Its bound still proves "
            f"that no point is more than {now.gap_percent('sdp'):.2g}% cheaper than "
            f"{now.best_cost:,.0f} $/h."
        )
    numbers = {"q_min": hardest.q_min, "gap": hardest.gap_percent("sdp")}
    link = {"case": bounds.CASE, "edits": reactive_floor(q_min)}
    return Scene(curves.bounds_figure(results, now), reading, numbers, link)


def _landing(results: list[landing.Landing], mu: int, _degrees: float) -> Scene:
    now, flat = results
    point = now.points[mu]
    if point.feasible:
        reading = f"At μ = {mu:,} the relaxed optimum has landed: the rank gap is zero, the point "
        reading += f"obeys the AC equations, and it costs {point.cost:,.0f} $/h."
    else:
        reading = f"At μ = {mu:,} the relaxed optimum is still in the hole: the rank gap is "
        reading += f"{point.rank_gap:.2g}, and it misses the AC equations by "
        reading += f"{point.max_violation:.2g} p.u."
    landed = [point for point in flat.points.values() if point.feasible]
    numbers = {
        "first_mu": landed[0].mu,
        "first_cost": landed[0].cost or 0.0,
        "last_mu": landed[-1].mu,
        "last_cost": landed[-1].cost or 0.0,
    }
    link = {
        "case": cones.CASE,
        "cone": landing.CONE,
        "mu": mu,
        "mu_min": landing.MUS[0],
        "mu_max": landing.MUS[-1],
    }
    return Scene(sets.landing_figure(now, mu), reading, numbers, link)


def _margins(results: list[margins.Margins], mu: float, alpha: float) -> Scene:
    now, weakest = results
    proven = [CONE_LABELS[cone] for cone in PAPER_CONES if now.certificates[cone][mu].holds]
    failing = now.bus_ids[now.demand(mu) >= now.allowance].tolist()
    reading = f"At μ = {mu:,} and α = {alpha:g} the certificate holds for "
    reading += f"{listed(proven)}." if proven else "no cone."
    if failing:
        buses = "bus" if len(failing) == 1 else "buses"
        reading += f" The parabolic test fails at {buses} {listed(list(map(str, failing)))}."
    largest = margins.MUS[-1]
    worst = (weakest.demand(largest) - weakest.allowance).argmax()
    numbers = {
        "alpha": margins.ALPHAS[0],
        "mu": largest,
        "bus": weakest.bus_ids[worst],
        "taken": weakest.demand(largest)[worst],
        "allowed": weakest.allowance[worst],
    }
    link = {"case": margins.CASE, "mu": mu, "alpha": alpha}
    return Scene(curves.margins_figure(now, mu), reading, numbers, link)


def _rounds(results: list[Any], mu: float) -> Scene:
    rivals: rounds.Rivals = results[0]
    runs: dict[str, Solution] = dict(zip(PAPER_CONES, results[1:], strict=True))
    endings: dict[str, list[str]] = {}
    for cone, run in runs.items():
        ending = "no feasible point"
        if run.feasible:
            falling = saving(run.rounds[-2].cost, run.rounds[-1].cost) > PAPER_RULE
            course = "still falling" if falling else "ending"
            ending = f"feasible from round {run.k_f}, {course} at {run.cost:,.0f} $/h"
        endings.setdefault(ending, []).append(CONE_LABELS[cone])
    worst = rivals.optima[-1]
    above = rivals.percent_above_best(worst.cost)
    reading = f"A local solver stops {above:.0f}% too high from {worst.starts} of {rounds.STARTS} "
    reading += "random starts. The rounds, with "
    reading += "; with ".join(f"{listed(names)}: {ending}" for ending, names in endings.items())
    best, bound = rivals.optima[0].cost, rivals.bound
    numbers = {"best": best, "bound": bound, "gap": percent_gap(best, bound) or 0.0}
    link = {
        "case": rounds.CASE,
        "mode": "fixed",
        "mu": mu,
        "alpha": rounds.ALPHA,
        "rounds": rounds.ROUNDS,
    }
    return Scene(curves.rounds_figure(rivals, runs), f"{reading}.", numbers, link)


_TIE = Dial(
    "lesson_tie",
    "W₁₃ = W₂₃",
    "The other two entries of W in a triangle of buses at 1 p.u. At 1, buses 1 and 2 both have "
    "the voltage of bus 3.",
    tuple(step / 10 for step in range(11)),
    0.6,
)
_TURN = Dial(
    "lesson_start",
    "Start: angle at bus 2 (°)",
    "The start has every voltage at 1 p.u., and this angle at bus 2. At 0 it is the flat start.",
    (-20, -10, 0, 10, 20, 30),
    0,
)
_ALPHA = Dial(
    "lesson_alpha",
    "Diagonal weight α",
    "What each line adds to the diagonal of the penalty matrix M.",
    margins.ALPHAS,
    5,
)

LESSONS = {
    1: Lesson(
        (_floor(10),),
        lambda q_min: [Task(landscape.landscape, at) for at in (q_min, landscape.SPLIT_AT)],
        _landscape,
        "solve",
    ),
    2: Lesson((_TIE,), lambda _: [Task(cones.regions)], _cones, "rank_gaps"),
    3: Lesson(
        (_floor(10),), lambda _: [Task(bounds.bounds_at, at) for at in FLOORS], _bounds, "rank_gaps"
    ),
    4: Lesson(
        (_mu(landing.MUS, 500), _TURN),
        lambda _, degrees: [Task(landing.landing, at) for at in (degrees, 0)],
        _landing,
        "sweep",
    ),
    5: Lesson(
        (_mu(margins.MUS, 5000), _ALPHA),
        lambda _, alpha: [Task(margins.margins, at) for at in (alpha, margins.ALPHAS[0])],
        _margins,
        "rank_gaps",
    ),
    6: Lesson(
        (_mu(rounds.MUS, 10_000),),
        lambda mu: [Task(rounds.rivals), *(Task(rounds.run, cone, mu) for cone in PAPER_CONES)],
        _rounds,
        "solve",
    ),
}
