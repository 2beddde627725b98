"""Where relaxations depart from rank one: maps side by side, on one layout and one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.rank.gaps import with_worth
from opfcore.algorithms.rank.noise import MARGIN_FLOOR
from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.models import MODELS
from opfcore.network.build import network_of
from opfcore.plots.maps.edited import with_edits_marked
from opfcore.plots.maps.layouts import LayoutName, positions_of
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.plots.maps.zoom import WHOLE_UP_TO
from opfcore.plots.rank.labels import labels
from opfcore.plots.rank.panels import (
    NAMED_FROM,
    NOTABLE_SHARE,
    marked,
    panel_of,
    scale_of,
    worth_scale,
)
from opfcore.plots.theme import DIVERGING
from opfcore.report.numbers import gap_words, part_money, power
from opfcore.report.rank import KINDS, MeasureName, headline
from opfcore.results import Bound, Point, Solution
from opfcore.settings import require_choice
from opfcore.studies.rank import rank_gaps
from opfcore.studies.solve import solve

_ALL_MARKED_UP_TO = 8
_MARKED = 5
_ROW_PIXELS = np.array([840.0, 250.0])
_LONE_PIXELS = np.array([480.0, 400.0])


@dataclass(frozen=True, eq=False)
class GapMap:
    """One map of a row."""

    gaps: RankGaps | None
    """The measures to draw, or None for the bare network."""
    name: str = ""
    """The map's name in its title, which may hold tags. By default it is the cone."""
    cost: float | None = None
    """The cost of a feasible point. The title gives its gap to the bound."""
    bound: float | None = None
    """The bound of the same cone without a penalty, if this relaxation has a penalty."""
    selected: Finding | None = None
    """The element to mark instead of the worst."""
    case: Case | None = None
    """The edited case that `gaps` belongs to, if that is not the row's."""


def rank_map(
    case: CaseSource,
    results: Point | Bound | Solution | Sequence[Point | Bound | Solution],
    measure: MeasureName = "distance",
    *,
    layout: LayoutName | Floats = "auto",
) -> go.Figure:
    """Draw where relaxations are not tight: one map for each result, with the worst marked.

    Parameters
    ----------
    case : Case, str or path
        The case that the results were computed on.
    results : Bound, Point or Solution, or a sequence of them
        The relaxations to draw.
    measure : {"worth", "invented", "circulating", "bus_invented", "distance", "loss", "gap", \
"margin", "mismatch", "cycle", "clique"}
        A name among `RankGaps.measures`. "invented" shows every kind of failure. "worth" shows
        each branch's part of the gap of a `Bound`, and solves the case to find that.
    layout : {"auto", "kamada_kawai", "stress", "spring", "spectral", "layers", "circular"} or array
        A layout of `bus_positions`, or its result.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> bounds = [opfcore.bound("case14", cone) for cone in ("sdp", "socp")]
    >>> figure = opfcore.plots.rank_map("case14", bounds, "invented")
    """
    case = load_case(case)
    results = results if isinstance(results, Sequence) else [results]
    if not results:
        raise SettingsError("A map needs at least one result.")
    measured = [rank_gaps(case, result) for result in results]
    if measure == "worth":
        optimum = solve(case, bound="none")
        measured = [with_worth(gaps, optimum) for gaps in measured]
    maps = [GapMap(gaps, cost=case.best_known_cost) for gaps in measured]
    return gap_maps(case, positions_of(case, layout), maps, measure)


def gap_maps(
    case: Case,
    positions: Floats,
    maps: Sequence[GapMap],
    measure: str,
    *,
    focus: int | None = None,
    subject: str = "",
) -> go.Figure:
    """Draw the maps in a row. `subject` is what the caption says in place of the case's title."""
    require_choice("measure", measure, tuple(KINDS))
    settings = list(dict.fromkeys(_setting(each.gaps.result) for each in maps if each.gaps))
    close = focus is not None or (len(positions) <= WHOLE_UP_TO and len(maps) == 1)
    panels = [_panel(case, each, measure, close, len(settings) > 1) for each in maps]
    measured, ticks = [each.gaps for each in maps if each.gaps], None
    scale = worth_scale(measured) if measure == "worth" else scale_of(network_of(case), measure)
    if measure == "margin":
        panels, scale, ticks = _signed_margins(panels, maps)
    selected = [each.selected for each in maps if each.selected and not each.case]
    names = []
    if focus is None and len(positions) >= NAMED_FROM:
        for number, each in enumerate(maps):
            names += _names(each, measure, positions, number, len(maps))
    figure = network_map(
        case,
        positions,
        panels,
        bus_scale=scale,
        branch_scale=scale,
        focus=focus,
        with_focus=[bus for finding in selected for bus in finding.buses],
        caption=", ".join([subject or case.title, *(settings if len(settings) == 1 else ())]),
        annotations=names,
    )
    if len(positions) < NAMED_FROM:  # the number of the topmost bus needs room under the title
        figure.update_yaxes(domain=[figure.layout.yaxis.domain[0], 0.95])
    return figure.update_layout(coloraxis={"colorbar": ticks}) if ticks else figure


