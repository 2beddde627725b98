"""The frames of the maps that follow the slider or the pointer along mu. Workers draw them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.rank.gaps import measure_rank, with_worth
from opfcore.arrays import Floats
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.frames import pack_frames
from opfcore.plots.maps.voltage import Colouring, voltage_map
from opfcore.plots.rank.figure import GapMap, gap_maps
from opfcore.results import Bound, Point, Solution

Solved = TypeVar("Solved")

_MOST_BUSES = 25_000
"""The most buses in all frames together. More would take the browser several megabytes."""


def affordable(frames: Mapping[str, Solved], buses_in_each: int) -> dict[str, Solved]:
    """Keep as many frames as the browser can take, evenly spread. None if that is under two."""
    keys, count = list(frames), min(len(frames), _MOST_BUSES // buses_in_each)
    places = np.linspace(0, len(keys) - 1, count if count > 1 else 0).round().astype(int)
    return {keys[place]: frames[keys[place]] for place in places}


def point_frames(
    case: Case, positions: Floats, points: Mapping[str, Point], colour: Colouring, focus: int | None
) -> str:
    """Pack the voltage map of each point."""
    maps = {
        key: _without_hover(voltage_map(case, point, colour=colour, layout=positions, focus=focus))
        for key, point in points.items()
    }
    return pack_frames(maps)


def rank_frames(
    case: Case,
    positions: Floats,
    results: Mapping[str, Sequence[Point | Bound]],
    measure: str,
    focus: int | None,
    optimum: Solution | None,
) -> str:
    """Pack the row of rank maps at each mu. Where there is no worth, it shows invented power."""
    network, cost, rows = network_of(case), optimum.cost if optimum else None, {}
    for key, solved in results.items():
        measured = [measure_rank(network, result) for result in solved]
        if optimum and measure == "worth":
            measured = [with_worth(gaps, optimum) for gaps in measured]
        shown = "invented" if measure == "worth" and not any(x.split for x in measured) else measure
        maps = [GapMap(gaps, cost=cost) for gaps in measured]
        rows[key] = _without_hover(gap_maps(case, positions, maps, shown, focus=focus))
    return pack_frames(rows)


def _without_hover(figure: go.Figure) -> dict[str, Any]:
    """Drop the hover texts: they are most of a frame's size, and the pointer is elsewhere."""
    plain: dict[str, Any] = figure.to_plotly_json()
    for trace in plain["data"]:
        trace.pop("hovertext", None)
    return plain
