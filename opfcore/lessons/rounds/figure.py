"""This lesson's figure."""

from collections.abc import Mapping

import plotly.graph_objects as go

from opfcore.lessons.drawing import LEFT, RIGHT, cone_curve, label, two_panels
from opfcore.lessons.rounds.compute import ROUNDS, Rivals
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import (
    CONE_STYLES,
    COST_TITLE,
    FEASIBLE,
    GAP_TITLE,
    KEY,
    NEUTRAL,
    short_text,
)
from opfcore.results import Solution


def rounds_figure(rivals: Rivals, runs: Mapping[str, Solution]) -> go.Figure:
    figure = two_panels("Cost (hollow: not feasible)", "Rank gap", share=0.66)
    for cone, size in zip(reversed(PAPER_CONES), (10, 10, 7), strict=True):
        style, points = CONE_STYLES[cone], runs[cone].rounds
        rounds = list(range(1, len(points) + 1))
        symbols = [style.symbol + ("" if point.feasible else "-open") for point in points]
        drawn = {
            "mode": "lines+markers",
            "marker": {"symbol": symbols, "size": size},
            "cliponaxis": False,
        }
        costs, gaps = [point.cost for point in points], [point.rank_gap for point in points]
        figure.add_trace(
            cone_curve(cone, rounds, costs, hovertemplate="%{y:,.2f} $/h", **drawn), **LEFT
        )
        figure.add_trace(cone_curve(cone, rounds, gaps, showlegend=True, **drawn), **RIGHT)
    levels = [
        (optimum.cost, FEASIBLE, _optimum_name(rivals, optimum.cost)) for optimum in rivals.optima
    ]
    levels.append((rivals.bound, NEUTRAL, "<b>SDP bound</b>"))
    named = set()
    for cost, colour, text in levels:
        line = {"color": colour, "width": 1.5}
        figure.add_shape(
            type="line", x0=0, x1=ROUNDS + 0.6, y0=cost, y1=cost, line=line, layer="below", **LEFT
        )
        if text not in named:  # optima of nearly equal cost share the cheaper one's label
            named.add(text)
            place = {"xanchor": "left"} | short_text(text)
            label(figure, LEFT, f"{text} {cost:,.0f}", ROUNDS + 0.8, cost, colour, **place)
    figure.update_xaxes(title="Round", tickvals=(1, *range(5, ROUNDS + 1, 5)), showgrid=False)
    figure.update_xaxes(range=(0, ROUNDS + 21), **LEFT)
    figure.update_xaxes(range=(0, ROUNDS + 1), **RIGHT)
    figure.update_yaxes(title=COST_TITLE, tickformat=",", showgrid=False, **LEFT)
    figure.update_yaxes(title=GAP_TITLE, rangemode="tozero", **RIGHT)
    key = KEY | {"traceorder": "reversed"}
    return figure.update_layout(showlegend=True, legend=key, margin_t=52)


def _optimum_name(rivals: Rivals, cost: float) -> str:
    above = rivals.percent_above_best(cost)
    return f"<b>local, +{above:.0f}%</b>" if above else "<b>best found</b>"
