"""Draw each bus's allowance and what uses it up, beside each cone's margin against mu."""

import numpy as np

from opfcore.lessons.drawing import BREAK, cone_curve, rectangle
from opfcore.lessons.margins.compute import Margins
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.plots.theme import CONE_STYLES, FAILURE, FEASIBLE, MU_TITLE, NEUTRAL, SELECTED, VALUE

_TESTED = Steps("certificate")


def margins_panels(found: Margins, mu: float, alpha: float) -> list[Panel]:
    return [_buses(found, mu, alpha), _margins(found, mu)]


def _buses(found: Margins, mu: float, alpha: float) -> Panel:
    buses, allowance, demand = found.bus_ids, found.allowance, found.demand(mu)
    top = 36 * (alpha / 5) ** 0.7  # the boxes grow with alpha, and the smallest stay legible
    x_axis = axis("Bus", buses[0] - 0.6, buses[-1] + 0.6, dtick=1)
    panel = Panel("Each bus (parabolic)", x_axis, axis("Price over μ (p.u.)", 0, top))
    boxes = [
        (*rectangle(b - 0.4, b + 0.4, 0, a), BREAK) for b, a in zip(buses, allowance, strict=True)
    ]
    panel.area(boxes, NEUTRAL, opacity=0.16, edge=2)
    shelves = [
        ((bus - 0.4, height), (bus + 0.4, height), BREAK)
        for bus, allowed in zip(buses, allowance, strict=True)
        for height in np.arange(alpha, allowed - alpha / 2, alpha)
    ]
    panel.line(shelves, NEUTRAL, Steps("alpha"), width=1)

    heights, fails = demand.clip(0, 0.72 * top), demand >= allowance
    bars = np.column_stack([buses, heights])
    panel.add(bars, Steps("multiplier"), type="bar", width=0.42, marker={"color": VALUE})
    excess = np.where(fails, heights - allowance, 0)
    over = {"type": "bar", "width": 0.42, "base": allowance.tolist(), "marker": {"color": FAILURE}}
    panel.add(np.column_stack([buses, excess]), _TESTED, **over)
    for bus, used, allowed, height in zip(buses, demand, allowance, heights, strict=True):
        panel.label(f"{allowed:g}", (bus, allowed), None, Steps(until="multiplier"), "above")
        amount = f"{used:.{1 if used < 100 else 0}f}<br>of {allowed:g}".replace("-", "−")
        place = bus, max(height, allowed)
        panel.label(amount, place, None, Steps("multiplier", "certificate"), "above", yshift=2)
        text, colour = (f"<b>fails</b><br>{amount}", FAILURE) if used >= allowed else (amount, None)
        panel.label(text, place, colour, _TESTED, "above", yshift=2)
    return panel


def _margins(found: Margins, mu: float) -> Panel:
    top = 1.9 * float(found.allowance.min())
    weights = axis(MU_TITLE, 1.9, 6.1, type="log", dtick=1)
    panel = Panel("The margin", weights, axis("Margin (p.u.)", -top, 1.5 * top), Steps("margin"))
    panel.area(rectangle(10, 1e7, 0, 2 * top), FEASIBLE, opacity=0.2, edge=0)
    panel.label("<b>proven tight</b>", (6.1, 0), side="above", xanchor="right", yshift=0)
    panel.line([(mu, -top), (mu, 0.75 * top)], SELECTED, width=1, dash="dot")
    for row, (cone, certificates) in enumerate(reversed(found.certificates.items())):
        style, threshold = CONE_STYLES[cone], found.thresholds[cone]
        when = Steps("margin" if cone == "parabolic" else "cones")
        cone_curve(panel, cone, [(at, each.margin) for at, each in certificates.items()], when)
        margin = certificates[mu].margin
        panel.marks((mu, margin) if margin > -top else [], style.colour, when, style.symbol, 11)
        text = f"<b>{style.label}</b> " + (f"from {threshold:,.0f}" if threshold else "never")
        corner = {"yanchor": "top", "yshift": -17 * row, "xshift": 0}
        panel.label(text, (6.1, 1.5 * top), style.colour, when, "left", **corner)
    return panel
