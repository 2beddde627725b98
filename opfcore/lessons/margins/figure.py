"""This lesson's figure."""

import plotly.graph_objects as go

from opfcore.lessons.drawing import (
    LEFT,
    RIGHT,
    cone_curve,
    label,
    mark_setting,
    two_panels,
)
from opfcore.lessons.margins.compute import Margins
from opfcore.plots.theme import (
    CONE_STYLES,
    FEASIBLE,
    HIGHLIGHT,
    MU_TITLE,
    NEUTRAL,
    translucent,
)

_SYMBOLS = {"circle": "●", "square": "■", "diamond": "◆"}


def margins_figure(found: Margins, mu: float) -> go.Figure:
    figure = two_panels("The parabolic test, bus by bus", "Each cone's margin")
    _buses(figure, found, mu)
    _margins(figure, found)
    mark_setting(figure, RIGHT, mu)
    return figure.update_layout(barmode="overlay")


def _buses(figure: go.Figure, found: Margins, mu: float) -> None:
    buses, demand = [str(bus) for bus in found.bus_ids], found.demand(mu)
    passes, green = demand < found.allowance, CONE_STYLES["parabolic"].colour
    top = 2.4 * float(found.allowance.max())
    highest = 0.7 * top
    figure.add_bar(
        x=buses,
        y=found.allowance,
        name="allowance",
        width=0.8,
        marker={"color": translucent(NEUTRAL, 0.16), "line": {"color": NEUTRAL, "width": 2}},
        hovertemplate="%{y:.3g}",
        **LEFT,
    )
    figure.add_bar(
        x=buses,
        y=demand.clip(max=highest),
        name="used by the multipliers",
        width=0.42,
        marker_color=[green if ok else HIGHLIGHT for ok in passes],
        marker_pattern={"shape": ["" if ok else "/" for ok in passes], "fillmode": "overlay"},
        customdata=demand,
        hovertemplate="%{customdata:.3g}",
        **LEFT,
    )
    for bus, (used, allowed, ok) in enumerate(zip(demand, found.allowance, passes, strict=True)):
        amount = f"{used:.{1 if used < 100 else 0}f}<br>of {allowed:g}"
        text = amount if ok else f"<b>fails</b><br>{amount}"
        height, colour = min(max(used, allowed), highest), green if ok else HIGHLIGHT
        label(figure, LEFT, text, bus, height, colour, yanchor="bottom", yshift=2)
    figure.update_xaxes(title="Bus", type="category", **LEFT)
    figure.update_yaxes(title="Used (bar), allowance (box)", range=(0, top), **LEFT)


def _margins(figure: go.Figure, found: Margins) -> None:
    reach = 1.9 * float(found.allowance.min())
    shade = {"fillcolor": translucent(FEASIBLE, 0.13), "line_width": 0}
    figure.add_hrect(0, reach, **shade, exclude_empty_subplots=False, **RIGHT)
    label(figure, RIGHT, "<b>proven tight</b>", 6, reach, FEASIBLE, xanchor="right", yanchor="top")
    for row, (cone, certificates) in enumerate(reversed(found.certificates.items())):
        values = [certificate.margin for certificate in certificates.values()]
        curve = cone_curve(cone, list(certificates), values, hovertemplate="%{y:.3g}")
        figure.add_trace(curve, **RIGHT)
        style, threshold = CONE_STYLES[cone], found.thresholds[cone]
        text = f"<b>{style.label}</b> never"
        if threshold is not None:
            dot = {"color": style.colour, "symbol": style.symbol, "size": 11}
            figure.add_scatter(x=[threshold], y=[0], marker=dot, hoverinfo="x", **RIGHT)
            text = f"<b>{style.label}</b> from {threshold:,.0f} {_SYMBOLS[style.symbol]}"
        corner = {"xanchor": "right", "yanchor": "bottom", "yshift": 17 * row}
        label(figure, RIGHT, text, 6.05, -1.3 * reach, style.colour, **corner)
    figure.update_xaxes(title=MU_TITLE, type="log", dtick=1, range=(1.9, 6.05), **RIGHT)
    figure.update_yaxes(title="Margin (p.u.)", range=(-1.3 * reach, reach), **RIGHT)
