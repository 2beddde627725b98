"""The paper's Figure 2: rank gap and cost against mu, and between them where each cone is tight."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from opfcore.plots.sweep.curve import COST, GAP, LANES, Curve, Trace
from opfcore.plots.theme import (
    CONE_STYLES,
    COST_TITLE,
    GAP_TITLE,
    HIGHLIGHT,
    KEY,
    MU_TITLE,
    NEUTRAL,
    legend_entry,
    level,
    log_axis,
    new_figure,
    selection_ring,
)
from opfcore.report.facts import bound_label
from opfcore.results import Bound, Point, Sweep, Threshold
from opfcore.settings import CONES, ScaleName
from opfcore.solvers.status import Status


def sweep_figure(
    sweep: Sweep,
    *,
    bounds: Sequence[Bound] = (),
    thresholds: Sequence[Threshold] = (),
    best_known_cost: float | None = None,
    scale: ScaleName = "log",
    mu_range: tuple[float, float] | None = None,
    selected: Point | None = None,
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

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.sweep_figure(opfcore.sweep("case9", "socp", points=3))
    """
    points = sorted(sweep.points, key=lambda point: point.mu)
    cones = [cone for cone in CONES if any(point.cone == cone for point in points)]
    low, high = mu_range or ((points[0].mu, points[-1].mu) if points else (1.0, 10.0))
    gaps = [point.rank_gap for point in points if not point.tight and point.rank_gap]
    gaps = [gap for gap in gaps if gap > 0] or [1e-6, 0.1]
    floor, ceiling = min(gaps) / 4, max(gaps) * 2
    exact = {threshold.cone: threshold for threshold in thresholds}
    curves = [
        Curve(cone, [p for p in points if p.cone == cone], exact.get(cone), -lane, floor, low)
        for lane, cone in enumerate(cones)
    ]
    traces = [trace for curve in curves for trace in curve.traces()]
    traces += _levels(bounds, best_known_cost, low, high) + _legend(cones, points, bounds)
    if not points:  # an axis without a trace is not drawn
        traces = [{"x": [low], "y": [None], "yaxis": axis} for axis in (GAP, LANES, COST)]
    if selected and low <= selected.mu <= high:
        traces += _selection(selected)
    labels = [label for curve in curves for label in curve.labels(high, scale)]
    if points and best_known_cost is not None:  # in the margin, where no curve can cross it
        place = {"xref": "paper", "x": 1, "xanchor": "left", "y": best_known_cost, "xshift": -8}
        labels.append({**place, "text": "best<br>known", "align": "left", "font": {"size": 12}})
    lane_top = 0.45 + 0.045 * max(len(cones), 1)
    return new_figure(
        traces,
        xaxis=_mu_axis(low, high, scale),
        yaxis={"domain": [0, 0.43], "title": COST_TITLE, "tickformat": ",.10~g", "nticks": 6}
        | {"showticklabels": any(point.cost is not None for point in points)},
        yaxis2=log_axis(floor, ceiling) | {"domain": [lane_top + 0.02, 1], "title": GAP_TITLE},
        yaxis3={
            "domain": [0.45, lane_top],
            "range": [0.5 - max(len(cones), 1), 0.5],
            "tickvals": [curve.lane for curve in curves],
            "ticktext": [curve.style.label for curve in curves],
            "tickfont": {"size": 13},
            "ticks": "",
            "showgrid": False,
            "showline": False,
            "fixedrange": True,
        },
        annotations=labels,
        shapes=[shape for curve in curves for shape in curve.threshold_lines()],
        legend=KEY,
        margin={"r": 34},
        showlegend=bool(points),
        uirevision=f"{low} {high} {scale}",
    )


def _mu_axis(low: float, high: float, scale: str) -> dict[str, Any]:
    axis = {"title": MU_TITLE, "anchor": COST, "showspikes": True, "spikemode": "across"}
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


def _legend(cones: list[str], points: list[Point], bounds: Sequence[Bound]) -> list[Trace]:
    entries = [legend_entry(CONE_STYLES[c].label, line=CONE_STYLES[c].line()) for c in cones]
    entries.append(legend_entry("not tight", symbol="circle-open"))
    if failures := {point.status for point in points if not point.status.has_values}:
        name = "infeasible" if failures == {Status.INFEASIBLE} else "failed"
        entries.append(legend_entry(name, symbol="x", colour=HIGHLIGHT))
    if any(bound.bound is not None for bound in bounds):
        entries.append(legend_entry("lower bound", line={"color": NEUTRAL, "dash": "dot"}))
    return entries


def _selection(point: Point) -> list[Trace]:
    places = [(COST, point.cost), (GAP, None if point.tight else point.rank_gap)]
    return [selection_ring(point.mu, y) | {"yaxis": axis} for axis, y in places if y is not None]
