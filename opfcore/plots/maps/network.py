"""Maps of the network, with buses and branches coloured by any values, alone or side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.plots.maps.layouts import LayoutName, positions_of
from opfcore.plots.maps.outages import outages_in_view
from opfcore.plots.maps.panel import Marked, Panel, Scale
from opfcore.plots.maps.symbols import MARKS, OUTAGE, ROLES, bus_roles
from opfcore.plots.maps.traces import ARROWS_UP_TO, MapDrawing
from opfcore.plots.maps.zoom import WHOLE_UP_TO, close_up, window
from opfcore.plots.theme import (
    EDITED,
    HEAT,
    KEY,
    NEUTRAL,
    Trace,
    as_text,
    legend_entry,
    new_figure,
    short_text,
)
from opfcore.results.elements import aligned

__all__ = ["Marked", "Panel", "Scale", "case_map", "network_map"]

_PAPER = {"xref": "paper", "yref": "paper"}
_TITLE_LINE_PIXELS = 19
_CAPTION_SHARE = 0.06
_BRIEF_CAPTION = 50
_FIXED_MARGIN = {"l": 4, "r": 78, "t": 46, "b": 18, "autoexpand": False}
"""Room for a colour bar, two rows of legend and a caption, whether they are there or not."""


def case_map(
    case: CaseSource,
    bus_values: ArrayLike | None = None,
    branch_values: ArrayLike | None = None,
    *,
    bus_title: str = "",
    branch_title: str = "",
    flows: ArrayLike | None = None,
    layout: LayoutName | Floats = "auto",
) -> go.Figure:
    """Draw a case's map, coloured by values of your own.

    Parameters
    ----------
    case : Case, str or path
        The case to draw.
    bus_values, branch_values : array, optional
        One number for each bus or branch in service, in the file's order. NaN is drawn grey.
    bus_title, branch_title : str
        The notes of the two colour bars, with their units.
    flows : array, optional
        The active power in MW that enters each branch at its from end. Arrows show its direction.
    layout : {"auto", "kamada_kawai", "stress", "spring", "spectral", "layers", "circular"} or array
        A layout of `bus_positions`, or its result.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> case = opfcore.load_case("case9")
    >>> figure = opfcore.plots.case_map(case, case.bus[:, 2], bus_title="Load (MW)")
    """
    case = load_case(case)
    network = network_of(case)
    on_buses = _one_each(bus_values, "bus_values", len(network.buses))
    on_branches = _one_each(branch_values, "branch_values", len(network.branches))
    panel = Panel(on_buses, on_branches, _one_each(flows, "flows", len(network.branches)))
    bus_scale = branch_scale = None
    if on_buses is not None:
        bus_scale = Scale.spanning(bus_title, on_buses)
    if on_branches is not None:
        branch_scale = Scale.spanning(branch_title, on_branches, colours=HEAT)
    positions = positions_of(case, layout)
    return network_map(case, positions, panel, bus_scale=bus_scale, branch_scale=branch_scale)


def _one_each(values: ArrayLike | None, name: str, count: int) -> Floats | None:
    if values is None:
        return None
    if np.shape(values) != (count,):
        raise SettingsError(f"{name} needs {count} numbers, one for each element in service.")
    return np.asarray(values, float)


def network_map(
    case: Case,
    positions: Floats,
    panels: Panel | Sequence[Panel] = (),
    *,
    bus_scale: Scale | None = None,
    branch_scale: Scale | None = None,
    focus: int | None = None,
    with_focus: Sequence[int] = (),
    caption: str = "",
    annotations: Sequence[dict[str, Any]] = (),
    main: bool = False,
) -> go.Figure:
    """Draw one map for each panel, on one layout and one pair of scales. They zoom together.

    `focus` is the position of a bus to zoom to; the close-up also shows the buses `with_focus`.
    `caption` is plain text; without one, an edited case is named with its edits.
    A point's trace has the `meta` "bus" or "line", and its `customdata` is its position.
    The `main` map of a page has one scale at most, and keeps its frame whatever it shows.
    """
    network = network_of(case)
    panels = [panels] if isinstance(panels, Panel) else list(panels) or [Panel()]
    revision = f"{focus} {positions.sum(axis=1)[:8].round(4)} {len(panels)}"
    caption = caption or case.title * bool(case.edits)
    if focus is not None:
        if not main:  # there, a user selects by clicking
            panels = [_with_focus_marked(case, panel, focus) for panel in panels]
        if len(positions) > WHOLE_UP_TO:
            centre = list(dict.fromkeys([focus, *with_focus]))
            positions = close_up(case, positions, centre, small=len(panels) > 1)
            caption = " · ".join(filter(None, [caption, f"near bus {network.buses.ids[focus]}"]))

    first = MapDrawing(case, positions, bus_scale, branch_scale, len(panels), main)
    traces, layout, notes, drawn = [], {}, [], []
    for number, panel in enumerate(panels):
        suffix = str(number + 1) if number else ""
        drawing = first
        if panel.case:
            places = aligned(positions, network.buses.rows, network_of(panel.case).buses.rows)
            drawing = replace(first, case=panel.case, positions=places)
        on_axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        drawn.append((drawing, panel))
        own_traces, labels = drawing.draw(panel)
        traces += [trace | on_axes for trace in own_traces]
        notes += [label | {"xref": f"x{suffix}", "yref": f"y{suffix}"} for label in labels]
        layout[f"xaxis{suffix}"], layout[f"yaxis{suffix}"] = _axes(positions, number, len(panels))
        layout[f"yaxis{suffix}"]["domain"] = [_CAPTION_SHARE * bool(caption and not main), 1]
        if panel.title:
            place = {"x": (number + 0.5) / len(panels), "y": 1, "xanchor": "center"}
            notes.append(_PAPER | place | {"text": panel.title, "yanchor": "bottom"})
    title_lines = max(panel.title.count("<br>") + bool(panel.title) for panel in panels)
    margin = {"l": 4, "r": 4, "t": 30 + _TITLE_LINE_PIXELS * title_lines, "b": 4}
    return new_figure(
        traces + legend_entries(drawn),
        **layout,
        **_colour_axes(bus_scale, branch_scale, main),
        annotations=[*notes, *annotations] + ([_caption(case, caption)] if caption else []),
        legend=KEY | {"font": {"size": 12}, "traceorder": "grouped", "tracegroupgap": 0},
        margin=_FIXED_MARGIN if main else margin,
        dragmode="pan",
        # The user's own zoom outlasts new values, but not a new layout or focus.
        uirevision=revision,
        meta={"scroll_zoom": len(positions) > WHOLE_UP_TO, "focus": focus},
    )


def _caption(case: Case, text: str) -> dict[str, Any]:
    """Return the caption under the first map. A narrow figure keeps only the edits."""
    place = {"xref": "x domain", "yref": "y domain", "x": 0, "y": 0}
    anchors = {"xanchor": "left", "yanchor": "top", "borderpad": 0}
    brief = text if len(text) <= _BRIEF_CAPTION else ", ".join(case.edits) or case.name
    brief = brief if len(brief) <= _BRIEF_CAPTION else f"{brief[:_BRIEF_CAPTION]}…"
    return (
        place | anchors | {"text": as_text(text), "font": {"size": 12}} | short_text(as_text(brief))
    )


def _with_focus_marked(case: Case, panel: Panel, focus: int) -> Panel:
    row = network_of(case).buses.rows[focus]
    bus = np.flatnonzero(network_of(panel.case or case).buses.rows == row)
    selected = Marked(bus, panel.marks.get("selected", Marked()).branches)
    return replace(panel, marks={**panel.marks, "selected": selected})


def _axes(positions: Floats, panel: int, panels: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a panel's x and y axes, on one scale, so that a map keeps its shape in any box."""
    x_range, y_range = window(positions)
    domain = [(panel + 0.01) / panels, (panel + 0.99) / panels]
    x_axis = {"visible": False, "range": x_range, "domain": domain}
    y_axis = {"visible": False, "range": y_range}
    if panel == 0:
        return x_axis, y_axis | {"scaleanchor": "x"}
    return x_axis | {"matches": "x"}, y_axis | {"matches": "y", "anchor": f"x{panel + 1}"}


