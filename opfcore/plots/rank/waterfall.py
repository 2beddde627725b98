"""The gap as a waterfall: from the lower bound, part by part, up to the cost."""

from itertools import accumulate
from typing import Any

import plotly.graph_objects as go

from opfcore.algorithms.rank.result import RankGaps
from opfcore.errors import SettingsError
from opfcore.plots import theme
from opfcore.report.numbers import bound_money, money, part_money
from opfcore.report.rank_worth import Step, waterfall_steps
from opfcore.units import units

_COLOURS = {
    "branches": theme.FAILURE,
    "voltages": theme.VALUE,
    "limits": theme.LIMIT,
    "remainder": theme.NEUTRAL,
}
_ROOM_FOR_NUMBERS = 0.24
"""The share of the bars' span that is added on their right."""
_LONGEST_LABEL = 32


def gap_waterfall(gaps: RankGaps) -> go.Figure:
    """Draw the parts of a gap as steps from the lower bound up to the cost.

    Parameters
    ----------
    gaps : RankGaps
        What `rank_gaps` returned for a `Bound` and an `optimum`.

    Returns
    -------
    plotly.graph_objects.Figure
        The bar of a named branch has that branch's position as its `customdata`.

    Examples
    --------
    >>> import opfcore
    >>> case = "nesta_case5_pjm"
    >>> gaps = opfcore.rank_gaps(case, opfcore.bound(case), optimum=opfcore.solve(case))
    >>> figure = opfcore.plots.gap_waterfall(gaps)
    """
    if (split := gaps.split) is None:
        raise SettingsError("A waterfall needs a gap that is split: see rank_gaps(optimum=...).")
    steps, style = waterfall_steps(gaps), theme.CONE_STYLES[gaps.result.cone]
    levels = list(accumulate((step.value for step in steps), initial=0.0))
    low, high = min(levels), max(*levels, split.gap)
    ends = ((0.0, 0, bound_money(split.bound)), (split.gap, len(steps) + 1, money(split.cost)))
    return theme.new_figure(
        [_connectors(levels), _bars(steps, levels), _numbers(steps, levels)],
        xaxis={"title": f"Above the bound ({units().cost})", "tickformat": ",~g", "nticks": 5}
        | {"range": [low - 0.02 * (high - low), high + _ROOM_FOR_NUMBERS * (high - low)]},
        yaxis=_rows([f"{style.label} bound", *(step.label for step in steps), "cost"]),
        shapes=[theme.upright(0, style.colour, 2), theme.upright(split.gap, theme.OPTIMUM, 2)],
        annotations=[
            {"x": x, "y": row, "text": f"<b>{text}</b>", "font": {"size": 12}}
            | {"xanchor": "left", "xshift": 3}
            for x, row, text in ends
        ],
        showlegend=False,
        margin={"t": 4},
        bargap=0.25,
    )


def _bars(steps: list[Step], levels: list[float]) -> dict[str, Any]:
    """Fill the steps that widen the gap, and leave pale those that narrow it."""
    colours = [_COLOURS[step.part] for step in steps]
    fills = [theme.translucent(_COLOURS[x.part], 1 if x.value > 0 else 0.3) for x in steps]
    return {
        "type": "bar",
        "orientation": "h",
        "meta": "part",
        "base": levels[:-1],
        "x": [step.value for step in steps],
        "y": list(range(1, len(steps) + 1)),
        "customdata": [step.branch for step in steps],
        "marker": {"color": fills, "line": {"color": colours, "width": 1}},
        "hovertext": [f"{theme.as_text(x.label)}: {part_money(x.value)}" for x in steps],
        "hoverinfo": "text",
    }


def _numbers(steps: list[Step], levels: list[float]) -> dict[str, Any]:
    """Write each step's value on the right of its bar."""
    sizes = [part_money(step.value).removesuffix(units().cost) for step in steps]
    return {
        "mode": "text",
        "x": [max(levels[k : k + 2]) for k in range(len(steps))],
        "y": list(range(1, len(steps) + 1)),
        "text": [
            f" {'+' * (step.value > 0)}{size}" for step, size in zip(steps, sizes, strict=True)
        ],
        "textposition": "middle right",
        "textfont": {"size": 12},
        "hoverinfo": "skip",
    }


def _connectors(levels: list[float]) -> dict[str, Any]:
    """Join the end of each bar to the start of the next."""
    return {
        "mode": "lines",
        "x": [x for level in levels for x in (level, level, None)],
        "y": [y for row in range(len(levels)) for y in (row, row + 1, None)],
        "line": {"color": theme.NEUTRAL, "width": 1},
        "hoverinfo": "skip",
    }


def _rows(labels: list[str]) -> dict[str, Any]:
    short = [x if len(x) <= _LONGEST_LABEL else f"{x[:_LONGEST_LABEL]}…" for x in labels]
    return {
        "range": [len(labels) - 0.5, -0.5],
        "tickvals": list(range(len(labels))),
        "ticktext": [theme.as_text(label) for label in short],
        "tickfont": {"size": 12},
        "ticks": "",
        "showgrid": False,
        "showline": False,
        "fixedrange": True,
    }
