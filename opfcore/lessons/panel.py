"""The panels of a lesson's figure. Each mark says in which steps it shows.

They hold plain dictionaries: Plotly's own classes take too long for hundreds of frames.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from opfcore.lessons.steps import ALWAYS, Steps
from opfcore.plots.theme import TEMPLATE, translucent

Json = dict[str, Any]
Side = Literal["on", "above", "below", "left", "right"]

_BESIDE: dict[Side, Json] = {
    "on": {},
    "above": {"yanchor": "bottom", "yshift": 8},
    "below": {"yanchor": "top", "yshift": -8},
    "left": {"xanchor": "right", "align": "right", "xshift": -10},
    "right": {"xanchor": "left", "align": "left", "xshift": 10},
}
# Fixed margins and ranges keep the axes still during a drag.
_AXIS = {"fixedrange": True, "automargin": False, "showgrid": False}
_LAYOUT = {
    "template": TEMPLATE.to_plotly_json(),
    "showlegend": False,
    "barmode": "overlay",
    "dragmode": False,
    "margin": {"l": 78, "r": 12, "t": 30, "b": 50},
    "meta": {"panel_height": 185},
}
_BETWEEN_PANELS = 0.16


def axis(title: str, low: float, high: float, **more: Any) -> Json:
    """Describe an axis. For a logarithmic one, `low` and `high` are logarithms."""
    return {"title": {"text": title}, "range": [float(low), float(high)], **_AXIS, **more}


@dataclass
class Panel:
    """A pair of axes with its marks. A list of points has a row (x, y) for each."""

    title: str
    x_axis: Json
    y_axis: Json
    when: Steps = ALWAYS
    traces: list[tuple[Json, Steps]] = field(default_factory=list)
    labels: list[tuple[Json, Steps]] = field(default_factory=list)

    def add(self, points: ArrayLike, when: Steps = ALWAYS, **trace: Any) -> None:
        """Add any Plotly trace. A row of NaN breaks a line."""
        x, y = np.round(np.reshape(points, (-1, 2)).astype(float), 4).T.tolist()
        self.traces.append(({"type": "scatter", "hoverinfo": "skip", "x": x, "y": y} | trace, when))

    def line(
        self,
        points: ArrayLike,
        colour: str,
        when: Steps = ALWAYS,
        width: float = 2,
        dash: str = "solid",
    ) -> None:
        self.add(points, when, mode="lines", line={"color": colour, "width": width, "dash": dash})

    def area(
        self,
        outline: ArrayLike,
        colour: str,
        when: Steps = ALWAYS,
        opacity: float = 0.3,
        edge: float = 1.5,
    ) -> None:
        filled = {"fill": "toself", "fillcolor": translucent(colour, opacity)}
        self.add(outline, when, mode="lines", line={"color": colour, "width": edge}, **filled)

    def marks(
        self,
        points: ArrayLike,
        colour: str,
        when: Steps = ALWAYS,
        symbol: str | list[str] = "circle",
        size: float = 13,
        hover: str | list[str] = "",
        line: Json | None = None,
    ) -> None:
        """Mark points. A `line` joins them, and is quicker to redraw than a trace of its own."""
        edge = {"color": colour, "width": size / 6}
        marker = {"color": colour, "symbol": symbol, "size": size, "line": edge, "opacity": 1}
        hovering = {"hovertext": hover, "hoverinfo": "text"} if hover else {}
        joining: Json = {"mode": "lines+markers", "line": line} if line else {"mode": "markers"}
        self.add(points, when, marker=marker, cliponaxis=False, **joining, **hovering)

    def label(
        self,
        text: str,
        point: ArrayLike,
        colour: str | None = None,
        when: Steps = ALWAYS,
        side: Side = "on",
        **more: Any,
    ) -> None:
        """Write beside a point. On a logarithmic axis, give the logarithm."""
        x, y = np.round(np.asarray(point, dtype=float), 4).tolist()
        note = {"text": text, "x": x, "y": y, "font": {"size": 14, "color": colour}}
        self.labels.append((note | _BESIDE[side] | more, when))


def stepped_figure(panels: Sequence[Panel], names: Sequence[str]) -> Json:
    """Join panels into a Plotly figure whose traces and annotations each list their `steps`.

    `domains` gives, for each step, the part of the width that each visible x axis takes.
    """
    data: list[Json] = []
    notes: list[Json] = []
    layout: Json = {**_LAYOUT, "annotations": notes}
    visible: list[list[str]] = [[] for _ in names]
    for index, panel in enumerate(panels):
        suffix = str(index + 1) if index else ""
        x, y, own_steps = f"x{suffix}", f"y{suffix}", panel.when.among(names)
        layout[f"xaxis{suffix}"] = panel.x_axis | {"anchor": y}
        layout[f"yaxis{suffix}"] = panel.y_axis | {"anchor": x}
        for step in own_steps:
            visible[step].append(suffix)
        for marks, into, axes in (
            (panel.traces, data, {"xaxis": x, "yaxis": y}),
            (panel.labels, notes, {"xref": x, "yref": y}),
        ):
            for mark, when in marks:
                steps = [step for step in when.among(names) if step in own_steps]
                into.append(mark | axes | {"steps": steps})
        title = {"text": f"<b>{panel.title}</b>", "font": {"size": 15}, "steps": own_steps}
        above = {"xref": f"{x} domain", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "bottom"}
        notes.append(title | above | {"yshift": 4})
    return {"data": data, "layout": layout, "domains": [_domains(each) for each in visible]}


def _domains(suffixes: Sequence[str]) -> dict[str, list[float]]:
    """Share the width equally among some panels."""
    pitch = (1 + _BETWEEN_PANELS) / len(suffixes)
    return {
        suffix: [round(place * pitch, 3), round((place + 1) * pitch - _BETWEEN_PANELS, 3)]
        for place, suffix in enumerate(suffixes)
    }


def figure_at_step(figure: Json, step: int) -> Json:
    """Return one step of a `stepped_figure`, as `figureAtStep` does in assets/lesson.js."""

    def shown(marks: list[Json]) -> list[Json]:
        kept = (mark for mark in marks if step in mark["steps"])
        return [{name: value for name, value in mark.items() if name != "steps"} for mark in kept]

    whole = figure["layout"]
    layout = {**_LAYOUT, "annotations": shown(whole["annotations"])}
    for suffix, domain in figure["domains"][step].items():
        layout[f"xaxis{suffix}"] = whole[f"xaxis{suffix}"] | {"domain": domain}
        layout[f"yaxis{suffix}"] = whole[f"yaxis{suffix}"]
    return {"data": shown(figure["data"]), "layout": layout}
