"""Marks that several lessons share. Curves are labelled where they run, so none needs a legend."""

import numpy as np
from numpy.typing import ArrayLike

from opfcore.arrays import Floats
from opfcore.lessons.panel import Json, Panel, Side, axis
from opfcore.lessons.steps import ALWAYS, Steps
from opfcore.plots.theme import CONE_STYLES, FEASIBLE, NEUTRAL, OPTIMUM, translucent

SDP = CONE_STYLES["sdp"].colour
BREAK = (np.nan, np.nan)
"""Between the points of a line, it starts a new piece."""


def outputs_panel(title: str, second: tuple[float, float], third: tuple[float, float]) -> Panel:
    """Make a panel over these ranges of the outputs of generators 2 and 3."""
    return Panel(title, axis("Output of G2 (MW)", *second), axis("Output of G3 (MW)", *third))


def feasible_set(panel: Panel, outline: Floats, name_at: ArrayLike) -> None:
    panel.area(outline, FEASIBLE, opacity=0.34)
    panel.label("<b>feasible</b>", name_at)


def star(panel: Panel, point: ArrayLike, hover: str, when: Steps = ALWAYS) -> None:
    """Mark the cheapest feasible point."""
    panel.marks(point, OPTIMUM, when, "star", 17, hover)


def cost_contours(panel: Panel, contours: dict[int, Floats], when: Steps = ALWAYS) -> None:
    """Draw the lines of equal cost, and write each cost at its line's lower right end."""
    for cost, line in contours.items():
        panel.line(line, translucent(NEUTRAL, 0.75), when, width=1)
        end = line[np.nanargmax(line @ (1, -1))]
        panel.label(f"{cost:,}", end, None, when, font={"size": 12})


def cone_line(cone: str) -> Json:
    style = CONE_STYLES[cone]
    return {"color": style.colour, "width": 2.5, "dash": style.dash}


def cone_curve(panel: Panel, cone: str, points: ArrayLike, when: Steps = ALWAYS) -> None:
    panel.add(points, when, mode="lines", line=cone_line(cone))


def cone_name(
    panel: Panel, cone: str, point: ArrayLike, when: Steps = ALWAYS, side: Side = "on"
) -> None:
    style = CONE_STYLES[cone]
    panel.label(f"<b>{style.label}</b>", point, style.colour, when, side)


def rectangle(left: float, right: float, bottom: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def in_plane(numbers: ArrayLike) -> Floats:
    """Return complex numbers as points, a row (real part, imaginary part) for each."""
    return np.stack([np.real(np.asarray(numbers)), np.imag(np.asarray(numbers))], axis=-1)


def dot_symbol(feasible: bool, symbol: str = "circle") -> str:
    """A feasible point is filled, and any other is hollow."""
    return symbol if feasible else f"{symbol}-open"
