"""The figures of lessons 1, 2 and 4, which draw feasible sets."""

import math

import numpy as np
import plotly.graph_objects as go

from opfcore.lessons.cones import Regions, cone_slices
from opfcore.lessons.figures.parts import (
    FEASIBLE,
    LEFT,
    RIGHT,
    dispatch_axes,
    feasible_set,
    label,
    mark_setting,
    two_panels,
)
from opfcore.lessons.landing import CONE, Landing
from opfcore.lessons.landscape import Landscape
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import (
    CONE_STYLES,
    COST_TITLE,
    GAP_TITLE,
    HIGHLIGHT,
    MU_TITLE,
    NEUTRAL,
    translucent,
)


def landscape_figure(found: Landscape) -> go.Figure:
    figure, plane = two_panels("The feasible set", "The least cost at each angle"), found.plane
    figure.add_trace(feasible_set(plane), **LEFT)
    figure.add_scatter(
        x=plane.x,
        y=found.cheapest,
        name="least cost",
        mode="lines",
        line={"color": FEASIBLE, "width": 4},
        hovertemplate="%{x:.1f}°: %{y:,.0f} $/h<extra></extra>",
        **RIGHT,
    )
    for rank, optimum in enumerate(found.optima):
        name = "local optimum" if rank else "global optimum"
        colour, symbol = (CONE_STYLES["sdp"].colour, "circle") if rank else (HIGHLIGHT, "star")
        voltage = optimum.state.voltage[1]
        degrees = float(np.angle(voltage, deg=True))
        for panel, y in ((LEFT, abs(voltage)), (RIGHT, optimum.cost)):
            figure.add_scatter(
                x=[degrees],
                y=[y],
                name=name,
                marker={"color": colour, "symbol": symbol, "size": 13 if rank else 18},
                hovertemplate=f"{name}: {optimum.cost:,.2f} $/h<extra></extra>",
                **panel,
            )
        text = f"<b>{name}</b><br>{optimum.cost:,.0f} $/h"
        side = "left" if rank else "right"
        place = {"xanchor": side, "align": side, "yanchor": "top", "yshift": -7}
        label(figure, RIGHT, text, degrees - 3 * rank, optimum.cost, colour, **place)
    figure.update_xaxes(title="Angle at bus 2 (degrees)", range=(-42, 42), showgrid=False)
    figure.update_xaxes(range=(-42, 52), **RIGHT)
    figure.update_yaxes(title="Voltage at bus 2 (p.u.)", range=(0.94, 1.06), **LEFT)
    return figure.update_yaxes(title=COST_TITLE, range=(4400, 10_400), tickformat=",", **RIGHT)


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


def landing_figure(found: Landing, mu: int) -> go.Figure:
    figure = two_panels("The relaxed optimum, μ by μ", "Its rank gap", share=0.58)
    colour, points = CONE_STYLES[CONE].colour, list(found.points.values())
    path, gaps = np.array(list(found.outputs.values())), [point.rank_gap for point in points]
    figure.add_trace(feasible_set(found.plane), **LEFT)
    along = {
        "name": "path",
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
