"""Figures of the theory at a start point."""

import numpy as np
import plotly.graph_objects as go

from opfcore.arrays import Floats
from opfcore.plots.theme import CONE_STYLES, LIMIT, NEUTRAL, VALUE, new_figure, translucent
from opfcore.results import Theory
from opfcore.units import units

_CELLS = 150
"""A larger Jacobian is drawn in blocks, so that the figure stays small."""


def margins_figure(result: Theory) -> go.Figure:
    """Draw the certificate's margin against mu, for both penalties. Above 0 the round is tight.

    Parameters
    ----------
    result : Theory
        What `theory` returned.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.margins_figure(opfcore.theory("two_bus", mu=1000))
    """
    figure, colour, largest = new_figure(), CONE_STYLES[result.cone].colour, 1.0
    styles = {"full": (colour, "solid", "square"), "voltage": (NEUTRAL, "dot", "circle")}
    for trial in result.trials:
        shade, dash, symbol = styles[trial.penalty]
        mus, margins = np.reshape(trial.margins, (-1, 2)).T
        largest = max(largest, float(abs(margins).max(initial=0)))
        figure.add_scatter(
            x=mus,
            y=_compressed(margins),
            customdata=margins,
            name=f"{trial.penalty} penalty",
            mode="lines+markers",
            line={"color": shade, "dash": dash},
            marker={"symbol": [symbol + ("" if m > 0 else "-open") for m in margins], "size": 10},
            hovertemplate="μ = %{x:g}: %{customdata:.3g}",
        )
    decades = int(np.log10(largest)) + 1
    powers = 10.0 ** np.arange(1, decades + 1, 1 + decades // 4)
    ticks = np.concatenate([-powers[::-1], [0], powers])
    figure.add_hline(0, line={"color": NEUTRAL, "width": 1.5}, opacity=1)
    figure.add_annotation(text="proven tight above 0", xref="paper", x=1, y=0, yanchor="bottom")
    return figure.update_layout(
        showlegend=True,
        xaxis={"title": units().mu_title, "type": "log", "dtick": 1},
        yaxis={
            "title": "Margin of S / μ (p.u.)",
            "tickvals": _compressed(ticks),
            "ticktext": [f"{tick:,.0f}".replace("-", "−") for tick in ticks],
        },
    )


def _compressed(margins: Floats) -> Floats:
    """Map margins to an axis that is logarithmic on both sides of 0."""
    return np.asarray(np.arcsinh(margins))


def jacobian_figure(result: Theory) -> go.Figure:
    """Draw where the Jacobian of the equations and of the limits reached at the start is not zero.

    Parameters
    ----------
    result : Theory
        What `theory` returned.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show()` to see it.

    Examples
    --------
    >>> import opfcore
    >>> figure = opfcore.plots.jacobian_figure(opfcore.theory("two_bus", mu=1000))
    """
    entries = result.active.jacobian.tocoo()
    rows, columns = entries.shape
    equations, cell = rows - sum(result.active.counts.values()), -(-max(rows, columns) // _CELLS)
    figure = new_figure()
    for name, colour, part in (
        ("equations (above the line)", VALUE, entries.row < equations),
        ("binding limits (below)", LIMIT, entries.row >= equations),
    ):
        y, x = np.unique(np.array([entries.row[part], entries.col[part]]) // cell, axis=1) * cell
        marker = {"color": colour, "symbol": "square", "size": np.clip(220 * cell / rows, 2, 8)}
        figure.add_scatter(x=x, y=y, name=name, mode="markers", marker=marker, hoverinfo="skip")
    buses, units = len(result.start.voltage), len(result.start.p)
    edges = np.array([0, 2 * buses, 2 * (buses + units), columns]) - 0.5
    figure.add_vrect(*edges[1:3], fillcolor=translucent(NEUTRAL, 0.12), line_width=0)
    figure.add_hline(equations - 0.5, line={"color": NEUTRAL, "width": 1}, opacity=1)
    return figure.update_layout(
        legend_itemsizing="constant",
        xaxis={
            "title": f"{columns:,} variables"
            + (f", drawn in blocks of {cell}" if cell > 1 else ""),
            "range": (edges[0] - cell, edges[-1] + cell),
            "tickvals": (edges[1:] + edges[:-1]) / 2,
            "ticktext": ("v", "p, q", "flows"),
            "ticks": "",
            "showgrid": False,
        },
        yaxis={
            "title": f"{rows:,} constraints",
            "range": (rows + cell, -cell),
            "showgrid": False,
            "tickformat": ",",
        },
    )
