"""This lesson's figure."""

import math

import numpy as np
import plotly.graph_objects as go

from opfcore.lessons.drawing import (
    LEFT,
    RIGHT,
    dispatch_axes,
    feasible_set,
    label,
    mark_setting,
    two_panels,
)
from opfcore.lessons.landing.compute import CONE, Landing
from opfcore.plots.theme import (
    CONE_STYLES,
    GAP_TITLE,
    HIGHLIGHT,
    MU_TITLE,
    NEUTRAL,
)


def landing_figure(found: Landing, mu: int) -> go.Figure:
    figure = two_panels("The solution at each μ", "Its rank gap", share=0.56)
    colour, points = CONE_STYLES[CONE].colour, list(found.points.values())
    path, gaps = np.array(list(found.outputs.values())), [point.rank_gap for point in points]
    figure.add_trace(feasible_set(found.plane), **LEFT)
    along = {
        "name": "solutions as μ grows",
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2},
        "marker": {"size": 8, "symbol": [_symbol(point.feasible) for point in points]},
        "text": [f"μ = {at.mu:g}: {'' if at.feasible else 'not '}feasible" for at in points],
        "hoverinfo": "text",
    }
    figure.add_scatter(x=path[:, 0], y=path[:, 1], **along, **LEFT)
    figure.add_scatter(x=list(found.points), y=gaps, **along, **RIGHT)

    x, y = found.start
    cross = {"color": NEUTRAL, "symbol": "x", "size": 14}
    figure.add_scatter(x=[x], y=[y], name="start", marker=cross, hoverinfo="name", **LEFT)
    label(figure, LEFT, "<b>start</b>", x, y, yanchor="top", yshift=-7)
    label(
        figure,
        LEFT,
        "small μ",
        path[0, 0],
        path[0, 1],
        colour,
        xanchor="left",
        yanchor="bottom",
        xshift=4,
        yshift=4,
    )
    label(figure, LEFT, "<b>feasible</b>", 50, 410, xanchor="left")
    point = found.points[mu]
    ring = {"color": HIGHLIGHT, "size": 19, "symbol": _symbol(point.feasible), "line_width": 3}
    now = {"name": "now", "marker": ring | {"line_color": HIGHLIGHT}, "hoverinfo": "skip"}
    figure.add_scatter(x=found.outputs[mu][:1], y=found.outputs[mu][1:], **now, **LEFT)
    figure.add_scatter(x=[mu], y=[point.rank_gap], **now, **RIGHT)
    mark_setting(figure, RIGHT, mu)
    if points[-1].tight:
        where = {"xanchor": "right", "yanchor": "bottom", "yshift": 10}
        label(figure, RIGHT, "<b>tight</b>", math.log10(points[-1].mu), 0, None, **where)
    dispatch_axes(figure, LEFT, 20, 470)
    figure.update_yaxes(range=(110, 445), **LEFT)
    figure.update_xaxes(title=MU_TITLE, type="log", dtick=1, **RIGHT)
    return figure.update_yaxes(title=GAP_TITLE, **RIGHT)


def _symbol(feasible: bool) -> str:
    return "circle" if feasible else "circle-open"
