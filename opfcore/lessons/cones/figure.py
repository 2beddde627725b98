"""This lesson's figure."""

import numpy as np
import plotly.graph_objects as go

from opfcore.lessons.cones.compute import Regions, cone_slices
from opfcore.lessons.drawing import LEFT, RIGHT, dispatch_axes, feasible_set, label, two_panels
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import CONE_STYLES, translucent


def cones_figure(found: Regions, tie: float) -> go.Figure:
    figure = two_panels("The values of W₁₂ that each cone allows", "Each relaxation's region")
    slices = cone_slices(tie)
    for cone in reversed(PAPER_CONES):
        style, edge, outline = CONE_STYLES[cone], slices[cone], found.outlines[cone]
        drawn = {"name": style.label, "mode": "lines", "line": style.line(), "hoverinfo": "name"}
        shade = translucent(style.colour, 0.3 if cone == "sdp" else 0.1)
        figure.add_scatter(
            x=edge.real, y=edge.imag, fill="toself", fillcolor=shade, **drawn, **LEFT
        )
        figure.add_scatter(x=outline[:, 0], y=outline[:, 1], **drawn, **RIGHT)
    sdp = CONE_STYLES["sdp"]
    if np.ptp(slices["sdp"].real) == 0:
        figure.add_scatter(x=[1], y=[0], name=sdp.label, marker_color=sdp.colour, **LEFT)
        figure.update_traces(marker_size=14, selector=-1)
    places = {"sdp": (min(tie**2, 0.75), 0), "socp": (-0.62, 0.3), "parabolic": (-1.02, 0.9)}
    for cone, (x, y) in places.items():
        style, anchor = CONE_STYLES[cone], "right" if cone == "parabolic" else "center"
        label(figure, LEFT, f"<b>{style.label}</b>", x, y, style.colour, xanchor=anchor)
    figure.add_trace(feasible_set(found.plane), **RIGHT)
    label(figure, RIGHT, "<b>feasible</b>", 85, 320)
    label(figure, RIGHT, "hole", 262, 262)
    figure.update_xaxes(title="Re W₁₂ (p.u.²)", showgrid=False, tickvals=(-1, 0, 1), **LEFT)
    figure.update_yaxes(
        title="Im W₁₂ (p.u.²)",
        range=(-1.1, 1.1),
        scaleanchor="x",
        showgrid=False,
        tickvals=(-1, 0, 1),
        **LEFT,
    )
    dispatch_axes(figure, RIGHT, -15, 520)
    return figure
