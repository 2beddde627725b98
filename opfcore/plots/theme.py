"""One look for all figures, legible on light and dark pages and without telling colours apart."""

import html
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import plotly.graph_objects as go

from opfcore.models import MODELS
from opfcore.report.numbers import money
from opfcore.units import DOLLARS

Trace = dict[str, Any]
"""A trace, a shape or an annotation, as Plotly takes it."""
_DASHES = ("7px,4px", "12px,4px,2px,4px", "16px,6px")
"""The dashes of pinned results. None of them is dotted, since that means a lower bound."""


class ConeStyle(NamedTuple):
    label: str
    colour: str
    dash: str
    symbol: str

    def line(self, width: float = 2.5) -> dict[str, Any]:
        return {"color": self.colour, "dash": self.dash, "width": width}


CONE_STYLES = {
    name: ConeStyle(model.label, model.colour, model.dash, model.symbol)
    for name, model in MODELS.items()
}
"""A model's colour means that model, and nothing else. So each colour below has one meaning."""

NEUTRAL = "#7D8694"
"""Axes, guides, and what has no value to show."""
FAINT = "rgba(125,134,148,0.22)"
VALUE = "#5B7C99"
"""Numbers that belong to no model and carry no verdict."""
FEASIBLE = "#8E7BDB"
"""The feasible set, its points and their cost. A local optimum is one of them."""
OPTIMUM = "#7440E0"
"""The best of the feasible points. It is drawn as a star."""
LIMIT = "#D6409F"
"""A limit that binds, and its shadow price."""
FAILURE = "#E02D3C"
"""A failed solve or test, a violated limit, an infeasible case."""
EDITED = "#0FA3B1"
"""What the user has changed in the case."""
SELECTED = "#596273"
"""What was clicked, or where a control stands. The dashboard draws it in the colour of its text."""

# No scale reaches white or black, so both of its ends show on both pages.
SEQUENTIAL = ("#46469B", "#31688E", "#21918C", "#35B779", "#90D743", "#F2D921")
HEAT = ("#A9B4C2", "#DDA6A6", "#EA7072", FAILURE, "#A8142E")
"""A scale from harmless to bad."""
LOADING = ("#939DAB", "#9D98B4", "#C07DB6", "#DB2796")
"""A scale from idle to the limit."""
DIVERGING = ("#2166AC", "#67A9CF", "#C3C7CE", "#EF8A62", "#C2281B")

MU_TITLE = DOLLARS.mu_title
COST_TITLE = DOLLARS.title
"""These two are for the lessons, whose cases have costs. Other figures ask `units()`."""
GAP_TITLE = "Rank gap (p.u.²)"

KEY = {
    "xref": "container",
    "yref": "container",
    "x": 0.5,
    "xanchor": "center",
    "y": 1,
    "yanchor": "top",
    "font": {"size": 13},
    "itemclick": False,
    "itemdoubleclick": False,
}
"""A `legend` that only explains: one row, centred above the figure."""

_LEAST_SPAN = 1e-3
"""An axis spans at least this share of the values on it."""
_AXIS = {
    "gridcolor": FAINT,
    "linecolor": NEUTRAL,
    "showline": True,
    "zeroline": False,
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": NEUTRAL,
    "automargin": True,
    "exponentformat": "power",
    "title": {"standoff": 8, "font": {"size": 14}},
}
TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": '"Source Sans", "Source Sans Pro", Arial, sans-serif', "size": 14},
        "colorway": [VALUE, NEUTRAL],
        "margin": {"l": 10, "r": 10, "t": 34, "b": 10},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "namelength": -1},
        "annotationdefaults": {"showarrow": False},
    }
)


def new_figure(data: Any = None, **layout: Any) -> go.Figure:
    """Make a figure without text colours or backgrounds: the dashboard adds its theme's."""
    return go.Figure(data, {"template": TEMPLATE, **layout})


