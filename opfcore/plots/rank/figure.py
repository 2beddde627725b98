"""Where relaxations depart from rank one: maps side by side, on one layout and one scale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.rank.noise import MARGIN_FLOOR
from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.plots.maps.layouts import bus_positions
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.plots.rank.labels import labels
from opfcore.plots.rank.panels import LAYERS, panel_of, scale_of
from opfcore.plots.theme import DIVERGING, as_text
from opfcore.report.rank import KINDS, headline
from opfcore.results import Bound, Point, Solution
from opfcore.settings import CONE_LABELS, require_choice
from opfcore.studies.rank import rank_gaps

_ALL_MARKED_UP_TO = 8
_MARKED = 5
_NAMED_FROM = 61
"""Smaller maps number their buses anyway."""
_LONE_WIDTH = 0.6
_PIXELS = np.array([860.0, 270.0])


def rank_map(
    case: CaseSource,
    results: Point | Bound | Solution | Sequence[Point | Bound | Solution],
    measure: str = "distance",
    *,
    layout: str = "auto",
) -> go.Figure:
    """One map for each result, with the worst marked.

    `measure` is `distance`, `loss`, `gap`, `margin`, `mismatch`, `cycle` or `clique`.
    """
    case = load_case(case)
    results = results if isinstance(results, Sequence) else [results]
    if not results:
        raise SettingsError("A map needs at least one result.")
    return gap_maps(
        case, bus_positions(case, layout), [rank_gaps(case, r) for r in results], measure
    )


def gap_maps(
    case: Case,
    positions: Floats,
    contents: Sequence[RankGaps | str],
    measure: str,
    *,
    focus: int | None = None,
    chosen: Mapping[str, Finding] | None = None,
) -> go.Figure:
    """A text among the `contents` titles an empty map. `chosen` replaces the marks of the worst."""
    require_choice("measure", measure, tuple(KINDS))
    network, solved = network_of(case), [c for c in contents if isinstance(c, RankGaps)]
    settings = dict.fromkeys(_setting(gaps.result) for gaps in solved)
    panels, names = [], []
    for number, gaps in enumerate(contents):
        if isinstance(gaps, str):
            panels.append(Panel(title=gaps))
            continue
        picked = (chosen or {}).get(gaps.result.cone)
        marked = [picked] if picked else [] if chosen else _worst(gaps, measure)
        panels.append(panel_of(gaps, measure, marked, _title(gaps, measure, len(settings) > 1)))
        if focus is None and len(positions) >= _NAMED_FROM:
            names += _names(gaps, measure, marked, positions, number, len(contents))
    bus_scale, line_scale = ((key and scale_of(network, key)) or None for key in LAYERS[measure])
    ticks: dict[str, Any] = {}
    if measure == "margin":
        panels, bus_scale, ticks = _signed_margins(panels, contents)
    figure = network_map(
        network,
        positions,
        panels,
        bus_scale=bus_scale,
        line_scale=line_scale,
        focus=focus,
        with_focus=[bus for each in (chosen or {}).values() for bus in each.buses],
        marked="selected" if chosen else "worst",
    )
    caption = ", ".join([as_text(case.name[:40]), *(settings if len(settings) == 1 else ())])
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yshift": 28, "yanchor": "bottom"}
    names.append(corner | {"text": caption, "xanchor": "right", "font": {"size": 13}})
    annotations = [*figure.layout.annotations, *names]
    figure.layout.annotations = annotations
    if len(panels) == 1:  # the whole width would stretch the network flat
        figure.update_xaxes(domain=[(1 - _LONE_WIDTH) / 2, (1 + _LONE_WIDTH) / 2])
    figure.update_coloraxes(colorbar={"len": 0.36})
    return figure.update_layout(coloraxis={"colorbar": ticks}) if ticks else figure


def _worst(gaps: RankGaps, measure: str) -> Sequence[Finding]:
    """Few enough to tell apart; and none where they would be most of the network."""
    if ELEMENTS[measure] in ("cycle", "clique") or len(gaps.network.buses) < 20:
        return gaps.worst(measure, 1)
    return gaps.worst(measure, None if gaps.count(measure) <= _ALL_MARKED_UP_TO else _MARKED)


def _setting(result: Point | Bound) -> str:
    return f"μ = {result.mu:g}, α = {result.alpha:g}" if isinstance(result, Point) else "no penalty"


def _title(gaps: RankGaps, measure: str, with_setting: bool) -> str:
    name = f"<b>{CONE_LABELS[gaps.result.cone]}</b>"
    name += f" ({_setting(gaps.result)})" * with_setting
    if measure == "margin" and gaps.measures and "margin" not in gaps.measures:
        return f"{name}: no certificate"
    return f"{name}: {headline(gaps)}"


def _names(
    gaps: RankGaps,
    measure: str,
    marked: Sequence[Finding],
    positions: Floats,
    panel: int,
    panels: int,
) -> list[dict[str, Any]]:
    if not marked or ELEMENTS[measure] not in ("bus", "line"):
        return []
    groups = list({frozenset(each.buses): list(each.buses) for each in marked}.values())
    texts = ["–".join(map(str, gaps.network.buses.ids[buses])) for buses in groups]
    places = np.array([positions[buses].mean(axis=0) for buses in groups])
    return labels(texts, places, positions, panel, _PIXELS / (max(panels, 1 / _LONE_WIDTH), 1))


def _signed_margins(
    panels: list[Panel], contents: Sequence[RankGaps | str]
) -> tuple[list[Panel], Scale | None, dict[str, Any]]:
    """Margins of either sign, and of sizes far apart: linear near 0 and logarithmic beyond."""
    margins = {
        number: gaps.measures["margin"].values
        for number, gaps in enumerate(contents)
        if isinstance(gaps, RankGaps) and "margin" in gaps.measures
    }
    if not margins:
        return panels, None, {}
    sizes = [max(abs(float(values.min())), 10 * MARGIN_FLOOR) for values in margins.values()]
    knee, top = min(sizes) / 10, 10.0 ** math.ceil(math.log10(max(sizes)))
    for number, values in margins.items():
        panels[number] = replace(panels[number], bus_values=np.arcsinh(values / knee))
    reach = math.asinh(top / knee)
    middle = 10.0 ** round(math.log10(knee * math.sinh(reach / 2)))
    ticks = {
        "tickvals": np.arcsinh(np.array([-top, -middle, 0, middle, top]) / knee),
        "ticktext": [f"−{top:g}", f"−{middle:g}", "0", f"{middle:g}", f"{top:g}"],
    }
    return (
        panels,
        Scale(f"{KINDS['margin'].title}: holds above 0", -reach, reach, DIVERGING[::-1]),
        ticks,
    )
