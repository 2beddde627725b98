"""This lesson's figure."""

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.lessons.cones.compute import Regions
from opfcore.lessons.cones.cut import Cut, cone_slices
from opfcore.lessons.drawing import (
    LEFT,
    RIGHT,
    cone_curve,
    cone_name,
    dispatch_axes,
    feasible_set,
    label,
    two_panels,
)
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import CONE_STYLES, NEUTRAL, translucent

_OUTPUTS = (-15, 520)


def cones_figure(found: Regions, tie: float) -> go.Figure:
    figure = two_panels("The W₁₂ that each cone allows", "The outputs that each allows", 0.44)
    _slices(figure, tie)
    _regions(figure, found)
    _cut(figure, found.cuts[tie])
    return figure


def _slices(figure: go.Figure, tie: float) -> None:
    slices = cone_slices(tie)
    for cone in reversed(PAPER_CONES):
        shade = translucent(CONE_STYLES[cone].colour, 0.3 if cone == "sdp" else 0.1)
        filled = {"fill": "toself", "fillcolor": shade, "hoverinfo": "name"}
        figure.add_trace(cone_curve(cone, slices[cone].real, slices[cone].imag, **filled), **LEFT)
    if np.ptp(slices["sdp"].real) == 0:
        dot = {"color": CONE_STYLES["sdp"].colour, "size": 14}
        figure.add_trace(cone_curve("sdp", [1], [0], mode="markers", marker=dot), **LEFT)
    cone_name(figure, LEFT, "sdp", min(tie**2, 0.68), 0)
    cone_name(figure, LEFT, "socp", -0.95, 0, xanchor="left")
    cone_name(figure, LEFT, "parabolic", -1, 1, xanchor="left", yanchor="bottom")
    axis = {"showgrid": False, "tickvals": (-1, 0, 1)}
    figure.update_xaxes(title="Real part of W₁₂", **axis, **LEFT)
    figure.update_yaxes(title="Imaginary part", range=(-1.1, 1.25), scaleanchor="x", **axis, **LEFT)


def _regions(figure: go.Figure, found: Regions) -> None:
    """Each name points at its outline from the corner where the outlines lie farthest apart."""
    for row, cone in enumerate(reversed(PAPER_CONES)):
        style, (x, y) = CONE_STYLES[cone], found.outlines[cone].T
        figure.add_trace(cone_curve(cone, x, y, hoverinfo="name"), **RIGHT)
        name_at = (330 + 55 * row, 490 - 55 * row)
        edge = _nearest(found.outlines[cone], name_at)
        figure.add_annotation(
            text=f"<b>{style.label}</b>",
            font={"color": style.colour},
            **{"x": edge[0], "y": edge[1], "ax": name_at[0], "ay": name_at[1]},
            **{"xref": "x2", "yref": "y2", "axref": "x2", "ayref": "y2", "xanchor": "left"},
            **{"showarrow": True, "arrowcolor": style.colour, "arrowwidth": 1, "arrowhead": 6},
        )
    figure.add_trace(feasible_set(found.plane), **RIGHT)
    label(figure, RIGHT, "<b>feasible</b>", 95, 375)
    label(figure, RIGHT, "hole", 285, 220)
    dispatch_axes(figure, RIGHT, *_OUTPUTS)


def _nearest(outline: Floats, place: tuple[float, float]) -> Floats:
    along = np.linspace(outline[:-1], outline[1:], 20).reshape(-1, 2)
    return np.asarray(along[np.linalg.norm(along - place, axis=1).argmin()])


def _cut(figure: go.Figure, cut: Cut) -> None:
    level = {"y": [cut.third] * 2, "mode": "lines", "hoverinfo": "name"}
    dotted = {"color": NEUTRAL, "dash": "dot", "width": 1.5}
    figure.add_scatter(x=_OUTPUTS, name="the left panel's matrices", line=dotted, **level, **RIGHT)
    for cone, width in zip(reversed(PAPER_CONES), (3, 7, 12), strict=True):
        if cone in cut.second:
            bar = {"color": CONE_STYLES[cone].colour, "width": width}
            name = f"{CONE_STYLES[cone].label}, within the limits"
            figure.add_scatter(x=cut.second[cone], name=name, line=bar, **level, **RIGHT)
