"""The regions of the last lesson, against the case's own costs and a scan of its feasible set."""

from itertools import pairwise

import numpy as np
import pytest

from opfcore.lessons.closing.compute import PASSES, closing


def outside_by(outline, point):
    """In MW, for a polygon that runs anticlockwise."""
    corners = outline @ [1, 1j]
    sides = np.diff(corners)
    return (-((complex(*point) - corners[:-1]) * abs(sides) / sides).imag).max()


def test_the_regions_shrink_onto_the_cheapest_point_of_a_scan():
    found = closing()
    assert len(found.passes) == len(PASSES)  # one for each position of the slider
    scanned = found.plane.cost[found.plane.excess <= 0].min()
    assert found.passes[-1].bound <= scanned
    assert found.passes[-1].bound == pytest.approx(scanned, rel=1e-3)
    for wider, narrower in pairwise(found.passes):
        assert wider.bound < narrower.bound
        assert max(outside_by(wider.outline, corner) for corner in narrower.outline) < 1.5
        assert outside_by(wider.outline, found.best) < 1.5
    assert abs(found.passes[-1].outline - found.best).max() < 5

    # Losses are never negative, so generator 1 supplies at least the rest of the 700 MW of load.
    second, third = found.passes[0].outline.T
    first = 700 - second - third
    least = 0.08 * first**2 + 10 * first + 0.04 * second**2 + 10 * second
    assert (least + 0.05 * third**2 + 2 * third).max() <= found.cost
