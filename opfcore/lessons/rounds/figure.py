"""Draw the rounds' path among the local optima, beside the cost of each round."""

import math
from collections.abc import Mapping

from opfcore.lessons.drawing import SDP, cone_line, cone_name, dot_symbol, outputs_panel, star
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.rounds.compute import Rivals, Run
from opfcore.lessons.steps import ALWAYS, Steps
from opfcore.plots.theme import CONE_STYLES, COST_TITLE, FEASIBLE, OPTIMUM, SELECTED

_SHOWN = {"parabolic": Steps("trapped"), "sdp": ALWAYS}


def rounds_panels(rivals: Rivals, runs: Mapping[str, Run], count: int) -> list[Panel]:
    """Draw the first `count` rounds of each run."""
    outputs, costs = _outputs(rivals), _costs(rivals, runs)
    for cone, when in _SHOWN.items():
        style, points = CONE_STYLES[cone], runs[cone].points[:count]
        symbols = [dot_symbol(point.feasible, style.symbol) for point in points]
        hover = [f"round {n}: {point.cost:,.0f} $/h" for n, point in enumerate(points, start=1)]
        places = [each.outputs.real[1:] for each in runs[cone].snapshots[:count]]
        by_round = [(n, point.cost or math.nan) for n, point in enumerate(points, start=1)]
        for panel, path in ((outputs, places), (costs, by_round)):
            panel.marks(path, style.colour, when, symbols, 8, hover, cone_line(cone))
            if cone == "sdp":
                panel.marks(path[-1], SELECTED, symbol="circle-open", size=18)
    outputs.label(
        "round 1", runs["sdp"].snapshots[0].outputs.real[1:], SDP, side="above", xanchor="right"
    )
    for row, cone in enumerate(_SHOWN):
        cone_name(outputs, cone, (160, 100 + 10 * row), Steps("trapped"), "left")
    return [outputs, costs]


def _outputs(rivals: Rivals) -> Panel:
    panel = outputs_panel("The outputs", (-10, 160), (0, 140))
    best, *others = rivals.outputs
    star(panel, best, f"the best point found: {rivals.optima[0].cost:,.0f} $/h")
    panel.label("<b>best found</b>", best, OPTIMUM, side="above")
    panel.marks(others, FEASIBLE, size=12, hover="a local optimum")
    for place, optimum in zip(others, rivals.optima[1:], strict=True):
        above = rivals.percent_above_best(optimum.cost)
        panel.label(f"+{above:.0f}%", place, FEASIBLE, side="above")
    return panel


def _costs(rivals: Rivals, runs: Mapping[str, Run]) -> Panel:
    """Fit the axes to the whole runs, so that the rounds fill the panel."""
    best, last = rivals.optima[0].cost, max(len(run.points) for run in runs.values())
    highest = max(best, *(point.cost or best for run in runs.values() for point in run.points))
    room = 0.2 * (highest - rivals.bound)
    rounds = axis("Round", 0.3, last + 0.7, dtick=5 if last > 12 else 1)
    costs = axis(COST_TITLE, rivals.bound - room, highest + room, tickformat=",")
    panel = Panel("The cost of each round", rounds, costs, Steps("rising"))
    for text, cost, colour, when in (
        (f"<b>best found</b> {best:,.0f}", best, OPTIMUM, ALWAYS),
        (f"<b>lower bound</b> {math.floor(rivals.bound):,}", rivals.bound, SDP, Steps("question")),
    ):
        panel.line([(0, cost), (last + 1, cost)], colour, when, width=1.5, dash="dash")
        panel.label(text, (last + 0.7, cost), colour, when, "below", xanchor="right")
    return panel
