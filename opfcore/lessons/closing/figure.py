"""This lesson's figure."""

import plotly.graph_objects as go

from opfcore.lessons.closing.compute import Closing
from opfcore.lessons.drawing import (
    LEFT,
    RIGHT,
    cone_curve,
    dispatch_axes,
    feasible_set,
    label,
    mark_setting,
    two_panels,
)
from opfcore.plots.theme import CONE_STYLES, COST_TITLE, FEASIBLE, HIGHLIGHT, translucent

_SDP = CONE_STYLES["sdp"].colour


def closing_figure(found: Closing, number: int) -> go.Figure:
    figure = two_panels("Where a cheaper point could be", "The lower bound and the cost", 0.56)
    _regions(figure, found, number)
    _bounds(figure, found, number)
    return figure


def _regions(figure: go.Figure, found: Closing, number: int) -> None:
    now = found.passes[number]
    figure.add_trace(feasible_set(found.plane), **LEFT)
    for earlier, each in enumerate(found.passes[:number]):
        line = {"color": translucent(_SDP, 0.7), "width": 1.5, "dash": "dot"}
        x, y = each.outline.T
        outline = cone_curve("sdp", x, y, name=f"pass {earlier}", line=line, hoverinfo="name")
        figure.add_trace(outline, **LEFT)
    filled = {"fill": "toself", "fillcolor": translucent(_SDP, 0.3), "hoverinfo": "name"}
    figure.add_trace(cone_curve("sdp", *now.outline.T, name="region", **filled), **LEFT)
    points = (
        ("best feasible point", found.best, {"symbol": "star", "size": 16, "color": HIGHLIGHT}),
        ("the relaxation's solution", now.solution, {"size": 8, "color": _SDP}),
    )
    for name, (x, y), marker in points:
        figure.add_scatter(x=[x], y=[y], name=name, marker=marker, hoverinfo="name", **LEFT)
    x, y = found.best
    label(figure, LEFT, "<b>best<br>point</b>", x, y, HIGHLIGHT, xanchor="right", xshift=-10)
    x, y = now.outline[now.outline[:, 1].argmax()]
    above = {"ax": 245, "ay": 398, "axref": "x", "ayref": "y", "font": {"color": _SDP}}
    arrow = {"showarrow": True, "arrowcolor": _SDP, "arrowwidth": 1, "standoff": 5}
    figure.add_annotation(above | arrow, text="<b>region</b>", x=x, y=y, **LEFT)
    label(figure, LEFT, "<b>feasible</b>", 160, 405)
    label(figure, LEFT, "hole", 345, 212)
    dispatch_axes(figure, LEFT, found.plane.x[0], found.plane.x[-1])
    figure.update_xaxes(range=(120, 400), **LEFT)
    figure.update_yaxes(range=(195, 425), **LEFT)


def _bounds(figure: go.Figure, found: Closing, number: int) -> None:
    numbers, bounds = list(range(len(found.passes))), [each.bound for each in found.passes]
    hover = {"hovertemplate": "%{y:,.1f} $/h"}
    cost = {"name": "best cost", "mode": "lines", "line": {"color": FEASIBLE, "width": 4}}
    figure.add_scatter(x=[0, numbers[-1]], y=[found.cost] * 2, **cost, **hover, **RIGHT)
    so_far = slice(number + 1)
    drawn = {"name": "lower bound", "mode": "lines+markers", "marker": {"size": 10}}
    figure.add_trace(cone_curve("sdp", numbers[so_far], bounds[so_far], **drawn, **hover), **RIGHT)
    beside = {"xanchor": "left", "xshift": 8}
    label(figure, RIGHT, "<b>best cost</b>", 0, found.cost, FEASIBLE, yanchor="bottom", **beside)
    label(figure, RIGHT, "<b>lower bound</b>", 0, bounds[0], _SDP, yanchor="top", **beside)
    mark_setting(figure, RIGHT, number)
    room = 0.17 * (found.cost - bounds[0])
    passes = {"range": (-0.3, numbers[-1] + 0.3), "dtick": 1, "showgrid": False}
    figure.update_xaxes(title="Pass", **passes, **RIGHT)
    costs = {"range": (bounds[0] - room, found.cost + room), "tickformat": ","}
    figure.update_yaxes(title=COST_TITLE, **costs, **RIGHT)