def _colour_axes(buses: Scale | None, branches: Scale | None, main: bool) -> dict[str, Any]:
    """Return the colour bars: at the right on a main map or for a shared scale, else below."""
    bar: dict[str, Any] = {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 12}}
    if buses and buses == branches:
        return {"coloraxis": buses.axis("right", x=1, len=0.9, **bar)}
    scales = {name: s for name, s in (("coloraxis", buses), ("coloraxis2", branches)) if s}
    if main:
        return {name: scale.axis("right", x=1, len=0.8, **bar) for name, scale in scales.items()}
    bar |= {"orientation": "h", "y": 0, "yanchor": "top", "ypad": 2}
    bar |= {"len": 0.45, "nticks": 4, "tickangle": 0}
    return {
        name: scale.axis(x=(number + 0.5) / len(scales), **bar)
        for number, (name, scale) in enumerate(scales.items())
    }


def legend_entries(maps: Sequence[tuple[MapDrawing, Panel]]) -> list[Trace]:
    drawing = maps[0][0]
    roles = np.unique(bus_roles(drawing.case, drawing.network)[drawing.shown_buses])
    entries = [legend_entry(ROLES[role].label, symbol=ROLES[role].symbol) for role in roles]

    kinds, kind_of = drawing.kinds
    if len(np.unique(kind_of)) > 1 or len(kinds) == 1:  # plain lines of one level need no key
        for kind in (kinds[number] for number in np.unique(kind_of[drawing.shown_branches])):
            line = {"color": NEUTRAL, "width": 2 * kind.width, "dash": kind.dash}
            entries.append(legend_entry(kind.label, line=line))

    if arrows := max(len(each.with_arrows(panel)) for each, panel in maps):
        label = "largest flows" if arrows == ARROWS_UP_TO else "flow"
        entries.append(legend_entry(label, symbol="arrow-right"))

    for name, mark in MARKS.items():
        if any(_in_view(each, panel, name) for each, panel in maps):
            entries.append(legend_entry(name, symbol=mark.symbol, colour=mark.colour))
    if any(len(outages_in_view(each.case, each.positions)[0]) for each, _ in maps):
        colour = EDITED if any(len(panel.taken_out) for _, panel in maps) else OUTAGE.colour
        entries.append(legend_entry("out of service", symbol=OUTAGE.symbol, colour=colour))
    # In a group of its own, an entry is only as wide as its text.
    return [entry | {"legendgroup": entry["name"]} for entry in entries]


def _in_view(drawing: MapDrawing, panel: Panel, mark: str) -> bool:
    buses, branches = (np.asarray(each, int) for each in panel.marks.get(mark, ((), ())))
    return bool(drawing.shown_buses[buses].any() or drawing.shown_branches[branches].any())
