"""The cost and the lower bound closing in, step by step."""

from collections.abc import Sequence

import plotly.graph_objects as go

from opfcore.plots.theme import (
    CONE_STYLES,
    FEASIBLE,
    KEY,
    SELECTED,
    Trace,
    guide,
    legend_entry,
    log_axis,
    new_figure,
    translucent,
    upright,
)
from opfcore.report.numbers import bound_money, gap_text, money
from opfcore.report.proof import step_words
from opfcore.results import Proof, ProofStep
from opfcore.settings import DEFAULT_GAP
from opfcore.units import units

BOUND = CONE_STYLES["sdp"].colour
_STAGES = {
    "relaxation": ("SDP alone", "square"),
    "cuts": ("cuts", "triangle-up"),
    "tightening": ("tighter limits", "circle"),
    "splitting": ("split", "diamond"),
}
_LEAST_SPAN = 1e-3
"""The cost axis spans at least this share of the cost, so that rounding never looks like a gap."""


def proof_figure(proof: Proof, *, selected: int | None = None) -> go.Figure:
    """Draw the cost and the lower bound of `prove` after each step, and the gap between them.

    Parameters
    ----------
    proof : Proof
        What `prove` returned, or passed to `on_step`.
    selected : int, optional
        A step to mark, from 1.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.proof_figure(opfcore.prove("two_bus"))
    """
    steps, goal = proof.history, proof.settings.get("gap", DEFAULT_GAP)
    bounds, costs = [step.bound for step in steps], [step.cost for step in steps]
    # A logarithmic axis has no zero, so gaps far below the goal are drawn at its foot.
    gaps = [None if s.gap_percent is None else max(s.gap_percent, goal / 10) for s in steps]
    cost = _curve(steps, "cost", costs, FEASIBLE)
    cost["showlegend"] = True
    cost["marker"] |= {"symbol": "circle", "size": 6 if len(steps) <= 40 else 3}
    traces = [
        _band(steps),
        _curve(steps, "lower bound", bounds, BOUND),
        cost,  # on top, so that it still shows where the two meet
        _curve(steps, "gap", gaps, BOUND) | {"yaxis": "y2"},
        legend_entry("lower bound", line={"color": BOUND, "width": 3}),
    ]
    for stage in dict.fromkeys(step.stage for step in steps):
        traces.append(legend_entry(_STAGES[stage][0], symbol=_STAGES[stage][1], colour=BOUND))
    widest = max([10 * goal, *filter(None, gaps)])
    goal_line, goal_label = guide("y2", goal, f"asked for: {goal:g}%", 1.5, x=0.5, yanchor="top")
    return new_figure(
        traces,
        xaxis={"title": "Step", "range": (0.5, max(len(steps), 4) + 0.5), "anchor": "y2"}
        | {"showgrid": False, "dtick": 1 if len(steps) <= 14 else None},
        yaxis={"domain": [0.42, 1], "title": units().title, "tickformat": ",.10~g", "nticks": 5}
        | {"range": _span([*bounds, *costs])},
        yaxis2=log_axis(goal / 20, 2 * widest)
        | {"domain": [0, 0.35], "title": "Gap (%)", "tickformat": "~g"},
        shapes=[goal_line, *([upright(selected, SELECTED, 1.5, "dash")] if selected else [])],
        annotations=[goal_label],
        legend=KEY,
        margin={"t": 34},
    )


def _curve(steps: Sequence[ProofStep], name: str, y: list[float | None], colour: str) -> Trace:
    marker = {"symbol": [_STAGES[step.stage][1] for step in steps], "color": colour}
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "meta": "step",
        "showlegend": False,
        "x": list(range(1, len(steps) + 1)),
        "y": y,
        "line": {"color": colour, "width": 3 if len(steps) <= 40 else 2},
        "marker": marker | {"size": 10 if len(steps) <= 40 else 5, "line": {"width": 0}},
        "hovertext": [_hover(number, step) for number, step in enumerate(steps, start=1)],
        "hoverinfo": "text",
    }


def _hover(number: int, step: ProofStep) -> str:
    lines = [f"Step {number}, after {step.seconds:.1f} s", step_words(step)]
    if step.cost is not None:
        lines.append(f"Cost {money(step.cost)}")
    if step.bound is not None:
        lines.append(f"Lower bound {bound_money(step.bound)}")
    if step.gap_percent is not None:
        lines.append(f"Gap {gap_text(step.gap_percent)}")
    return "<br>".join(lines)


def _band(steps: Sequence[ProofStep]) -> Trace:
    """Shade the band between the bound and the cost, in which the global optimum lies."""
    known = [(k, s) for k, s in enumerate(steps, start=1) if None not in (s.cost, s.bound)]
    edge = [(k, s.cost) for k, s in known] + [(k, s.bound) for k, s in reversed(known)]
    band = {"type": "scatter", "mode": "none", "hoverinfo": "skip", "showlegend": False}
    filled = {"fill": "toself", "fillcolor": translucent(FEASIBLE, 0.16)}
    return band | filled | {"x": [x for x, _ in edge], "y": [y for _, y in edge]}


def _span(values: list[float | None]) -> tuple[float, float]:
    known = [value for value in values if value is not None] or [0.0]
    low, high = min(known), max(known)
    room = max(0.1 * (high - low), _LEAST_SPAN * abs(high) / 2) or 1.0
    return low - room, high + room
