"""Names on a map for its worst elements, so that an exported figure says which they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.plots.maps.symbols import MARKS

_ANGLES = np.radians(np.arange(0, 360, 30))
_OFFSETS = np.concatenate(
    [r * np.c_[1.3 * np.cos(_ANGLES), np.sin(_ANGLES)] for r in (30, 48, 66, 90)]
)
_ALONG = np.linspace(0.1, 0.9, 9)[:, None, None]
_LETTER = np.array([6.5, 15.0])


def labels(
    texts: Sequence[str], places: Floats, positions: Floats, panel: int, pixels: Floats
) -> list[dict[str, Any]]:
    """Label `places` with arrows, each where it covers no other, no arrow and few buses.

    `pixels` is the rough width and height of the panel.
    """
    centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
    zoom = (pixels / np.maximum(np.ptp(positions, axis=0), 1e-9)).min()
    buses, anchors = ((each - centre) * zoom + pixels / 2 for each in (positions, places))
    taken = [(anchor, np.array([7.0, 7.0])) for anchor in anchors]
    boxes: list[tuple[Floats, Floats]] = []
    suffix, annotations = str(panel + 1) if panel else "", []
    for text, place, anchor in zip(texts, places.tolist(), anchors, strict=True):
        half, centres = _LETTER * (len(text) / 2, 0.5), anchor + _OFFSETS
        covered = (abs(centres[:, None] - buses) < half + 2).all(axis=2).sum(axis=1)
        clashes = sum((abs(centres - other) < half + size + 2).all(axis=1) for other, size in taken)
        arrows = anchor + _ALONG * _OFFSETS
        clashes += sum((abs(arrows - at) < size).all(axis=2).any(axis=0) for at, size in boxes)
        outside = ((centres < half - 10) | (centres > pixels - half + 10)).any(axis=1)
        outside |= centres[:, 1] + half[1] > buses[:, 1].max() + 8  # the title may be just above
        cost = 1e4 * (clashes + outside) + 2 * np.sqrt(covered) + np.hypot(*_OFFSETS.T) / 30
        choice = int(np.argmin(cost))
        boxes.append((centres[choice], half))
        taken += [boxes[-1], *((point, np.zeros(2)) for point in arrows[:, choice])]
        annotations.append(
            {
                "text": f"<b>{text}</b>",
                "font": {"size": 12, "shadow": "auto"},
                "x": place[0],
                "y": place[1],
            }
            | {"xref": f"x{suffix}", "yref": f"y{suffix}", "borderpad": 0, "standoff": 6}
            | {"ax": _OFFSETS[choice, 0], "ay": -_OFFSETS[choice, 1], "showarrow": True}
            | {"arrowcolor": MARKS["worst"].colour, "arrowwidth": 1.2, "arrowhead": 0}
        )
    return annotations
