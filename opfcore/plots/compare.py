"""Gaps and times of the models, case by case."""

from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any

import plotly.graph_objects as go

from opfcore.algorithms.comparing.cases import Approximate, Comparison
from opfcore.models import MODELS, Can, models_that
from opfcore.plots.theme import CONE_STYLES, KEY, as_text, legend_entry, log_axis, new_figure
from opfcore.report.compare import ac_outcome
from opfcore.report.numbers import bound_money, gap_text, listed, money
from opfcore.results import Bound
from opfcore.results.base import case_of_result
from opfcore.units import in_units_of

_LEAST_GAP = 1e-3
_POWERS = range(-3, 3)


def comparison_figure(bounds: Mapping[str, Sequence[Bound]]) -> go.Figure:
    """Draw the lower bounds of several relaxations and cases side by side.

    Parameters
    ----------
    bounds : mapping of str to sequence of Bound
        By the name or path of their case. Gaps are to its best known cost, if it has one.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> bounds = [opfcore.bound("case9", cone) for cone in ("sdp", "socp")]
    >>> figure = opfcore.plots.comparison_figure({"case9": bounds})
    """
    rows = [
        Comparison(name, result, case_of_result(name, result).best_known_cost)
        for name, results in bounds.items()
        for result in results
    ]
    with in_units_of([row.result for row in rows]):
        return gaps_and_times(rows)


def gaps_and_times(
    rows: Sequence[Comparison], cases: Sequence[str] = (), approximate: Sequence[Approximate] = ()
) -> go.Figure:
    """Draw our results as dots and the paper's as rings. `cases` keeps room for rows to come."""
    cases = list(dict.fromkeys([*cases, *(row.case for row in rows)]))
    traces = []
    models = [m for m in models_that(Can.BOUND) if any(row.result.cone == m for row in rows)]
    for cone, shift in _shifts(models).items():
        own = [row for row in rows if row.result.cone == cone]
        places = [cases.index(row.case) + shift for row in own]
        seconds = [None if row.result.bound is None else row.result.seconds for row in own]
        for axis, paper, values in (
            ("x", True, [_floored(row.paper_gap_percent) for row in own]),
            ("x", False, [_floored(row.gap_percent) for row in own]),
            ("x2", True, [row.paper_seconds for row in own]),
            ("x2", False, seconds),
        ):
            traces.append(_dots(cone, own, paper) | {"x": values, "y": places, "xaxis": axis})
        style = CONE_STYLES[cone]
        traces += [legend_entry(style.label, symbol=style.symbol, colour=style.colour)]
    if any(row.paper_bound is not None for row in rows):
        traces.append(legend_entry("the paper (MOSEK, another machine)", symbol="circle-open"))
    times = [t for row in rows for t in (row.result.seconds, row.paper_seconds) if t] or [0.1, 10]
    ticks = [f"{'≤' * (power == -3)}{10.0**power:g}" for power in _POWERS]
    stripe = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    stripe |= {"fillcolor": "rgba(125,134,148,0.09)", "line": {"width": 0}}
    figure = new_figure(
        traces,
        xaxis=log_axis(_LEAST_GAP / 1.8, 250)
        | {"domain": [0, 0.53], "title": "Gap of the bound to a feasible cost (%)"}
        | {"tickvals": [10.0**power for power in _POWERS], "ticktext": ticks, "tickfont": None},
        xaxis2=log_axis(min(times) / 2, max(times) * 2)
        | {"domain": [0.58, 1], "title": "Time (s)", "anchor": "y"}
        | {"tickformat": ",~g", "tickfont": None},
        yaxis={"range": [len(cases) - 0.5, -0.5], "showgrid": False, "ticks": ""}
        | {"tickvals": list(range(len(cases))), "ticktext": [as_text(name) for name in cases]},
        shapes=[{**stripe, "y0": k - 0.5, "y1": k + 0.5} for k in range(0, len(cases), 2)],
        legend=KEY,
        meta={"panel_height": 46 * len(cases) + 60},
    )
    return _with_approximations(figure, approximate, cases) if approximate else figure


