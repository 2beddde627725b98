"""This lesson's figure."""

import numpy as np
import plotly.graph_objects as go

from opfcore.lessons.drawing import LEFT, RIGHT, feasible_set, label, two_panels
from opfcore.lessons.landscape.compute import Landscape
from opfcore.plots.theme import CONE_STYLES, COST_TITLE, FEASIBLE, HIGHLIGHT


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
        text = f"<b>{name.replace(' ', '<br>')}</b><br>{optimum.cost:,.0f} $/h"
        side = "left" if rank else "right"
        place = {"xanchor": side, "align": side, "yanchor": "top", "yshift": -7}
        label(figure, RIGHT, text, degrees - 3 * rank, optimum.cost, colour, **place)
    figure.update_xaxes(title="Angle at bus 2 (degrees)", range=(-42, 42), showgrid=False)
    figure.update_xaxes(range=(-50, 62), **RIGHT)
    figure.update_yaxes(title="Voltage at bus 2 (p.u.)", range=(0.94, 1.06), **LEFT)
    return figure.update_yaxes(title=COST_TITLE, range=(3600, 10_400), tickformat=",", **RIGHT)
