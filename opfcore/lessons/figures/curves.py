"""The figures of lessons 3, 5 and 6, which follow the three cones along an axis."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from opfcore.lessons.bounds import NOISE, Bounds
from opfcore.lessons.figures.parts import FEASIBLE, LEFT, RIGHT, label, mark_setting, two_panels
from opfcore.lessons.margins import Margins
from opfcore.lessons.rounds import ROUNDS, Rivals
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import (
    CONE_STYLES,
    COST_TITLE,
    GAP_TITLE,
    HIGHLIGHT,
    MU_TITLE,
    NEUTRAL,
    translucent,
)
from opfcore.results import Solution


def bounds_figure(curves: Sequence[Bounds], now: Bounds) -> go.Figure:
    figure = two_panels("Three bounds under the best cost", "What keeps W from rank one", 0.56)
    floors, best = [each.q_min for each in curves], [each.best_cost for each in curves]
    hover = "%{y:,.1f} $/h"
    line = {"color": FEASIBLE, "width": 5}
    figure.add_scatter(
        x=floors, y=best, name="best feasible", mode="lines", line=line, hovertemplate=hover, **LEFT
    )
    for cone in PAPER_CONES:
        values = [each.bounds[cone] for each in curves]
        figure.add_trace(_curve(cone, floors, values, hovertemplate=hover), **LEFT)
    figure.update_traces(fill="tonexty", fillcolor=translucent(FEASIBLE, 0.13), selector=1)
    end = {"xanchor": "left", "xshift": 5}
    label(figure, LEFT, "<b>best<br>feasible</b>", floors[-1], best[-1], FEASIBLE, **end)
    for cone, shift in zip(PAPER_CONES, (6, 2, -14), strict=True):
        _name(figure, LEFT, cone, floors[-1], curves[-1].bounds[cone], yshift=shift, **end)
    mark_setting(figure, LEFT, now.q_min)

    for index, (name, opacity) in enumerate((("λ₂", 1.0), ("λ₃", 0.5)), start=1):
        values = [float(now.eigenvalues[cone][index]) for cone in PAPER_CONES]
        figure.add_bar(
            x=[CONE_STYLES[cone].label for cone in PAPER_CONES],
            y=values,
            name=name,
            marker_color=[translucent(CONE_STYLES[cone].colour, opacity) for cone in PAPER_CONES],
            text=[f"{name}<br>{value if abs(value) > NOISE else 0:.2g}" for value in values],
            textposition="outside",
            constraintext="none",
            hovertemplate="%{y:.2e}",
            **RIGHT,
        )
    figure.update_xaxes(
        title="Least output of generator 2 (MVAr)",
        range=(floors[0] - 1, floors[-1] + 8),
        tickvals=floors[::2],
        **LEFT,
    )
    figure.update_yaxes(title=COST_TITLE, tickformat=",", **LEFT)
    axis = {"range": (-0.56, 0.6), "zeroline": True, "zerolinecolor": NEUTRAL}
    return figure.update_yaxes(title="Lesser eigenvalues of W (p.u.²)", **axis, **RIGHT)


def margins_figure(found: Margins, mu: float) -> go.Figure:
    figure = two_panels("The parabolic test, bus by bus", "Each cone's margin")
    buses, demand = [f"bus {bus}" for bus in found.bus_ids], found.demand(mu)
    passes, green = demand < found.allowance, CONE_STYLES["parabolic"].colour
    top = 2.4 * float(found.allowance.max())
    figure.add_bar(
        x=buses,
        y=found.allowance,
        name="allowed by α",
        width=0.8,
        marker={"color": translucent(NEUTRAL, 0.16), "line": {"color": NEUTRAL, "width": 2}},
        hovertemplate="%{y:.3g}",
        **LEFT,
    )
    figure.add_bar(
        x=buses,
        y=demand.clip(max=0.8 * top),
        name="taken by prices",
        width=0.42,
        marker_color=[green if ok else HIGHLIGHT for ok in passes],
        marker_pattern={"shape": ["" if ok else "/" for ok in passes], "fillmode": "overlay"},
        customdata=demand,
        hovertemplate="%{customdata:.3g}",
        **LEFT,
    )
    for bus, (taken, allowed, ok) in enumerate(zip(demand, found.allowance, passes, strict=True)):
        cut = "↑ " if taken > 0.8 * top else ""
        amount = f"{cut}{taken:,.{1 if taken < 100 else 0}f} of {allowed:g}"
        text = f"<b>{'passes' if ok else 'fails'}</b><br>{amount}"
        height, colour = min(max(taken, allowed), 0.8 * top), green if ok else HIGHLIGHT
        label(figure, LEFT, text, bus, height, colour, yanchor="bottom", yshift=2)

    reach = 1.9 * float(found.allowance.min())
    figure.add_hrect(
        0,
        reach,
        fillcolor=translucent(FEASIBLE, 0.13),
        line_width=0,
        exclude_empty_subplots=False,
        **RIGHT,
    )
    for cone, certificates in found.certificates.items():
        values = [certificate.margin for certificate in certificates.values()]
        figure.add_trace(
            _curve(cone, list(certificates), values, hovertemplate="%{y:.3g}"), **RIGHT
        )
        style, threshold = CONE_STYLES[cone], found.thresholds[cone]
        if threshold is None:
            text, x, y = "never passes", math.log10(max(certificates)), values[-1]
            place = {"xanchor": "right", "yanchor": "top", "yshift": -8}
        else:
            dot = {"color": style.colour, "symbol": style.symbol, "size": 11}
            figure.add_scatter(x=[threshold], y=[0], marker=dot, hoverinfo="x", **RIGHT)
            text, x, y = f"{threshold:,.0f}", math.log10(threshold), 0.0
            place = {"xanchor": "left", "yanchor": "top", "xshift": 3, "yshift": -3}
        label(figure, RIGHT, f"<b>{style.label}</b><br>{text}", x, y, style.colour, **place)
    label(figure, RIGHT, "<b>proven tight</b>", 6, reach, FEASIBLE, xanchor="right", yanchor="top")
    mark_setting(figure, RIGHT, mu)
    figure.update_yaxes(title="Taken (bar) and allowed (box), p.u.", range=(0, top), **LEFT)
    figure.update_xaxes(title=MU_TITLE, type="log", dtick=1, range=(1.9, 6.05), **RIGHT)
    figure.update_yaxes(title="Margin of S / μ (p.u.)", range=(-1.3 * reach, reach), **RIGHT)
    return figure.update_layout(barmode="overlay")


def rounds_figure(rivals: Rivals, runs: Mapping[str, Solution]) -> go.Figure:
    figure = two_panels("Cost by round; hollow is not feasible", "Rank gap by round", share=0.64)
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
            _curve(cone, rounds, costs, hovertemplate="%{y:,.2f} $/h", **drawn), **LEFT
        )
        figure.add_trace(_curve(cone, rounds, gaps, showlegend=True, **drawn), **RIGHT)
    levels = [
        (optimum.cost, FEASIBLE, _optimum_name(rivals, optimum.cost)) for optimum in rivals.optima
    ]
    levels.append((rivals.bound, NEUTRAL, "<b>SDP bound</b>"))
    for cost, colour, text in levels:
        line = {"color": colour, "width": 1.5}
        figure.add_shape(
            type="line", x0=0, x1=ROUNDS + 0.6, y0=cost, y1=cost, line=line, layer="below", **LEFT
        )
        label(
            figure,
            LEFT,
            f"{text}<br>{cost:,.0f}",
            ROUNDS + 0.8,
            cost,
            colour,
            xanchor="left",
            align="left",
        )
    figure.update_xaxes(title="Round", tickvals=(1, *range(5, ROUNDS + 1, 5)), showgrid=False)
    figure.update_xaxes(range=(0, ROUNDS + 8), **LEFT)
    figure.update_xaxes(range=(0, ROUNDS + 1), **RIGHT)
    figure.update_yaxes(title=COST_TITLE, tickformat=",", showgrid=False, **LEFT)
    figure.update_yaxes(title=GAP_TITLE, rangemode="tozero", **RIGHT)
    corner = {"orientation": "v", "x": 0.01, "y": 0.88, "yanchor": "top"}
    return figure.update_layout(showlegend=True, legend=corner | {"traceorder": "reversed"})


def _optimum_name(rivals: Rivals, cost: float) -> str:
    above = rivals.percent_above_best(cost)
    return f"<b>local, +{above:.0f}%</b>" if above else "<b>best found</b>"


def _curve(cone: str, x: Sequence[float], y: Sequence[float | None], **more: Any) -> go.Scatter:
    style = CONE_STYLES[cone]
    drawn = {"name": style.label, "mode": "lines", "line": style.line(), "showlegend": False}
    return go.Scatter(x=x, y=y, **drawn | more)


def _name(
    figure: go.Figure, panel: dict[str, int], cone: str, x: float, y: float, **placement: Any
) -> None:
    style = CONE_STYLES[cone]
    label(figure, panel, f"<b>{style.label}</b>", x, y, style.colour, **placement)
