"""The regions of the last lesson, against the case's own costs and a scan of its feasible set."""

from itertools import pairwise

import numpy as np
import pytest

from opfcore.io.load import load_case
from opfcore.lessons.closing.compute import CASE, PASSES, closing
from opfcore.lessons.plane import dispatch_plane
from opfcore.network.build import network_of


def outside_by(outline, point):
    """In MW, for a polygon that runs anticlockwise."""
    corners = outline @ [1, 1j]
    sides = np.diff(corners)
    return (-((complex(*point) - corners[:-1]) * abs(sides) / sides).imag).max()


@pytest.fixture(scope="module")
def found():
    return closing()


def test_the_drawn_cut_keeps_the_true_flows_and_meets_them_where_a_hand_derivation_says(found):
    for number, cut in found.cuts.items():
        (a, c), (b, d) = cut.limits
        flows = cut.real_flows()
        p, q = flows.real, flows.imag
        # A true current has L = P^2 + Q^2, so the cut's slack is the sum of two products.
        slack = (p - a) * (b - p) + (q - c) * (d - q)
        assert (np.sign(cut.highest_q(p) - q) == np.sign(slack)).all()
        solution = found.passes[number].solution.series_flows[found.branch]
        assert solution.imag <= cut.highest_q(solution.real) + 0.01


def test_the_regions_shrink_onto_the_cheapest_point_of_a_scan(found):
    plane = dispatch_plane(network_of(load_case(CASE)), 401)
    best = found.best.outputs.real[1:]
    assert len(found.passes) == len(PASSES)  # one for each position of the slider
    scanned = plane.cost[plane.excess <= 0].min()
    assert found.passes[-1].bound <= scanned
    assert found.passes[-1].bound == pytest.approx(scanned, rel=1e-3)
    for wider, narrower in pairwise(found.passes):
        assert wider.bound < narrower.bound
        assert max(outside_by(wider.outline, corner) for corner in narrower.outline) < 1.5
        assert outside_by(wider.outline, best) < 1.5
    assert abs(found.passes[-1].outline - best).max() < 5

    # Losses are never negative, so generator 1 supplies at least the rest of the 700 MW of load.
    second, third = found.passes[0].outline.T
    first = 700 - second - third
    least = 0.08 * first**2 + 10 * first + 0.04 * second**2 + 10 * second
    assert (least + 0.05 * third**2 + 2 * third).max() <= found.cost
