"""What the lessons' figures share. Curves are labelled where they run, so none needs a legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from opfcore.lessons.plane import Plane
from opfcore.plots.theme import CONE_STYLES, FEASIBLE, HIGHLIGHT, themed, translucent

LEFT, RIGHT = {"row": 1, "col": 1}, {"row": 1, "col": 2}


def two_panels(left: str, right: str, share: float = 0.5) -> go.Figure:
    """`share` is the left panel's part of the width."""
    figure = make_subplots(
        cols=2,
        subplot_titles=(f"<b>{left}</b>", f"<b>{right}</b>"),
        column_widths=(share, 1 - share),
        horizontal_spacing=0.13,
    )
    figure.update_annotations(font_size=15, yshift=4)
    return themed(figure, showlegend=False, margin={"t": 30}, meta={"panel_height": 220})


def label(
    figure: go.Figure,
    panel: dict[str, int],
    text: str,
    x: float,
    y: float,
    colour: str | None = None,
    **placement: Any,
) -> None:
    """On a logarithmic axis, give the logarithm."""
    font = {"size": 14, "color": colour}
    figure.add_annotation(text=text, x=x, y=y, font=font, showarrow=False, **placement, **panel)


def feasible_set(plane: Plane) -> go.Contour:
    clear, filled = translucent(FEASIBLE, 0), translucent(FEASIBLE, 0.38)
    return go.Contour(
        x=plane.x,
        y=plane.y,
        z=-plane.excess.astype(np.float32),
        name="feasible set",
        contours={"start": 0, "end": 0, "size": 1},
        colorscale=[[0, clear], [0.5, clear], [0.5, filled], [1, filled]],
        zmin=-1,
        zmax=1,
        line={"color": FEASIBLE, "width": 1.5, "smoothing": 0},
        showscale=False,
        hoverinfo="skip",
    )


def dispatch_axes(figure: go.Figure, panel: dict[str, int], low: float, high: float) -> None:
    figure.update_xaxes(title="Output of G2 (MW)", range=(low, high), showgrid=False, **panel)
    figure.update_yaxes(title="Output of G3 (MW)", range=(low, high), showgrid=False, **panel)


def mark_setting(figure: go.Figure, panel: dict[str, int], x: float) -> None:
    """Where the lesson's control stands."""
    figure.add_vline(
        x, line={"color": HIGHLIGHT, "width": 2, "dash": "dot"}, opacity=0.6, layer="below", **panel
    )


def cone_curve(
    cone: str, x: ArrayLike, y: ArrayLike | Sequence[float | None], **more: Any
) -> go.Scatter:
    style = CONE_STYLES[cone]
    drawn = {"name": style.label, "mode": "lines", "line": style.line(), "showlegend": False}
    return go.Scatter(x=x, y=y, **drawn | more)


def cone_name(
    figure: go.Figure, panel: dict[str, int], cone: str, x: float, y: float, **placement: Any
) -> None:
    style = CONE_STYLES[cone]
    label(figure, panel, f"<b>{style.label}</b>", x, y, style.colour, **placement)