def _panel(case: Case, shown: GapMap, measure: str, close: bool, with_setting: bool) -> Panel:
    if (gaps := shown.gaps) is None:
        return Panel(title=f"{shown.name}<br> ", case=shown.case)
    marks = {}
    if shown.selected:
        marks["selected"] = marked(gaps, ELEMENTS[measure], [shown.selected.index])
    else:
        element, worst = _worst(gaps, measure)
        marks["worst"] = marked(gaps, element, [each.index for each in worst])
    title = _title(shown, gaps, measure, with_setting)
    panel = replace(panel_of(gaps, measure, close=close), title=title, marks=marks, case=shown.case)
    return with_edits_marked(panel, case, shown.case) if shown.case else panel


def _worst(gaps: RankGaps, measure: str) -> tuple[str, Sequence[Finding]]:
    """Choose the few elements to mark, and name their kind. Where only cycles fail, it is those."""
    if measure == "worth":
        worst = gaps.worst(measure, 1 if len(gaps.network.buses) < 20 else 3) if gaps.split else ()
        return "branch", [x for x in worst if x.value > NOTABLE_SHARE * abs(worst[0].value)]
    if measure in ("distance", "loss") and not gaps.count(measure):
        measure = "cycle"
    element = ELEMENTS[measure]
    if element in ("cycle", "clique") or len(gaps.network.buses) < 20:
        return element, gaps.worst(measure, 1)
    count = None if gaps.count(measure) <= _ALL_MARKED_UP_TO else _MARKED
    return element, gaps.worst(measure, count)


def _setting(result: Point | Bound) -> str:
    if isinstance(result, Point):
        return f"μ = {result.mu:g}, α = {result.alpha:g}"
    return "no penalty, with cuts" if result.settings.get("cuts") else "no penalty"


def _title(shown: GapMap, gaps: RankGaps, measure: str, with_setting: bool) -> str:
    result = gaps.result
    name = shown.name or f"<b>{MODELS[result.cone].label}</b>"
    name += f" ({_setting(result)})" * with_setting
    if measure == "margin" and gaps.measures and "margin" not in gaps.measures:
        return f"{name}: no certificate<br> "
    if measure == "worth" and (split := gaps.split):
        saved = f"branches save {part_money(split.parts['branches'])}"
        below = _smaller("nothing to split" if split.is_closed else saved)
        return f"{name}: gap {gap_words(split.cost, split.bound)}<br>{below}"
    sizes = [f"invents {power(gaps.invented_mva)}"] if gaps.invented_mva else []
    bound = result.bound if isinstance(result, Bound) else shown.bound
    if bound is not None and shown.cost is not None:
        # A penalized point that is not feasible has no gap of its own.
        whose = "bound's " * (isinstance(result, Point) and not result.feasible)
        sizes.append(f"{whose}gap {gap_words(shown.cost, bound)}")
    return f"{name}: {headline(gaps)}<br>{_smaller(' · '.join(sizes))}"


def _smaller(text: str) -> str:
    return f'<span style="font-size:0.86em">{text} </span>'


def _names(
    shown: GapMap, measure: str, positions: Floats, panel: int, panels: int
) -> list[dict[str, Any]]:
    if (gaps := shown.gaps) is None or len(gaps.network.buses) != len(positions):
        return []
    element, worst = _worst(gaps, measure)
    if not worst or element not in ("bus", "branch"):
        return []
    groups = list({frozenset(each.buses): list(each.buses) for each in worst}.values())
    texts = ["–".join(map(str, gaps.network.buses.ids[buses])) for buses in groups]
    places = np.array([positions[buses].mean(axis=0) for buses in groups])
    pixels = _LONE_PIXELS if panels == 1 else _ROW_PIXELS / (panels, 1)
    return labels(texts, places, positions, panel, pixels)


def _signed_margins(
    panels: list[Panel], maps: Sequence[GapMap]
) -> tuple[list[Panel], Scale, dict[str, Any]]:
    """Colour margins of either sign on a scale that is linear near 0 and logarithmic beyond."""
    margins = {
        number: each.gaps.measures["margin"].values
        for number, each in enumerate(maps)
        if each.gaps and "margin" in each.gaps.measures
    }
    least = 10 * MARGIN_FLOOR
    sizes = [max(abs(float(values.min())), least) for values in margins.values()] or [least]
    knee, top = min(sizes) / 10, 10.0 ** math.ceil(math.log10(max(sizes)))
    for number, values in margins.items():
        panels[number] = replace(panels[number], bus_values=np.arcsinh(values / knee), faults=False)
    reach = math.asinh(top / knee)
    middle = 10.0 ** round(math.log10(knee * math.sinh(reach / 2)))
    ticks = {
        "tickvals": np.arcsinh(np.array([-top, -middle, 0, middle, top]) / knee),
        "ticktext": [f"−{top:g}", f"−{middle:g}", "0", f"{middle:g}", f"{top:g}"],
    }
    title = "Margin (p.u.): holds above 0"
    return panels, Scale(title, -reach, reach, DIVERGING[::-1], signed=True), ticks
