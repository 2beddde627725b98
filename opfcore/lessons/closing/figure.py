"""Draw the shrinking region, beside one branch's limits and cut, or beside the rising bound."""

import numpy as np

from opfcore.arrays import Floats
from opfcore.lessons.closing.compute import Closing
from opfcore.lessons.closing.cut import BranchCut
from opfcore.lessons.drawing import (
    BREAK,
    SDP,
    feasible_set,
    in_plane,
    outputs_panel,
    rectangle,
    star,
)
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.plots.theme import (
    COST_TITLE,
    FAILURE,
    FEASIBLE,
    LIMIT,
    OPTIMUM,
    SELECTED,
    VALUE,
    translucent,
)

_REGION, _CUT = Steps("region"), Steps("cut")


def closing_panels(found: Closing, number: int) -> list[Panel]:
    return [_regions(found, number), _flow(found, number), _bounds(found, number)]


def _regions(found: Closing, number: int) -> Panel:
    now = found.passes[number]
    panel = outputs_panel("The outputs", (110, 400), (185, 435))
    feasible_set(panel, found.feasible, (150, 420))
    panel.area(found.cheaper, VALUE, Steps(until="region"), opacity=0.2)
    panel.label("cheaper than<br>the cutoff", (265, 305), None, Steps(until="region"))
    panel.label("hole", (345, 200))
    earlier = [point for each in found.passes[:number] for point in (*each.outline, BREAK)]
    panel.line(earlier, translucent(SDP, 0.7), _REGION, 1.5, "dot")
    panel.area(now.outline, SDP, _REGION, edge=2.5)
    top, name_at = now.outline[now.outline[:, 1].argmax()], (255, 380)
    panel.line([top, name_at], SDP, _REGION, width=1)
    panel.label("<b>region</b><br>cost ≤ cutoff", name_at, SDP, _REGION, "above", yshift=0)
    star(panel, found.best.outputs.real[1:], f"the best feasible point: {found.cost:,.0f} $/h")
    solution = now.solution.outputs.real[1:]
    panel.marks(solution, SDP, _REGION, "circle-open", 11, "the relaxation's solution")
    return panel


def _flow(found: Closing, number: int) -> Panel:
    """Zoom in on the limits of this pass. Before any pass, show the same view as in the first."""
    cut = found.cuts[max(number, 1)]
    (left, bottom), (right, top) = cut.limits
    beside, beyond = 0.18 * (right - left), 0.25 * (top - bottom)
    panel = Panel(
        f"The flow into line {found.line}",
        axis("Active power P (MW)", left - beside, right + beside),
        axis("Reactive power Q (MVAr)", bottom - beyond, top + beyond),
        Steps("limits", skip="pass"),
    )
    curve = in_plane(cut.real_flows())
    if number:
        _limits_and_cut(panel, cut, curve)
    else:
        p, q = curve.T
        panel.area(_band(p, q, np.full_like(q, q.max())), SDP, edge=0)
    panel.line(curve, FEASIBLE, width=4)
    panel.label("<b>true voltages</b>", ((left + right) / 2, bottom), FEASIBLE, side="below")
    flow = found.passes[number].solution.series_flows[found.branch]
    panel.marks(in_plane(flow), SDP, symbol="circle-open", size=11, hover="the solution")
    return panel


def _limits_and_cut(panel: Panel, cut: BranchCut, curve: Floats) -> None:
    """Shade what the relaxation allows within the limits, and what the cut removes from that."""
    (left, bottom), (right, top) = cut.limits
    p = np.linspace(left, right, 41)
    on_curve = np.interp(p, *curve.T).clip(bottom, top)
    on_cut, on_top = cut.highest_q(p).clip(on_curve, top), np.full_like(p, top)
    panel.area(_band(p, on_curve, on_top), SDP, Steps(until="cut"), edge=0)
    panel.area(_band(p, on_curve, on_cut), SDP, _CUT, edge=0)
    panel.area(_band(p, on_cut, on_top), FAILURE, _CUT, opacity=0.07, edge=0)
    panel.label("removed", (right, top), FAILURE, _CUT, "below", xanchor="right", xshift=-8)
    panel.line(rectangle(left, right, bottom, top), LIMIT)
    panel.label("<b>limits</b>", (left, top), LIMIT, side="above", xanchor="left", yshift=1)
    ends = curve[[0, -1], 0]
    panel.line(np.column_stack([ends, cut.highest_q(ends)]), SELECTED, _CUT, width=3)
    middle = len(p) // 2
    panel.label("<b>cut</b>", (p[middle], on_cut[middle]), None, _CUT, "above", xshift=12)


def _band(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the outline of the area between two curves."""
    return np.column_stack([[*x, *x[::-1]], [*lower, *upper[::-1]]])


def _bounds(found: Closing, number: int) -> Panel:
    bounds = [(count, each.bound) for count, each in enumerate(found.passes)]
    (_, lowest), (last, _) = bounds[0], bounds[-1]
    room = 0.17 * (found.cost - lowest)
    costs = axis(COST_TITLE, lowest - room, found.cost + room, tickformat=",")
    passes = axis("Pass", -0.3, last + 0.3, dtick=1)
    panel = Panel("The lower bound", passes, costs, Steps("pass", "question"))
    panel.line([(0, found.cost), (last, found.cost)], OPTIMUM, width=4)
    panel.label("<b>cutoff</b>", (0, found.cost), OPTIMUM, side="above", xanchor="left")
    panel.line(bounds[: number + 1], SDP, width=2.5)
    panel.marks(bounds[: number + 1], SDP, size=10)
    return panel
