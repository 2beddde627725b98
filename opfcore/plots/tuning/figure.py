"""The map of tightness over mu and alpha, one panel for each cone."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.plots import theme
from opfcore.plots.maps.panel import Scale
from opfcore.plots.theme import Trace
from opfcore.plots.tuning.marks import boundaries, marks
from opfcore.plots.tuning.raster import Raster
from opfcore.report.tuning import setting_text
from opfcore.results import Cell, Tuning
from opfcore.results.measures import RANK_FLOOR
from opfcore.results.tuning import COST_FLOOR_PERCENT
from opfcore.settings import CONE_LABELS, require_choice
from opfcore.units import units

Shade = Literal["cost", "rank", "rounds"]
SHADES = {"cost": "Cost", "rank": "Rank gap", "rounds": "Rounds"}
_UNCOLOURED = {"cost": "not tight", "rank": "tight", "rounds": "not feasible in {} rounds"}
_PIXELS = 96
_OVERHANG = 0.03
"""The share of each range by which a panel extends it, so that marks on the rim show whole."""
_GOOD_TO_BAD = theme.SEQUENTIAL[::-1]


def tuning_map(
    tuning: Tuning,
    shade: Shade = "cost",
    *,
    selected: Cell | None = None,
    pinned: Mapping[str, Tuning] | None = None,
    label: str = "present",
) -> go.Figure:
    """Draw where one round is tight over mu and alpha, with one panel for each cone.

    A dot's `customdata` is its [cone, mu, alpha].

    Parameters
    ----------
    tuning : Tuning
        What `tune` returned.
    shade : {"cost", "rank", "rounds"}
        Colour by the cost above the best known, by the rank gap, or by the first feasible round.
        Where no setting is tight, the rank gap stands in for the cost.
    selected : Cell, optional
        A setting to ring, such as `tuning.best()`.
    pinned : mapping of str to Tuning, optional
        Other maps whose boundaries to draw with dashed lines, each under its name in the legend.
    label : str
        The name of `tuning` itself, beside pinned ones.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.tune("two_bus", "socp", mu_min=100, mu_max=1000, alpha_min=10, levels=1)
    >>> figure = opfcore.plots.tuning_map(found, "rank")
    """
    require_choice("shade", shade, tuple(SHADES))
    if shade == "cost" and _nothing_is_tight(tuning):
        shade = "rank"  # there is no cost to show, but some settings are nearer to tight
    scale, value = _colouring(tuning, shade)
    xs, ys = _pixel_edges(tuning.grid.mu_range), _pixel_edges(tuning.grid.alpha_range)
    cones = tuning.grid.cones
    traces, layout, titles = [], {}, []
    for number, cone in enumerate(cones):
        raster, suffix = Raster(tuning, cone), str(number + 1) if number else ""
        rasters = {label: raster} | {name: Raster(x, cone) for name, x in (pinned or {}).items()}
        panel = [
            *_surface(raster, xs, ys, scale, value, _plain_colour(shade)),
            *_outside_dual_cone(tuning.survey.least_alpha[cone], xs, ys),
            *boundaries(rasters, theme.CONE_STYLES[cone].colour),
            *marks(tuning, cone, selected),
        ]
        traces += [trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in panel]
        left, right = number / (len(cones) - 0.06), (number + 0.94) / (len(cones) - 0.06)
        x_axis = _axis(xs, len(cones) > 1) | {"domain": [left, min(right, 1)]}
        y_axis = _axis(ys, False) | {"anchor": f"x{suffix}", "showticklabels": not number}
        layout[f"xaxis{suffix}"] = x_axis | ({"matches": "x"} if number else {})
        layout[f"yaxis{suffix}"] = y_axis | ({"matches": "y"} if number else {})
        layout[f"xaxis{suffix}"]["title"] = units().mu_title
        titles.append(_title(tuning, cone, (left + right) / 2))
    layout["yaxis"]["title"] = "Diagonal weight α (p.u.)"
    colour_axis = scale.axis(thickness=12, outlinewidth=0, x=1.005, xpad=4, ypad=0)
    colour_axis["colorbar"]["title"]["side"] = "right"
    if shade == "rounds":
        colour_axis["colorbar"]["dtick"] = math.ceil(tuning.max_rounds / 10)
    return theme.new_figure(
        [*_legend(tuning, shade), *_once_in_legend(traces)],
        **layout,
        coloraxis=colour_axis,
        annotations=titles,
        legend={"yref": "container", "y": 1, "yanchor": "top", "font": {"size": 13}}
        | {"itemclick": False, "itemdoubleclick": False},
        margin={"t": 58},
        hoverdistance=60,
        uirevision=f"{tuning.grid.mu_range} {tuning.grid.alpha_range}",
    )


def _nothing_is_tight(tuning: Tuning) -> bool:
    cells = tuning.solved
    return any(cell.rank_gap for cell in cells) and not any(cell.tight for cell in cells)


def _colouring(tuning: Tuning, shade: str) -> tuple[Scale, Callable[[Cell], float | None]]:
    """Return the scale, which starts above the solver's noise, and a cell's value on it."""
    if shade == "rounds":
        most = max(tuning.max_rounds, 2)
        return Scale("Rounds to feasibility", 1, most, _GOOD_TO_BAD), lambda cell: cell.rounds

    def value(cell: Cell) -> float | None:
        if shade == "cost":
            return tuning.cost_gap(cell) if cell.tight else None
        return None if cell.tight else cell.rank_gap

    floor = COST_FLOOR_PERCENT if shade == "cost" else RANK_FLOOR
    values = [each for cell in tuning.solved if (each := value(cell)) is not None]
    low = math.floor(math.log10(max(min(values, default=0), floor)) + 1e-9)
    high = max(math.ceil(math.log10(max([*values, floor]))), low + 2)
    ends = 10.0**low, 10.0**high
    if shade == "cost":
        return Scale("Cost above the best known (%)", *ends, _GOOD_TO_BAD, log=True), value
    return Scale(theme.GAP_TITLE, *ends, theme.HEAT, log=True), value


def _plain_colour(shade: str) -> str:
    return theme.translucent(theme.SEQUENTIAL[2], 0.45) if shade == "rank" else theme.FAINT


def _pixel_edges(ends: tuple[float, float]) -> Floats:
    low, high = np.log10(ends)
    return np.linspace(low - _OVERHANG * (high - low), high + _OVERHANG * (high - low), _PIXELS + 1)


def _axis(edges: Floats, narrow: bool) -> dict[str, Any]:
    decades = edges[-1] - edges[0]
    ticks = {"dtick": math.ceil(decades / (7 if narrow else 12))} if decades > 2 else {}
    return {"type": "log", "range": [edges[0], edges[-1]], "showgrid": False, **ticks} | {
        "tickfont": {"size": 12}
    }


def _surface(
    raster: Raster,
    xs: Floats,
    ys: Floats,
    scale: Scale,
    value: Callable[[Cell], float | None],
    plain: str,
) -> list[Trace]:
    """Fill cells that have a value in colour, and others in one tone. Undecided ones stay blank."""
    shown = raster.cell_at((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
    decided = np.array([cell.verdict != "undecided" for cell in raster.cells] + [False])
    values = np.array([*map(value, raster.cells), None], dtype=float)
    coloured = np.where(decided, scale.coordinates(values), np.nan).astype(np.float32)
    uncoloured = (decided & np.isnan(values)).astype(np.uint8)
    common = {"type": "heatmap", "x": 10**xs, "y": 10**ys, "hoverinfo": "skip"}
    two_tones = {"colorscale": ["rgba(0,0,0,0)", plain], "zmin": 0, "zmax": 1, "showscale": False}
    return [
        common | two_tones | {"z": uncoloured[shown]},
        common | {"z": coloured[shown], "coloraxis": "coloraxis"},
    ]


def _outside_dual_cone(least_alpha: float, xs: Floats, ys: Floats) -> list[Trace]:
    bottom, top = 10 ** ys[0], min(least_alpha, 10 ** ys[-1])
    if top <= bottom:
        return []
    hatching = {"shape": "/", "size": 9, "solidity": 0.15, "fgcolor": theme.NEUTRAL}
    return [
        {
            "name": "M outside the dual cone",
            "x": 10 ** xs[[0, -1, -1, 0]],
            "y": [top, top, bottom, bottom],
            "mode": "lines",
            "line": {"color": theme.NEUTRAL, "width": 1},
            "fill": "toself",
            "fillcolor": "rgba(0,0,0,0)",
            "fillpattern": hatching,
            "hoverinfo": "skip",
        }
    ]


def _title(tuning: Tuning, cone: str, x: float) -> dict[str, Any]:
    best = tuning.best(cone)
    text = f"<b>{CONE_LABELS[cone]}</b>" + (f"  best {setting_text(best)}" if best else "")
    if (cells := [x for x in tuning.solved if x.cone == cone]) and not any(x.tight for x in cells):
        text += "  not tight at any setting tried"
    return {"text": text, "xref": "paper", "yref": "paper", "x": x, "y": 1} | {
        "xanchor": "center",
        "yanchor": "bottom",
    }


def _legend(tuning: Tuning, shade: str) -> list[Trace]:
    marker = {"symbol": "square", "size": 15, "color": _plain_colour(shade)}
    name = _UNCOLOURED[shade].format(tuning.max_rounds)
    return [{"name": name, "x": [None], "y": [None], "mode": "markers", "marker": marker}]


def _once_in_legend(traces: list[Trace]) -> list[Trace]:
    first = {trace.get("name"): trace for trace in reversed(traces)}
    return [t | {"showlegend": "name" in t and first[t["name"]] is t} for t in traces]
