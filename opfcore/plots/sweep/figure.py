"""The paper's Figure 2: rank gap and cost against mu, and between them where each cone is tight."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import plotly.graph_objects as go

from opfcore.plots.sweep.curve import COST, GAP, LANES, Curve
from opfcore.plots.theme import (
    CONE_STYLES,
    FAILURE,
    GAP_TITLE,
    KEY,
    NEUTRAL,
    Trace,
    as_text,
    legend_entry,
    level,
    log_axis,
    new_figure,
    pin_dash,
    selection_ring,
)
from opfcore.report.facts import bound_label
from opfcore.results import Bound, Point, Sweep, Threshold
from opfcore.settings import CONES, ScaleName, require_choice
from opfcore.solvers.status import Status
from opfcore.units import units

_LANE = 0.045
_MOST_FOR_LANES = 0.4
"""One lane, and at most all lanes together, take these shares of the figure's height."""
_HEADROOM = 0.3
_WORTH_CUTTING = 2.5
"""These two are multiples of the span from the lowest cost to the highest that must show."""
_LEAST_SPAN = 1e-4
"""That span is at least this share of the cost. Otherwise solver noise would fill the axis."""


def sweep_figure(
    sweep: Sweep,
    *,
    bounds: Sequence[Bound] = (),
    thresholds: Sequence[Threshold] = (),
    best_known_cost: float | None = None,
    scale: ScaleName = "log",
    mu_range: tuple[float, float] | None = None,
    selected: Point | None = None,
    pinned: Mapping[str, tuple[Sweep, Sequence[Threshold]]] | None = None,
    label: str = "present",
    costs: Literal["all", "near"] = "all",
) -> go.Figure:
    """Draw the rank gap and the cost of a sweep against mu.

    Filled markers are tight, hollow ones are not, and a cross is a failed solve. A point's trace
    has its cone as `meta`, and its `x` is its mu.

    Parameters
    ----------
    sweep : Sweep
        What `sweep` returned.
    bounds : sequence of Bound
        Lower bounds to draw beside the costs.
    thresholds : sequence of Threshold
        Thresholds to mark.
    best_known_cost : float, optional
        A cost to draw as a reference, in $/h.
    scale : {"log", "linear"}
        The scale of the mu axis.
    mu_range : (float, float), optional
        The ends of that axis. By default, those of the points.
    selected : Point, optional
        A point to ring.
    pinned : mapping of str to (Sweep, sequence of Threshold), optional
        Other sweeps to draw with dashed lines, each under its name in the legend, such as "α = 1".
    label : str
        The name of `sweep` itself, beside pinned ones.
    costs : {"all", "near"}
        "near" ends the cost axis a little above the cheapest tight point of each curve, if the
        costs at large mu would hide those near the optimum. Arrowheads mark the costs above it.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.sweep_figure(opfcore.sweep("case9", "socp", points=3))
    """
    require_choice("costs", costs, ("all", "near"))
    runs = [(as_text(label) if pinned else "", sweep, thresholds)]
    runs += [(as_text(name), *run) for name, run in (pinned or {}).items()]
    points = sorted((point for _, run, _ in runs for point in run.points), key=lambda p: p.mu)
    low, high = mu_range or ((points[0].mu, points[-1].mu) if points else (1.0, 10.0))
    gaps = [point.rank_gap for point in points if not point.tight and point.rank_gap]
    gaps = [gap for gap in gaps if gap > 0] or [1e-6, 0.1]
    floor, ceiling = min(gaps) / 4, max(gaps) * 2
    curves = _curves(runs, floor, low)
    traces = [trace for curve in curves for trace in curve.traces()]
    traces += _levels(bounds, best_known_cost, low, high) + _legend(curves, points, bounds)
    cost_axis = {"title": units().title, "tickformat": ",.10~g", "nticks": 6}
    cost_axis["showticklabels"] = any(point.cost is not None for point in points)
    if costs == "near" and (ends := near_costs(curves, bounds, best_known_cost)):
        cost_axis["range"] = ends
        traces += [curve.above(ends[1], ends[1] - 0.03 * (ends[1] - ends[0])) for curve in curves]
        traces.append(legend_entry("above the axis", symbol="triangle-up"))
    if not points:  # an axis without a trace is not drawn
        traces = [{"x": [low], "y": [None], "yaxis": axis} for axis in (GAP, LANES, COST)]
    if selected and low <= selected.mu <= high:
        traces += _selection(selected)
    labels = [text for curve in curves for text in curve.labels(high, scale)]
    if points and best_known_cost is not None:  # in the margin, where no curve can cross it
        place = {"xref": "paper", "x": 1, "xanchor": "left", "y": best_known_cost, "xshift": -8}
        labels.append({**place, "text": "best<br>known", "align": "left", "font": {"size": 12}})
    lanes = min(_LANE * max(len(curves), 1), _MOST_FOR_LANES)
    lane_foot = 0.51 - 0.45 * lanes
    return new_figure(
        traces,
        xaxis=_mu_axis(low, high, scale),
        yaxis=cost_axis | {"domain": [0, lane_foot - 0.02]},
        yaxis2=log_axis(floor, ceiling)
        | {"domain": [lane_foot + lanes + 0.02, 1], "title": GAP_TITLE},
        yaxis3=_lane_axis(curves) | {"domain": [lane_foot, lane_foot + lanes]},
        annotations=labels,
        shapes=[shape for curve in curves for shape in curve.threshold_lines()],
        legend=KEY,
        margin={"r": 40},
        meta={"least_height": least_height(len(curves))},
        showlegend=bool(points),
        uirevision=f"{low} {high} {scale} {costs}",
    )


