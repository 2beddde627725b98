"""Cost, rank gap and violation, round by round."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from opfcore.algorithms.rounds.extrapolation import is_dropped
from opfcore.algorithms.rounds.sequential import paper_round
from opfcore.plots.sweep.curve import point_hover
from opfcore.plots.theme import (
    CONE_STYLES,
    KEY,
    NEUTRAL,
    Trace,
    guide,
    legend_entry,
    level,
    log_axis,
    new_figure,
    not_magnified,
    selection_ring,
    upright,
)
from opfcore.report.facts import bound_label
from opfcore.results import Point, Solution
from opfcore.settings import FEASIBILITY_TOLERANCE, RANK_TOLERANCE
from opfcore.units import units

_FLOOR = 1e-12
"""Smaller rank gaps and violations, zero among them, are drawn at this value."""


def rounds_figure(run: Solution | Sequence[Point], *, selected: int | None = None) -> go.Figure:
    """Draw the cost and the rank gap of a run, round by round.

    Parameters
    ----------
    run : Solution, or sequence of Point
        What `solve` returned, or the rounds so far.
    selected : int, optional
        A round to ring, from 1.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.rounds_figure(opfcore.solve("case9"))
    """
    rounds = list(run.rounds if isinstance(run, Solution) else run)
    edges = 0.5, max(len(rounds), 3) + 0.5
    gaps = [_floored(point.rank_gap) for point in rounds]
    violations = [_floored(point.max_violation) for point in rounds]
    traces = [
        *_series(rounds, "y", [point.cost for point in rounds]),
        *_series(rounds, "y2", gaps),
        *_series(rounds, "y3", violations),
        legend_entry("feasible", symbol="circle"),
        legend_entry("not feasible", symbol="circle-open"),
    ]
    if any(map(is_dropped, rounds)):
        traces.append(_dropped_marks(rounds))
    if isinstance(run, Solution) and run.bound is not None and run.bound_cone:
        name = bound_label(run.bound_cone, run.bound_status, cuts=run.bound_cuts)
        colour = CONE_STYLES[run.bound_cone].colour
        traces.append(level(name, run.bound, *edges, colour))
    if isinstance(run, Solution) and run.best_known_cost is not None:
        traces.append(level("best known", run.best_known_cost, *edges, dash="solid"))
    if selected and rounds and (cost := rounds[selected - 1].cost) is not None:
        traces.append(selection_ring(selected, cost))
    costs = [cost for trace in traces if trace.get("yaxis", "y") == "y" for cost in trace["y"]]
    figure = new_figure(
        traces,
        xaxis={"title": "Round", "range": edges, "anchor": "y3", "showgrid": False}
        | ({"dtick": 1} if len(rounds) <= 16 else {}),
        yaxis={"domain": [0.54, 1], "title": units().title, "tickformat": ",.10~g", "nticks": 5}
        | not_magnified(costs),
        yaxis2=_small_axis(gaps, [0.27, 0.48], "Rank gap<br>(p.u.²)"),
        yaxis3=_small_axis(violations, [0, 0.21], "Violation<br>(p.u.)"),
        legend=KEY,
        margin={"t": 52},
    )
    marks, place = _milestones(rounds), {"x": 1, "xanchor": "right", "yanchor": "bottom"}
    marks.append(guide("y2", RANK_TOLERANCE, "tight below this line", 1, **place))
    marks.append(guide("y3", FEASIBILITY_TOLERANCE, "feasible below this line", 1, **place))
    return figure.update_layout(shapes=[m[0] for m in marks], annotations=[m[1] for m in marks])


def _floored(value: float | None) -> float | None:
    return None if value is None else max(value, _FLOOR)


def _series(rounds: list[Point], axis: str, values: list[float | None]) -> list[Trace]:
    styles = [CONE_STYLES[point.cone] for point in rounds]
    marker = {
        "symbol": ["circle" if point.feasible else "circle-open" for point in rounds],
        "color": [style.colour for style in styles],
        "size": 9 if len(rounds) <= 40 else 5,
        "line": {"width": [0 if point.feasible else 2 for point in rounds]},
    }
    hover = [
        f"Round {k}{' (dropped)' * is_dropped(point)}: {point_hover(point)}"
        for k, point in enumerate(rounds, start=1)
    ]
    trace = {"type": "scatter", "mode": "lines+markers", "meta": "round", "showlegend": False}
    trace |= {"x": list(range(1, len(rounds) + 1)), "y": values, "yaxis": axis, "marker": marker}
    line = {"color": styles[-1].colour if styles else NEUTRAL, "width": 2}
    return [trace | {"line": line, "hovertext": hover, "hoverinfo": "text"}]


def _dropped_marks(rounds: list[Point]) -> Trace:
    """Draw a square around each dropped round, whose point still shows if it is feasible."""
    costs = {k: point.cost for k, point in enumerate(rounds, start=1) if is_dropped(point)}
    marker = {"symbol": "square-open", "size": 13, "color": NEUTRAL, "line": {"width": 2}}
    trace = {"type": "scatter", "mode": "markers", "name": "dropped", "hoverinfo": "skip"}
    return trace | {"x": list(costs), "y": list(costs.values()), "marker": marker}


def _small_axis(values: list[float | None], domain: list[float], title: str) -> dict[str, Any]:
    highest = max([1e-3, *(value for value in values if value and value < float("inf"))])
    ticks: dict[str, Any] = {"tickvals": [_FLOOR, 1e-8, 1e-4, 1]}
    ticks |= {"ticktext": ["≤10<sup>−12</sup>", "10<sup>−8</sup>", "10<sup>−4</sup>", "1"]}
    return log_axis(_FLOOR / 20, highest * 20) | ticks | {"domain": domain, "title": title}


def _milestones(rounds: list[Point]) -> list[tuple[Trace, Trace]]:
    k_f = next((k for k, point in enumerate(rounds, start=1) if point.feasible), None)
    meanings = [
        (k_f, "f", "right", "The first feasible round"),
        (paper_round(rounds), "p", "left", "Where the paper's 0.01% rule stops"),
    ]
    label = {"yref": "paper", "y": 1, "yanchor": "bottom"}
    return [
        (
            upright(k, NEUTRAL, 1.2, "dash"),
            {**label, "x": k, "text": f"k<sub>{name}</sub> = {k}", "hovertext": meaning}
            | {"xanchor": side if len(rounds) > 8 else "center"},
        )
        for k, name, side, meaning in meanings
        if k is not None
    ]
