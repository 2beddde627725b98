"""The feasible region in a plane: proven outlines, feasible points, and the path of the rounds."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.region.plane import Plane
from opfcore.algorithms.rounds.extrapolation import not_dropped
from opfcore.io.load import CaseSource, load_case
from opfcore.models import CONES
from opfcore.network.build import network_of
from opfcore.plots import theme
from opfcore.report.numbers import money, weight
from opfcore.report.region import UNITS, axis_title
from opfcore.results import Point, Solution
from opfcore.results.region import Line, Region
from opfcore.units import units

Trace = dict[str, Any]


def region_figure(
    case: CaseSource, region: Region, rounds: Solution | Sequence[Point] = ()
) -> go.Figure:
    """Draw a region's outlines, feasible points and cost contours, and the path of some rounds.

    Only the points are known to be feasible, so no area is filled.

    Parameters
    ----------
    case : str, path, Case or dict
        The case that the region is of.
    region : Region
        What `opfcore.region` returned.
    rounds : Solution or sequence of Point, optional
        Rounds of `solve`, to draw as a path.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.region("three_bus", x="pg@2", y="pg@3", grid=3)
    >>> opfcore.plots.region_figure("three_bus", found).data[0].name
    'SDP outline'
    """
    network = network_of(load_case(case))
    plane = Plane(network, region.x, region.y)
    x, y = ({"title": {"text": theme.as_text(axis_title(network, axis))}} for axis in plane.axes)
    where = "%{{x:.5~g}} {}, %{{y:.5~g}} {}".format(*(UNITS[axis.kind] for axis in plane.axes))
    path = rounds.rounds if isinstance(rounds, Solution) else rounds
    traces = [*_outlines(region), *_contours(region), *_points(region), *_path(plane, path)]
    for trace in traces:
        trace["hovertemplate"] = f"%{{text}}<br>{where}<extra></extra>"
    return theme.new_figure(
        traces,
        xaxis=x | {"showgrid": False},
        yaxis=y | {"showgrid": False},
        annotations=list(_contour_labels(region)),
        legend=theme.KEY | {"itemclick": "toggle"},
        showlegend=True,
        uirevision=f"{region.x} {region.y}",
    )


def _trace(name: str, at: Line, text: Sequence[str] = (), **look: Any) -> Trace:
    x, y = ([position[k] for position in at] for k in (0, 1))
    mode = "+".join(f"{part}s" for part in ("line", "marker") if part in look)
    text = list(text) or [name] * len(at)
    return {"type": "scatter", "name": name, "x": x, "y": y, "mode": mode, "text": text, **look}


def _outlines(region: Region) -> Iterator[Trace]:
    for cone in CONES:
        if cone in region.outlines:
            style = theme.CONE_STYLES[cone]
            yield _trace(f"{style.label} outline", region.outlines[cone], line=style.line())


def _contours(region: Region) -> Iterator[Trace]:
    look = {"line": {"color": theme.FEASIBLE, "width": 1}, "legendgroup": "contours"}
    lines = [(cost, line) for cost, lines in region.contours.items() for line in lines]
    for k, (cost, line) in enumerate(lines):
        text = [f"About {money(cost)}"] * len(line)
        yield _trace(units().title, line, text, showlegend=k == 0, **look)


def _contour_labels(region: Region) -> Iterator[dict[str, Any]]:
    for cost, lines in region.contours.items():
        longest = max(lines, key=len)
        x, y = np.mean([longest[(len(longest) - 1) // 2], longest[len(longest) // 2]], axis=0)
        yield {"x": x, "y": y, "text": f"{cost:,.10g}", "font": {"size": 12}}


def _points(region: Region) -> Iterator[Trace]:
    if region.missed:
        cross = {"symbol": "x-thin-open", "size": 5, "color": theme.NEUTRAL, "opacity": 0.7}
        text = ["No feasible point was found here. That proves nothing."] * len(region.missed)
        yield _trace("None found", region.missed, text, marker=cross)
    if region.points:
        size = 6 if len(region.points) < 600 else 4
        dot = {"size": size, "color": theme.FEASIBLE, "opacity": 0.65}
        text = [f"Feasible, at {money(cost)}" for cost in region.costs]
        yield _trace("Feasible", region.points, text, marker=dot)
        star = {"symbol": "star", "size": 21, "color": theme.OPTIMUM}
        yield _trace("Cheapest found", region.points[:1], text[:1], marker=star)


def _path(plane: Plane, rounds: Sequence[Point]) -> Iterator[Trace]:
    """Each round stands where its relaxation put it. A hollow one is not feasible."""
    kept = not_dropped(list(rounds))
    line, text, symbols = [], [], []
    for number, point in enumerate(rounds, start=1):
        if point.state is not None and point in kept:
            x, y = plane.shown(plane.position(point.state, point.bus_gap))
            line.append((x, y))
            text.append(f"Round {number}: {'feasible' if point.feasible else 'not feasible'}")
            symbols.append("circle" if point.feasible else "circle-open")
    if line:
        style = theme.CONE_STYLES[rounds[0].cone]
        marker = {"symbol": symbols, "size": 9, "color": style.colour}
        name = f"{style.label} rounds, μ = {weight(rounds[0].mu)}"
        yield _trace(
            name, tuple(line), text, marker=marker, line={"color": style.colour, "width": 1.5}
        )
        yield _trace(
            name,
            tuple(line[:1]),
            ["Round 1"],
            mode="text",
            textposition="bottom left",
            showlegend=False,
        )
