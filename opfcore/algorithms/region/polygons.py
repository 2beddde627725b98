"""Convex polygons. Each is closed, runs anticlockwise, and has a row for each corner."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from opfcore.arrays import Floats


def convex_outline(farthest: Callable[[complex], complex], tolerance: float) -> Floats:
    """Return a polygon within `tolerance` of a convex region's edge.

    `farthest` gives the region's extreme point in a direction, both as complex numbers. Each side
    of the polygon is pushed out to that point until none moves.
    """

    def side(start: complex, end: complex) -> list[complex]:
        if abs(end - start) < tolerance:
            return [end]
        outwards = -1j * (end - start) / abs(end - start)
        corner = farthest(outwards)
        if ((corner - start) / outwards).real < tolerance:
            return [end]
        return side(start, corner) + side(corner, end)

    one, other = farthest(1 + 1j), farthest(-1 - 1j)
    corners = np.array([one, *side(one, other), *side(other, one)])
    return np.column_stack([corners.real, corners.imag])


def rectangle(low: Floats, high: Floats) -> Floats:
    return np.array([low, [high[0], low[1]], high, [low[0], high[1]], low])


def clipped(polygon: Floats, normal: Floats, limit: float) -> Floats:
    """Return the part of a polygon in which `normal @ point <= limit`."""
    corners = []
    for (start, before), (end, after) in pairwise(
        zip(polygon, polygon @ normal - limit, strict=True)
    ):
        if before <= 0:
            corners.append(start)
        if before * after < 0:
            corners.append(start + (end - start) * before / (before - after))
    return np.reshape(corners + corners[:1], (-1, 2))


def distance_outside(polygon: Floats, point: Floats) -> float:
    """Return how far a point lies beyond the line of any side. It is negative inside."""
    corners = polygon @ [1, 1j]
    sides = np.diff(corners)
    real = abs(sides) > 1e-9  # rounding decides the direction of a shorter one
    beyond = (corners[:-1] - complex(*point))[real] * abs(sides[real]) / sides[real]
    return float(np.max(beyond.imag, initial=-np.inf))
