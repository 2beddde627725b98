"""The eigenvalues of W on each clique: rank one shows as a single dot above the noise."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.rank.result import RankGaps
from opfcore.plots import theme

_STYLES = {
    "largest": {"color": theme.NEUTRAL, "symbol": "circle"},
    "further": {"color": theme.HEAT[3], "symbol": "diamond"},
    "negative, by size": {"color": theme.DIVERGING[0], "symbol": "triangle-down"},
    "noise": {"color": theme.NEUTRAL, "symbol": "circle-open"},
}


def clique_spectra(gaps: RankGaps, count: int = 30) -> go.Figure:
    """Draw the eigenvalues of W on the cliques that are furthest from rank one.

    Eigenvalues too small to tell from noise lie together below the floor.

    Parameters
    ----------
    gaps : RankGaps
        The measures of one relaxation.
    count : int
        How many cliques to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        A dot's `customdata` is its clique's position in `gaps.cliques`.

    Examples
    --------
    >>> import opfcore
    >>> gaps = opfcore.rank_gaps("case9", opfcore.bound("case9"))
    >>> figure = opfcore.plots.clique_spectra(gaps)
    """
    if "clique" not in gaps.measures:
        return theme.new_figure()
    measure = gaps.measures["clique"]
    worst = measure.findings.tolist()
    order = list(dict.fromkeys([*worst, *range(len(gaps.cliques))]))[:count]
    floor, bottom = measure.floor, measure.floor / 10
    dots: dict[str, list[tuple[int, float, int, str]]] = {name: [] for name in _STYLES}
    for place, index in enumerate(order, start=1):
        spectrum, name = gaps.spectra[index], gaps.element("clique", index)[0][:70]
        for number, share in enumerate((spectrum / (spectrum[0] or 1)).tolist(), start=1):
            text = f"{name}<br>λ{number} = {spectrum[number - 1]:.3g} p.u.²"
            if number > 1 and (abs(share) <= floor or index not in worst):
                dots["noise"].append((place, floor / 3, index, f"{name}<br>none above noise"))
            else:
                kind = "largest" if number == 1 else "further" if share > 0 else "negative, by size"
                dots[kind].append((place, abs(share), index, text))
    traces: list[dict[str, Any]] = [
        dict(zip(("x", "y", "customdata", "hovertext"), zip(*points, strict=True), strict=True))
        | {"name": name, "mode": "markers", "marker": _STYLES[name] | {"size": 8}}
        | {"hoverinfo": "text", "showlegend": True}
        for name, points in dots.items()
        if points
    ]
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": bottom, "y1": floor}
    return theme.new_figure(
        traces,
        xaxis={"title": "Clique, worst first", "showgrid": False}
        | {"range": [0.3, len(order) + 0.7], "dtick": 1 if len(order) <= 12 else 5},
        yaxis={"title": "|λ| / λ₁", "type": "log", "range": [np.log10(bottom), 0.4], "dtick": 2},
        shapes=[band | {"fillcolor": theme.FAINT, "line": {"width": 0}, "layer": "below"}],
        legend={"font": {"size": 13}},
    )
