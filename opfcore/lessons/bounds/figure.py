"""Draw the relaxation's solution in the hole, beside the bounds at every reactive limit."""

from collections.abc import Sequence

from opfcore.lessons.bounds.compute import Bounds
from opfcore.lessons.drawing import (
    SDP,
    cone_curve,
    cone_name,
    dot_symbol,
    feasible_set,
    outputs_panel,
    star,
)
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.plots.theme import COST_TITLE, NEUTRAL, OPTIMUM, SELECTED, VALUE
from opfcore.report.numbers import gap_text


def bounds_panels(curves: Sequence[Bounds], now: Bounds) -> list[Panel]:
    return [_outputs(now), _costs(curves, now)]


def _outputs(now: Bounds) -> Panel:
    panel = outputs_panel("The outputs", (70, 470), (90, 490))
    feasible_set(panel, now.feasible, (135, 465))
    panel.area(now.cheaper, VALUE, opacity=0.2)
    if not now.tight and len(now.cheaper):
        lowest = now.cheaper[now.cheaper[:, 1].argmin()]
        panel.label("cheaper than<br>the star", lowest, side="below", yshift=-2)
    best, solution = now.best.outputs.real[1:], now.solution.outputs.real[1:]
    panel.marks(solution, SDP, Steps("solution"), dot_symbol(now.tight), 15, "the SDP solution")
    name = "<b>SDP<br>solution</b>" + ("" if now.tight else ",<br>in the hole")
    panel.label(name, solution, SDP, Steps("solution"), "right")
    star(panel, best, f"the best feasible point: {now.best_cost:,.0f} $/h")
    return panel


def _costs(curves: Sequence[Bounds], now: Bounds) -> Panel:
    limits = axis("Least reactive power of G2 (MVAr)", curves[0].q_min - 1, curves[-1].q_min + 1)
    costs = axis(COST_TITLE, 13_100, 15_050, tickformat=",")
    panel = Panel("The cost and its lower bound", limits, costs, Steps("bound"))
    panel.line([(now.q_min, 13_100), (now.q_min, 14_900)], NEUTRAL, width=1, dash="dot")
    best = [(each.q_min, each.best_cost) for each in curves]
    panel.line(best, OPTIMUM, width=4)
    panel.label("<b>best feasible</b>", best[-3], OPTIMUM, side="left")
    bounds = {cone: [(each.q_min, each.bounds[cone]) for each in curves] for cone in now.bounds}
    for cone, points in bounds.items():
        cone_curve(panel, cone, points, Steps("bound" if cone == "sdp" else "weaker"))
    cone_name(panel, "sdp", bounds["sdp"][-4], side="above")
    cone_name(panel, "socp", bounds["socp"][-4], Steps("weaker"), "below")
    cone_name(panel, "parabolic", bounds["parabolic"][4], Steps("weaker"), "below")

    ends = [(now.q_min, now.bounds["sdp"]), (now.q_min, now.best_cost)]
    panel.line(ends, SELECTED, Steps("gap"), width=3)
    gap = "no gap" if now.tight else f"gap {gap_text(now.gap_percent('sdp'), 1)}"
    anchor = "left" if now.q_min < 0 else "right"
    panel.label(f"<b>{gap}</b>", (now.q_min, 14_970), None, Steps("gap"), xanchor=anchor)
    panel.marks(ends[0], SDP, symbol=dot_symbol(now.tight), size=15)
    star(panel, ends[1], f"{now.best_cost:,.0f} $/h")
    return panel
