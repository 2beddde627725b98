"""Bus numbers on a map, placed so that no branch runs through them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.network.model import Network
from opfcore.plots.theme import ink_on

_NUMBERED_UP_TO = 60
_SMALLEST_FONT = 12
_EDGE = 0.04
_SIDES = {
    "top center": 90,
    "bottom center": 270,
    "middle right": 0,
    "middle left": 180,
    "top right": 40,
    "top left": 140,
    "bottom right": 320,
    "bottom left": 220,
}
"""Plotly's text positions, with their directions in degrees."""


def numbered_buses(network: Network, positions: Floats, first: Sequence[int]) -> Ints:
    """The buses `first`, and if few buses are in view, each whose number has room."""
    kept = list(first)
    placed = np.flatnonzero(~np.isnan(positions[:, 0]))
    if len(placed) <= _NUMBERED_UP_TO:
        places = positions / (np.ptp(positions[placed], axis=0).max() or 1)
        room = [0.012 * len(str(network.buses.ids.max())), 0.03]
        for bus in placed.tolist():
            if not (abs(places[kept] - places[bus]) < room).all(axis=1).any():
                kept.append(bus)
    return np.array(kept, int)


def number_style(
    network: Network, positions: Floats, buses: Ints, sizes: Floats, fills: Sequence[str]
) -> dict[str, Any]:
    """The text part of a trace at these buses, whose symbols have these sizes and colours.

    A number stands inside its symbol if it fits there.
    """
    numbers = [str(number) for number in network.buses.ids[buses]]
    size = float(sizes.min(initial=np.inf))
    font = max(_SMALLEST_FONT, round(0.58 * min(size, 26)))
    if size >= 17 and max(map(len, numbers), default=0) * 0.55 * font <= size:
        inside = {"size": font, "weight": 600, "color": [ink_on(fill) for fill in fills]}
        return {"mode": "text", "text": numbers, "textfont": inside}
    return {
        "mode": "markers+text",
        "text": numbers,
        "textposition": [_freest_side(network, positions, bus) for bus in buses.tolist()],
        "textfont": {"size": _SMALLEST_FONT, "shadow": "auto"},
        "marker": {"size": 0.8 * sizes, "opacity": 0},  # keeps the text clear of the symbol
    }


def _freest_side(network: Network, positions: Floats, bus: int) -> str:
    branches = network.branches
    ends = [branches.to_bus[branches.from_bus == bus], branches.from_bus[branches.to_bus == bus]]
    steps = positions[np.concatenate(ends)] - positions[bus]
    taken = np.arctan2(steps[:, 1], steps[:, 0])
    taken = taken[~np.isnan(taken)]
    turns = np.radians(list(_SIDES.values()))[:, None] - taken
    clearance = abs(np.angle(np.exp(1j * turns))).min(axis=1, initial=np.pi)
    # Above the highest buses stands the title, and below the lowest the caption.
    low, high = np.nanmin(positions[:, 1]), np.nanmax(positions[:, 1])
    edge = {"top": high - positions[bus, 1], "bottom": positions[bus, 1] - low, "middle": np.inf}
    at_edge = [edge[side.split()[0]] < _EDGE * (high - low) for side in _SIDES]
    return list(_SIDES)[int(np.where(at_edge, 0, clearance.clip(max=2.0)).argmax())]