def _with_approximations(
    figure: go.Figure, rows: Sequence[Approximate], cases: list[str]
) -> go.Figure:
    """Add the approximations in a panel of their own, so that none is taken for a bound."""
    shifts = _shifts(list(dict.fromkeys(row.result.model for row in rows)))
    values = [0.0, *(row.difference_percent or 0.0 for row in rows)]
    spread = max(max(values) - min(values), 0.1)
    for model, shift in shifts.items():
        own, style = [row for row in rows if row.result.model == model], CONE_STYLES[model]
        places = [cases.index(row.case) + shift for row in own]
        figure.add_bar(
            x=[row.difference_percent for row in own],
            y=places,
            xaxis="x3",
            orientation="h",
            width=0.25,
            name=f"{style.label} (not a bound)",
            showlegend=True,
            marker_color=style.colour,
            hovertext=[_approximate_hover(row) for row in own],
            hoverinfo="text",
        )
        figure.add_scatter(
            x=[max(values) + 0.08 * spread] * len(own),
            y=places,
            xaxis="x3",
            mode="text",
            text=[ac_outcome(row.result) for row in own],
            textposition="middle right",
            cliponaxis=False,
            hovertext=[_approximate_hover(row) for row in own],
            hoverinfo="text",
            showlegend=False,
        )
    names = listed([MODELS[model].label for model in shifts])
    ticks = sorted({0.0, *(float(f"{end:.1g}") for end in (min(values), max(values)))})
    return figure.update_layout(
        xaxis={"domain": [0, 0.42]},
        xaxis2={"domain": [0.46, 0.69]},
        xaxis3={
            "domain": [0.73, 1],
            "anchor": "y",
            "title": f"{names} cost minus feasible cost (%)",
            "range": [min(*values, *ticks) - 0.1 * spread, max(values) + 1.3 * spread],
            "tickvals": ticks,
        },
    )


def _shifts(models: Sequence[str]) -> dict[str, float]:
    """Return each model's vertical offset within the row of a case."""
    step = min(0.22, 0.8 / max(len(models), 1))
    return {model: step * (k - (len(models) - 1) / 2) for k, model in enumerate(models)}


def _approximate_hover(row: Approximate) -> str:
    lines = [f"<b>{as_text(row.case)}, {MODELS[row.result.model].label}</b>"]
    if row.result.cost is not None:
        with in_units_of(row.result):  # only some of the cases may have costs
            lines.append(f"Approximate cost {money(row.result.cost)}: not a bound")
    return "<br>".join([*lines, *map(as_text, wrap(row.result.message, 60))])


def _floored(gap: float | None) -> float | None:
    return None if gap is None else min(max(gap, _LEAST_GAP), 200)


def _dots(cone: str, rows: list[Comparison], paper: bool) -> dict[str, Any]:
    style = CONE_STYLES[cone]
    marker: dict[str, Any] = {"symbol": style.symbol, "size": 11, "color": style.colour}
    if paper:
        marker |= {"symbol": "circle-open", "size": 18, "line": {"width": 1.5}}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "paper" if paper else style.label,
        "marker": marker,
        "hovertext": [_hover(row) for row in rows],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _hover(row: Comparison) -> str:
    lines = [f"<b>{as_text(row.case)}, {CONE_STYLES[row.result.cone].label}</b>"]
    if row.result.bound is not None:
        with in_units_of(row.result):  # only some of the cases may have costs
            lines.append(f"Bound {bound_money(row.result.bound)} in {row.result.seconds:.2g} s")
    if row.paper_bound is not None:
        lines.append(f"The paper: {money(row.paper_bound)} in {row.paper_seconds:g} s")
    if row.gap_percent is not None:
        lines.append(f"Gap {gap_text(row.gap_percent)}")
    return "<br>".join(lines)
