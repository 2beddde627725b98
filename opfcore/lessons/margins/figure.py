"""This lesson's figure."""

import math

import plotly.graph_objects as go

from opfcore.lessons.drawing import (
    FEASIBLE,
    LEFT,
    RIGHT,
    cone_curve,
    label,
    mark_setting,
    two_panels,
)
from opfcore.lessons.margins.compute import Margins
from opfcore.plots.theme import (
    CONE_STYLES,
    HIGHLIGHT,
    MU_TITLE,
    NEUTRAL,
    translucent,
)


def margins_figure(found: Margins, mu: float) -> go.Figure:
    figure = two_panels("The parabolic test, bus by bus", "Each cone's margin")
    buses, demand = [f"bus {bus}" for bus in found.bus_ids], found.demand(mu)
    passes, green = demand < found.allowance, CONE_STYLES["parabolic"].colour
    top = 2.4 * float(found.allowance.max())
    figure.add_bar(
        x=buses,
        y=found.allowance,
        name="allowed by α",
        width=0.8,
        marker={"color": translucent(NEUTRAL, 0.16), "line": {"color": NEUTRAL, "width": 2}},
        hovertemplate="%{y:.3g}",
        **LEFT,
    )
    figure.add_bar(
        x=buses,
        y=demand.clip(max=0.8 * top),
        name="taken by prices",
        width=0.42,
        marker_color=[green if ok else HIGHLIGHT for ok in passes],
        marker_pattern={"shape": ["" if ok else "/" for ok in passes], "fillmode": "overlay"},
        customdata=demand,
        hovertemplate="%{customdata:.3g}",
        **LEFT,
    )
    for bus, (taken, allowed, ok) in enumerate(zip(demand, found.allowance, passes, strict=True)):
        cut = "↑ " if taken > 0.8 * top else ""
        amount = f"{cut}{taken:,.{1 if taken < 100 else 0}f} of {allowed:g}"
        text = f"<b>{'passes' if ok else 'fails'}</b><br>{amount}"
        height, colour = min(max(taken, allowed), 0.8 * top), green if ok else HIGHLIGHT
        label(figure, LEFT, text, bus, height, colour, yanchor="bottom", yshift=2)

    reach = 1.9 * float(found.allowance.min())
    figure.add_hrect(
        0,
        reach,
        fillcolor=translucent(FEASIBLE, 0.13),
        line_width=0,
        exclude_empty_subplots=False,
        **RIGHT,
    )
    for cone, certificates in found.certificates.items():
        values = [certificate.margin for certificate in certificates.values()]
        figure.add_trace(
            cone_curve(cone, list(certificates), values, hovertemplate="%{y:.3g}"), **RIGHT
        )
        style, threshold = CONE_STYLES[cone], found.thresholds[cone]
        if threshold is None:
            text, x, y = "never passes", math.log10(max(certificates)), values[-1]
            place = {"xanchor": "right", "yanchor": "top", "yshift": -8}
        else:
            dot = {"color": style.colour, "symbol": style.symbol, "size": 11}
            figure.add_scatter(x=[threshold], y=[0], marker=dot, hoverinfo="x", **RIGHT)
            text, x, y = f"{threshold:,.0f}", math.log10(threshold), 0.0
            place = {"xanchor": "left", "yanchor": "top", "xshift": 3, "yshift": -3}
        label(figure, RIGHT, f"<b>{style.label}</b><br>{text}", x, y, style.colour, **place)
    label(figure, RIGHT, "<b>proven tight</b>", 6, reach, FEASIBLE, xanchor="right", yanchor="top")
    mark_setting(figure, RIGHT, mu)
    figure.update_yaxes(title="Taken (bar) and allowed (box), p.u.", range=(0, top), **LEFT)
    figure.update_xaxes(title=MU_TITLE, type="log", dtick=1, range=(1.9, 6.05), **RIGHT)
    figure.update_yaxes(title="Margin of S / μ (p.u.)", range=(-1.3 * reach, reach), **RIGHT)
    return figure.update_layout(barmode="overlay")