def log_axis(low: float, high: float, most_ticks: int = 5) -> dict[str, Any]:
    """Return a logarithmic axis, with few enough ticks to read from the back of a room."""
    ends = [math.log10(low), math.log10(high)]
    decades = ends[1] - ends[0]
    ticks: dict[str, Any] = {"dtick": math.ceil(decades / most_ticks), "tickfont": {"size": 12}}
    if decades < 1.7:
        ticks = {"dtick": "D2" if decades > 0.7 else None, "tickformat": ",~g"}
        ticks |= {"minorloglabels": "complete"}
    return {"type": "log", "range": ends, **ticks}


def not_magnified(values: Iterable[float | None]) -> dict[str, Any]:
    """Return a range for an axis whose values differ by so little that it would show only noise."""
    known = [value for value in values if value is not None and math.isfinite(value)]
    if not known or max(known) - min(known) >= (least := _LEAST_SPAN * abs(known[0])):
        return {}
    middle = (max(known) + min(known)) / 2
    return {"range": [middle - 0.6 * least, middle + 0.6 * least]}


def legend_entry(
    name: str, *, line: dict[str, Any] | None = None, symbol: str = "", colour: str = NEUTRAL
) -> dict[str, Any]:
    """Return a trace without points, which explains a line or a symbol in the legend."""
    entry = {"type": "scatter", "name": name, "x": [None], "y": [None], "showlegend": True}
    if line:
        return entry | {"mode": "lines", "line": line}
    outline = {"width": 2 * symbol.endswith("open")}
    marker = {"symbol": symbol, "color": colour, "size": 10, "line": outline}
    return entry | {"mode": "markers", "marker": marker}


def level(
    name: str, cost: float, start: float, end: float, colour: str = NEUTRAL, dash: str = "dot"
) -> dict[str, Any]:
    """Return a horizontal line at a cost."""
    line = {"color": colour, "width": 1.5, "dash": dash}
    trace = {"type": "scatter", "mode": "lines", "x": [start, end], "y": [cost, cost], "line": line}
    hover = {"hovertext": f"{name}: {money(cost)}", "hoverinfo": "text"}
    return {**trace, **hover, "name": name, "showlegend": True, "legendrank": 2000}


def upright(x: float, colour: str, width: float, dash: str = "solid") -> Trace:
    """Return a vertical line through all panels of a figure."""
    line = {"type": "line", "line": {"color": colour, "width": width, "dash": dash}}
    return line | {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}


def guide(axis: str, y: float, text: str, width: float, **place: Any) -> tuple[Trace, Trace]:
    """Return a dotted line across a panel with a logarithmic y axis, and the line's label."""
    across = {"xref": "x domain", "yref": axis}
    line = {"type": "line", "line": {"color": NEUTRAL, "width": width, "dash": "dot"}}
    shape = across | line | {"x0": 0, "x1": 1, "y0": y, "y1": y, "layer": "below"}
    return shape, across | place | {"y": math.log10(y), "text": text, "font": {"size": 12}}


def selection_ring(x: float, y: float) -> dict[str, Any]:
    ring = {"symbol": "circle-open", "size": 22, "color": SELECTED, "line": {"width": 2.5}}
    trace = {"type": "scatter", "mode": "markers", "x": [x], "y": [y], "marker": ring}
    return {**trace, "name": "selected", "hoverinfo": "skip", "showlegend": False}


def short_text(text: str) -> dict[str, Any]:
    """Give an annotation a shorter text, for where the figure is as narrow as a phone."""
    return {"name": f"short:{text}"}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def ink_on(colour: str) -> str:
    """Return black or white, whichever is legible on a fill of this colour."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return "#111111" if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#FFFFFF"


def as_text(text: str) -> str:
    """Escape a user's words, such as a bus name: Plotly reads tags in all its labels."""
    return html.escape(text, quote=False)


def pin_dash(pin: int) -> str:
    """Return the dashes of a pin. Pins count from 1, and 0 is the present result."""
    return _DASHES[(pin - 1) % len(_DASHES)] if pin else "solid"