def least_height(curves: int) -> int:
    """Return the height in pixels at which each lane has room for its words."""
    return 340 + 30 * max(curves - 3, 0) + 60 * (curves > 3)


def _curves(
    runs: Sequence[tuple[str, Sweep, Sequence[Threshold]]], floor: float, low: float
) -> list[Curve]:
    """List the curves by cone, so that the lanes to be compared lie next to each other."""
    curves: list[Curve] = []
    for cone in CONES:
        for pin, (name, run, thresholds) in enumerate(runs):
            own = sorted((p for p in run.points if p.cone == cone), key=lambda point: point.mu)
            found = next((each for each in thresholds if each.cone == cone), None)
            if own:
                curves.append(Curve(cone, own, found, -len(curves), floor, low, name, pin))
    if len(runs) == 1:  # each cone then has its own dashes, through which the others show
        return curves
    return [
        replace(
            curve, covered=len({x.cone for x in curves[k:] if curve.runs_along(x)} - {curve.cone})
        )
        for k, curve in enumerate(curves)
    ]


def _lane_axis(curves: list[Curve]) -> dict[str, Any]:
    return {
        "range": [0.5 - max(len(curves), 1), 0.5],
        "tickvals": [curve.lane for curve in curves],
        "ticktext": [curve.lane_label for curve in curves],
        "tickfont": {"size": 13},
        "ticks": "",
        "showgrid": False,
        "showline": False,
        "fixedrange": True,
    }


def _mu_axis(low: float, high: float, scale: str) -> dict[str, Any]:
    axis = {"title": units().mu_title, "anchor": COST, "showspikes": True, "spikemode": "across"}
    axis |= {"spikethickness": 1, "spikedash": "dot", "spikecolor": NEUTRAL}
    if scale == "log":
        room = max(high / low, 2) ** 0.025
        return axis | log_axis(low / room, high * room, most_ticks=8)
    room = 0.025 * ((high - low) or high)
    return axis | {"range": [low - room, high + room], "tickformat": ",.10~g"}


def _levels(
    bounds: Sequence[Bound], best_known_cost: float | None, low: float, high: float
) -> list[Trace]:
    levels = []
    for each in bounds:
        if each.bound is not None:
            name = bound_label(each.cone, each.status, "lower bound")
            levels.append(level(name, each.bound, low, high, CONE_STYLES[each.cone].colour))
    if best_known_cost is not None:
        levels.append(level("best known", best_known_cost, low, high, dash="solid"))
    return [trace | {"showlegend": False} for trace in levels]


def _legend(curves: list[Curve], points: list[Point], bounds: Sequence[Bound]) -> list[Trace]:
    styles = [CONE_STYLES[cone] for cone in dict.fromkeys(curve.cone for curve in curves)]
    settings = {curve.pin: curve.setting for curve in curves if curve.setting}
    entries = [
        legend_entry(style.label, symbol=style.symbol, colour=style.colour)
        if settings
        else legend_entry(style.label, line=style.line())
        for style in styles
    ]
    for pin, name in sorted(settings.items()):
        line = {"color": NEUTRAL, "dash": pin_dash(pin), "width": 1.6 if pin else 2.5}
        entries.append(legend_entry(name, line=line))
    entries.append(legend_entry("not tight", symbol="circle-open"))
    if failures := {point.status for point in points if not point.status.has_values}:
        name = "infeasible" if failures == {Status.INFEASIBLE} else "failed"
        entries.append(legend_entry(name, symbol="x", colour=FAILURE))
    if any(bound.bound is not None for bound in bounds):
        entries.append(legend_entry("lower bound", line={"color": NEUTRAL, "dash": "dot"}))
    return entries


def _selection(point: Point) -> list[Trace]:
    places = [(COST, point.cost), (GAP, None if point.tight else point.rank_gap)]
    return [selection_ring(point.mu, y) | {"yaxis": axis} for axis, y in places if y is not None]


def near_costs(
    curves: Sequence[Curve], bounds: Sequence[Bound], best_known_cost: float | None
) -> tuple[float, float] | None:
    """Return the axis's ends, or None where all costs fit as they are."""
    costs = [point.cost for curve in curves for point in curve.points if point.cost is not None]
    cheapest = [cost for cost in map(_cheapest_tight, curves) if cost is not None]
    levels = [x for x in (best_known_cost, *(each.bound for each in bounds)) if x is not None]
    if not cheapest or not bounds:
        return None
    low, high = min(costs + levels + cheapest), max(cheapest + levels)
    span = max(high - low, _LEAST_SPAN * abs(high))
    if not span or max(costs) - low < _WORTH_CUTTING * span:
        return None
    return low - 0.08 * span, high + _HEADROOM * span


def _cheapest_tight(curve: Curve) -> float | None:
    costs = [point.cost for point in curve.points if point.tight]
    costs.append(curve.threshold.cost if curve.threshold else None)
    return min((cost for cost in costs if cost is not None), default=None)
