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

_OUTPUTS = (-45, 590)
_NAMES_AT = {"sdp": (535, 420), "socp": (440, 550), "parabolic": (55, -10)}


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
    cone_name(figure, LEFT, "sdp", min(tie**2, 0.7), 0, yshift=22 * (tie > 0.8))
    cone_name(figure, LEFT, "socp", -0.95, 0, xanchor="left")
    cone_name(figure, LEFT, "parabolic", -1, 1, xanchor="left", yanchor="bottom")
    axis = {"showgrid": False, "tickvals": (-1, 0, 1)}
    figure.update_xaxes(title="Real part of W₁₂", **axis, **LEFT)
    figure.update_yaxes(title="Imaginary part", range=(-1.1, 1.25), scaleanchor="x", **axis, **LEFT)


def _regions(figure: go.Figure, found: Regions) -> None:
    for cone in reversed(PAPER_CONES):
        style, outline, (x, y) = CONE_STYLES[cone], found.outlines[cone], _NAMES_AT[cone]
        figure.add_trace(cone_curve(cone, *outline.T, hoverinfo="name"), **RIGHT)
        tip = _nearest(outline, (x, y))
        name = {"text": f"<b>{style.label}</b>", "font": {"color": style.colour}, "ax": x, "ay": y}
        arrow = {"showarrow": True, "arrowcolor": style.colour, "arrowwidth": 1, "arrowhead": 6}
        figure.add_annotation(name | arrow, x=tip[0], y=tip[1], axref="x2", ayref="y2", **RIGHT)
    figure.add_trace(feasible_set(found.plane), **RIGHT)
    label(figure, RIGHT, "<b>feasible</b>", 90, 385)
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
