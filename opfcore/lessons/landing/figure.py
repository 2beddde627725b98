"""Draw the solution's path over the cost contours, beside its rank gap against mu."""

import math

from opfcore.lessons.drawing import (
    SDP,
    cost_contours,
    dot_symbol,
    feasible_set,
    outputs_panel,
    rectangle,
    star,
)
from opfcore.lessons.landing.compute import Backdrop, Landing
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.plots.theme import FEASIBLE, GAP_TITLE, MU_TITLE, OPTIMUM, VALUE

_SOLUTION, _PATH, _COSTS = Steps("gap"), Steps("penalty"), Steps("price")
_LARGEST_GAP = 0.056


def landing_panels(backdrop: Backdrop, found: Landing, mu: int) -> list[Panel]:
    return [_outputs(backdrop, found, mu), _rank_gaps(found, mu)]


def _outputs(backdrop: Backdrop, found: Landing, mu: int) -> Panel:
    panel = outputs_panel("The outputs", (20, 470), (110, 450))
    feasible_set(panel, backdrop.feasible, (90, 430))
    cost_contours(panel, backdrop.contours, _COSTS)
    start, now = found.start.outputs.real[1:], found.snapshots[mu].outputs.real[1:]
    panel.line([start, now], VALUE, _PATH, width=1.5, dash="dot")
    panel.marks(start, VALUE, symbol="x", size=12, hover="the start")
    panel.label("<b>start</b>", start, side="below")
    panel.line([each.outputs.real[1:] for each in found.snapshots.values()], SDP, _PATH)
    star(panel, backdrop.best, f"the global optimum: {backdrop.best_cost:,.0f} $/h", _COSTS)
    panel.label("<b>best feasible</b>", backdrop.best, OPTIMUM, _COSTS, "right")
    panel.marks(now, SDP, _SOLUTION, dot_symbol(found.points[mu].feasible), 16, "the solution")
    return panel


def _rank_gaps(found: Landing, mu: int) -> Panel:
    weights = axis(MU_TITLE, 0.8, 5.2, type="log", dtick=1)
    panel = Panel("The rank gap", weights, axis(GAP_TITLE, -0.003, _LARGEST_GAP), _SOLUTION)
    first_tight = min(at for at, point in found.points.items() if point.tight)
    tight = rectangle(first_tight, 10**5.2, -1, 1)
    panel.area(tight, FEASIBLE, Steps("threshold"), opacity=0.2, edge=0)
    place = (math.log10(first_tight) + 5.2) / 2, 0.8 * _LARGEST_GAP
    panel.label("<b>tight,<br>so feasible</b>", place, None, Steps("threshold"))
    panel.line([(at, point.rank_gap or 0.0) for at, point in found.points.items()], SDP, _PATH)
    now = found.points[mu]
    panel.marks((mu, now.rank_gap or 0.0), SDP, symbol=dot_symbol(now.feasible), size=16)
    return panel
