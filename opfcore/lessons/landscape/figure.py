"""Draw the feasible set with the local solver's runs, beside the cost at each angle."""

import numpy as np

from opfcore.lessons.drawing import BREAK, feasible_set, star
from opfcore.lessons.landscape.compute import DEGREES, Landscape
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.network.model import OperatingPoint
from opfcore.plots.theme import COST_TITLE, FEASIBLE, LIMIT, OPTIMUM, VALUE, translucent

_ANGLE = "Angle at bus 2 (degrees)"
_BEST, _SOLVER, _LOCAL = Steps("best"), Steps("solver"), Steps("local")


def landscape_panels(found: Landscape) -> list[Panel]:
    return [_voltages(found), _costs(found)]


def _voltages(found: Landscape) -> Panel:
    magnitudes = axis("Voltage at bus 2 (p.u.)", 0.935, 1.06)
    panel = Panel("The feasible set", axis(_ANGLE, -42, 42), magnitudes)
    panel.area(found.below_limit, LIMIT, Steps("limit"), opacity=0.12, edge=0)
    feasible_set(panel, found.feasible, (-26, 0.975))
    too_low = "G2 below its limit" if len(found.below_limit) else ""
    panel.label(too_low, (10, 0.943), LIMIT, Steps("limit"))

    runs = [(_place(guess), _place(end.state)) for end in found.optima for guess in end.guesses]
    panel.line([(*run, BREAK) for run in runs], translucent(VALUE, 0.8), _SOLVER, width=1.2)
    panel.marks([guess for guess, _ in runs], VALUE, _SOLVER, "circle-open", 9, "a first guess")
    best, *others = (_place(optimum.state) for optimum in found.optima)
    panel.marks(others, FEASIBLE, _SOLVER, size=14, hover="a local optimum")
    panel.marks(best, FEASIBLE, Steps(until="best"), hover="the point on the network")
    star(panel, best, "the global optimum", _BEST)
    return panel


def _costs(found: Landscape) -> Panel:
    costs = axis(COST_TITLE, 3300, 10_400, tickformat=",")
    panel = Panel("The least cost at each angle", axis(_ANGLE, -42, 48), costs, Steps("cost"))
    panel.line(np.column_stack([DEGREES, found.cheapest.round()]), FEASIBLE, width=4)
    best, *others = ((_place(each.state)[0], each.cost) for each in found.optima)
    star(panel, best, "the global optimum", _BEST)
    text = f"<b>global<br>optimum</b><br>{best[1]:,.0f} $/h"
    panel.label(text, best, OPTIMUM, _BEST, "below")
    panel.marks(others, FEASIBLE, _LOCAL, size=14, hover="a local optimum")
    for other in others:
        text = f"<b>local<br>optimum</b><br>{other[1]:,.0f} $/h"
        panel.label(text, other, FEASIBLE, _LOCAL, "below", xshift=8)
    return panel


def _place(point: OperatingPoint) -> tuple[float, float]:
    first, second = point.voltage
    return float(np.angle(second / first, deg=True)), float(abs(second))
