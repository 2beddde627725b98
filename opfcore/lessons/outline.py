"""The edge of a convex region in a plane, whose points are written as complex numbers."""

from collections.abc import Callable

import numpy as np

from opfcore.arrays import Floats


def convex_outline(farthest: Callable[[complex], complex], tolerance: float) -> Floats:
    """Return a closed polygon, a row for each corner, within `tolerance` of the region's edge.

    `farthest` gives the region's extreme point in a direction. Each side of the polygon is pushed
    out to that point until none moves.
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
