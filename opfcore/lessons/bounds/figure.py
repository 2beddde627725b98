"""This lesson's figure."""

from collections.abc import Sequence

import plotly.graph_objects as go

from opfcore.lessons.bounds.compute import NOISE, Bounds
from opfcore.lessons.drawing import (
    LEFT,
    RIGHT,
    cone_curve,
    cone_name,
    label,
    mark_setting,
    two_panels,
)
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import CONE_STYLES, COST_TITLE, FEASIBLE, NEUTRAL, translucent


def bounds_figure(curves: Sequence[Bounds], now: Bounds) -> go.Figure:
    figure = two_panels("The three lower bounds", "λ₂ and λ₃: zero if tight", 0.54)
    floors, best = [each.q_min for each in curves], [each.best_cost for each in curves]
    hover = "%{y:,.1f} $/h"
    line = {"color": FEASIBLE, "width": 5}
    figure.add_scatter(
        x=floors, y=best, name="best feasible", mode="lines", line=line, hovertemplate=hover, **LEFT
    )
    for cone in PAPER_CONES:
        values = [each.bounds[cone] for each in curves]
        figure.add_trace(cone_curve(cone, floors, values, hovertemplate=hover), **LEFT)
    figure.update_traces(fill="tonexty", fillcolor=translucent(FEASIBLE, 0.13), selector=1)
    end = {"xanchor": "left", "xshift": 5}
    label(figure, LEFT, "<b>best<br>feasible</b>", floors[-1], best[-1], FEASIBLE, **end)
    for cone, shift in zip(PAPER_CONES, (8, 1, -14), strict=True):
        cone_name(figure, LEFT, cone, floors[-1], curves[-1].bounds[cone], yshift=shift, **end)
    mark_setting(figure, LEFT, now.q_min)

    for index, (name, opacity) in enumerate((("λ₂", 1.0), ("λ₃", 0.5)), start=1):
        values = [float(now.eigenvalues[cone][index]) for cone in PAPER_CONES]
        figure.add_bar(
            x=[CONE_STYLES[cone].label for cone in PAPER_CONES],
            y=values,
            name=name,
            marker_color=[translucent(CONE_STYLES[cone].colour, opacity) for cone in PAPER_CONES],
            text=[f"{name}<br>{_height(value)}" for value in values],
            textposition="outside",
            textfont={"size": 12},
            textangle=0,
            constraintext="none",
            hovertemplate="%{y:.2e}",
            **RIGHT,
        )
    figure.update_xaxes(
        title="Lower limit of G2 (MVAr)",
        range=(floors[0] - 1, floors[-1] + 16),
        tickvals=floors[::2],
        **LEFT,
    )
    figure.update_yaxes(title=COST_TITLE, tickformat=",", **LEFT)
    axis = {"range": (-0.66, 0.72), "zeroline": True, "zerolinecolor": NEUTRAL}
    return figure.update_yaxes(title="Eigenvalue of W (p.u.²)", **axis, **RIGHT)


def _height(eigenvalue: float) -> str:
    if abs(eigenvalue) <= NOISE:
        return "0"
    return f"{eigenvalue:.2f}" if abs(eigenvalue) >= 0.01 else f"{eigenvalue:.1g}"
