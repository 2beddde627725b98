"""Bus numbers and values on a map, placed clear of each other, of the buses and of the branches.

Lengths are in pixels, on a map of the usual size. Where the dashboard draws a smaller one,
`assets/figure_labels.js` hides the labels that then collide.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opfcore.arrays import Bools, Floats
from opfcore.plots.maps.panel import Label
from opfcore.plots.maps.zoom import window
from opfcore.plots.theme import ink_on

_USUAL_SIZE = np.array([590.0, 405.0])
_FONT = 12
_LEADER = 8
"""The length of the line that ties a value to its place."""
_OVERHANG = 26
"""How far a label may reach above or below the buses. Beyond are the legend and the caption."""
_LETTER_WIDTH = 0.52
"""The width of a letter, as a share of the font's size."""
_ALONG_A_BRANCH = np.linspace(0.05, 0.95, 13)[:, None, None]
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
}
"""Plotly's text positions, with their directions."""
_DIRECTIONS = np.array(list(_SIDES.values()))
_NAME = {"name": "label"}
"""The name by which the browser finds the labels."""
_BUSES_AVOIDED_UP_TO = 150


class Lettering:
    """The labels of one map. Each takes room from those that follow."""

    def __init__(self, positions: Floats, ends: Floats, sizes: Floats, panels: int) -> None:
        """`sizes` are those of the buses' symbols, and `ends` the two ends of each branch."""
        shown = ~np.isnan(positions[:, 0])
        extent = np.ptp(window(positions), axis=1)
        self._pixels = float((_USUAL_SIZE / (panels, 1) / extent).min())
        self._positions, self._sizes = positions, sizes
        # On a crowded map no place is free, so there a label may cover buses and branches.
        avoided = shown & (shown.sum() <= _BUSES_AVOIDED_UP_TO)
        self._centres = self._pixels * positions[avoided]
        self._half_sizes = np.repeat(0.42 * sizes[avoided, None], 2, axis=1)
        self._bottom, self._top = self._pixels * np.quantile(positions[shown, 1], [0, 1])
        self._buses = int(avoided.sum())
        ends = ends if self._buses else ends[:0]
        on_branches = ends[:, 0] + _ALONG_A_BRANCH * (ends[:, 1] - ends[:, 0])
        self._on_branches = self._pixels * on_branches.reshape(-1, 2)

    def value(self, label: Label, place: Floats) -> dict[str, Any] | None:
        """Return an annotation beside a place, or None if it has no room."""
        radius = float(self._sizes[label.position]) / 2 if label.element == "bus" else 4.0
        side = self._take_side(place, radius + _LEADER, len(label.text) + 1, over_buses=True)
        if side is None:
            return None
        across, up = _SIDES[side]
        return _NAME | {
            "text": label.text,
            "x": float(place[0]),
            "y": float(place[1]),
            "xanchor": ("center", "left", "right")[across],
            "yanchor": ("middle", "bottom", "top")[up],
            "ax": across * (radius + _LEADER),
            "ay": -up * (radius + _LEADER),
            "showarrow": True,
            "arrowhead": 0,
            "arrowwidth": 1.5,
            "arrowcolor": label.colour,
            "standoff": 0.6 * radius,
            "font": {"size": _FONT, "color": ink_on(label.colour), "weight": 600},
            "bgcolor": label.colour,
            "borderpad": 1,
        }

    def numbers_inside(self, numbers: dict[int, str], fills: Sequence[str]) -> dict[str, Any]:
        """Return a trace with each bus's number in its symbol, or nothing if one does not fit."""
        size = float(self._sizes[list(numbers)].min(initial=np.inf))
        font = max(_FONT, round(0.58 * min(size, 26)))
        if size < 17 or max(map(len, numbers.values()), default=0) * 0.55 * font > size:
            return {}
        inside = {"size": font, "weight": 600, "color": [ink_on(fill) for fill in fills]}
        return self._texts(numbers) | {"mode": "text", "textfont": inside}

    def numbers_beside(self, numbers: dict[int, str]) -> dict[str, Any]:
        """Return a trace with each bus's number that has room. The first is always shown."""
        sides = {}
        for rank, (bus, text) in enumerate(numbers.items()):
            radius = self._sizes[bus] / 2 + 1
            if side := self._take_side(self._positions[bus], radius, len(text), not rank):
                sides[bus] = side
        return self._texts({bus: numbers[bus] for bus in sides}) | {
            "mode": "markers+text",
            "textposition": list(sides.values()),
            "textfont": {"size": _FONT, "shadow": "auto"},
            # An unseen marker keeps the text clear of the symbol.
            "marker": {"size": 0.8 * self._sizes[list(sides)], "opacity": 0},
        }

    def _texts(self, numbers: dict[int, str]) -> dict[str, Any]:
        x, y = self._positions[list(numbers)].astype(np.float32).T
        return _NAME | {"x": x, "y": y, "text": list(numbers.values())}

    def _take_side(
        self, place: Floats, radius: float, letters: int, over_buses: bool
    ) -> str | None:
        """Reserve the free side of a place that the fewest branches cross."""
        half_size = np.array([_LETTER_WIDTH * _FONT * letters + 2, _FONT + 6 * over_buses]) / 2
        centres = self._pixels * place + _DIRECTIONS * (radius + half_size)
        covered = _overlaps(centres, self._centres, half_size + self._half_sizes)
        crossings = _overlaps(centres, self._on_branches, half_size).sum(axis=1)
        blocking = covered[:, self._buses :] if over_buses else covered
        overhang = (
            np.maximum(centres[:, 1] - self._top, self._bottom - centres[:, 1]) + half_size[1]
        )
        costs = crossings + 10.0 * covered.sum(axis=1) + 100 * (overhang > _OVERHANG)
        costs[blocking.any(axis=1)] = np.inf
        if np.isinf(costs[best := int(costs.argmin())]):
            return None
        self._centres = np.vstack([self._centres, centres[best]])
        self._half_sizes = np.vstack([self._half_sizes, half_size])
        return list(_SIDES)[best]


def _overlaps(centres: Floats, others: Floats, reach: Floats) -> Bools:
    """Tell for each centre which of the others lie within reach of it in both x and y."""
    near_in_x, near_in_y = (
        abs(centres[:, None, axis] - others[:, axis]) < reach[..., axis] for axis in (0, 1)
    )
    return np.asarray(near_in_x & near_in_y)
