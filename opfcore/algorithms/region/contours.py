"""Lines of equal cost, only across cells of the grid whose corners have feasible points."""

import math
from typing import Any, cast

import numpy as np
from contourpy import contour_generator

from opfcore.arrays import Floats

_MOST_LEVELS = 8
_FLAT = 1e-6
"""Costs that differ by less than this share of their size have no contours."""


def cost_contours(positions: Floats, costs: Floats) -> dict[float, list[Floats]]:
    """Return the lines at some round costs. `costs` is NaN where the grid has no point."""
    known = costs[np.isfinite(costs)]
    if not len(known) or np.ptp(known) <= _FLAT * max(abs(known).max(), 1):
        return {}
    least_step = np.ptp(known) / _MOST_LEVELS
    decade = 10.0 ** math.floor(math.log10(least_step))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade >= least_step)
    levels = step * np.arange(math.floor(known.min() / step) + 1, known.max() / step)
    contours = contour_generator(positions[..., 0], positions[..., 1], np.ma.masked_invalid(costs))
    return {float(cost): lines for cost in levels if (lines := cast(Any, contours.lines(cost)))}
