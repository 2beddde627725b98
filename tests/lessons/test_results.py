"""What the lessons compute and claim, against hand formulas, the paper and the conic solver."""

from itertools import pairwise

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.formulation.penalty import flat_start
from opfcore.lessons.bounds import compute as bounds
from opfcore.lessons.cones import compute as cones
from opfcore.lessons.cones import cut
from opfcore.lessons.landing import compute as landing
from opfcore.lessons.landscape import compute as landscape
from opfcore.lessons.margins import compute as margins
from opfcore.lessons.plane import with_reactive_floor
from opfcore.lessons.rounds import compute as rounds
from opfcore.network.build import network_of
from opfcore.settings import CONES, Settings


def value_at(plane, values, x, y):
    return values[abs(plane.y - y).argmin(), abs(plane.x - x).argmin()]


def test_the_two_bus_set_is_the_one_of_the_textbook_line_equations():
    plane = landscape.landscape(10).plane
    angle, v = np.meshgrid(np.radians(plane.x), plane.y)
    g, b = 0.06 / 0.0936, 0.3 / 0.0936
    p1 = 2.0 + g - v * (g * np.cos(angle) + b * np.sin(angle))
    p2 = 2.0 + g * v**2 - v * (g * np.cos(angle) - b * np.sin(angle))
    q1 = 0.2 + (b - 0.1) - v * (b * np.cos(angle) - g * np.sin(angle))
    q2 = (b - 0.1) * v**2 - v * (b * np.cos(angle) + g * np.sin(angle))
    ranges = [(p1, 0, 4), (p2, 0, 4), (q1, -1, 2), (q2, 0.1, 2), (v, 0.95, 1.05)]
    inside = np.all([(low <= value) & (value <= high) for value, low, high in ranges], axis=0)
    assert ((plane.excess <= 0) == (inside & (abs(angle) <= np.radians(40)))).all()
    assert plane.cost == pytest.approx(500 * p1**2 + 500 * p1 + 200 * p2**2 + 1000 * p2)


@pytest.mark.parametrize(("q_min", "pieces"), [(-5, 1), (0, 2), (10, 2), (20, 2)])
def test_each_piece_has_one_optimum_and_it_is_the_cheapest_point_of_the_piece(q_min, pieces):
    found = landscape.landscape(q_min)
    feasible = np.flatnonzero(np.isfinite(found.cheapest))
    runs = np.split(feasible, np.flatnonzero(np.diff(feasible) > 1) + 1)
    assert found.pieces == pieces
    assert [optimum.cost for optimum in found.optima] == pytest.approx(
        sorted(found.cheapest[run].min() for run in runs), rel=3e-3
    )
    assert sum(optimum.starts for optimum in found.optima) == landscape.STARTS


@pytest.mark.parametrize("tie", [0.0, 0.6, 0.9])
def test_each_slice_is_the_edge_of_its_cone(tie):
    slices = cut.cone_slices(tie)
    matrices = [[[1, z, tie], [np.conj(z), 1, tie], [tie, tie, 1]] for z in slices["sdp"]]
    assert np.linalg.eigvalsh(matrices)[:, 0] == pytest.approx(0, abs=1e-12)
    assert abs(slices["socp"]) == pytest.approx(1)
    assert 2 * np.maximum(abs(slices["parabolic"].real), abs(slices["parabolic"].imag)) == (
        pytest.approx(1 + 1)
    )
    assert cut.sdp_share(tie) == pytest.approx((np.ptp(slices["sdp"].real) / 2) ** 2)


def test_a_slice_lies_where_the_line_equations_put_it():
    network = network_of(opfcore.load_case(cones.CASE))
    g13, g23, b12 = 0.08 / 0.1664, 0.1 / 0.26, 0.4 / 0.1664
    for tie in (0.3, 0.6, 0.9):
        assert cut.cut(network, tie).third == pytest.approx(250 + 100 * (g13 + g23) * (1 - tie))
    assert cut.cut(network, 0.3).second == {}  # generator 3 would have to give 303 MVAr of 200
    # At 0.9 the SDP slice is the disc of radius 0.19 about 0.81, and no limit cuts off its ends.
    middle, reach = 200 + 100 * (g23 * 0.1 + g13 * 0.19), 100 * 0.19 * np.hypot(g13, b12)
    ranges = cut.cut(network, 0.9).second
    assert ranges["sdp"] == pytest.approx((middle - reach, middle + reach), abs=2.5)
    assert ranges["parabolic"][0] <= ranges["socp"][0] < ranges["sdp"][0]


def beyond(outline, points):
    """How far each point lies outside a convex polygon that runs anticlockwise."""
    corners, points = outline @ [1, 1j], points @ [1, 1j]
    sides = np.diff(corners) / abs(np.diff(corners))
    return (-((points[:, None] - corners[:-1]) / sides).imag).max(axis=1)


def test_the_regions_are_nested_and_cover_the_feasible_set_and_its_hole():
    found = cones.regions()
    plane, outlines = found.plane, found.outlines
    feasible = np.column_stack([axis[plane.excess <= 0] for axis in np.meshgrid(plane.x, plane.y)])
    nested = [feasible, *(outlines[cone] for cone in CONES)]
    for inner, outer in pairwise(nested):
        assert beyond(outer, inner).max() <= 2 * cones.OUTLINE_MW
    feasible_area = len(feasible) * (plane.x[1] - plane.x[0]) ** 2
    areas = [feasible_area, *(found.area(cone) for cone in CONES)]
    assert (np.diff(areas) > 0).all()
    assert value_at(plane, plane.excess, 262, 262) > 0
    assert beyond(outlines["sdp"], np.array([[262, 262]])) < 0


def test_the_sdp_bound_is_tight_with_rank_one_and_has_a_gap_without():
    easy, hard = bounds.bounds_at(-20), bounds.bounds_at(20)
    assert easy.rank_one("sdp")
    assert easy.gap_percent("sdp") < 1e-4
    assert not hard.rank_one("sdp")
    assert hard.best_cost > hard.bounds["sdp"] > hard.bounds["socp"] > hard.bounds["parabolic"]
    assert hard.eigenvalues["sdp"][-1] > -bounds.NOISE > hard.eigenvalues["socp"][-1]
    # The gap is all the relaxation's: nothing in the whole feasible set is cheaper.
    plane = cones.feasible_dispatch(network_of(with_reactive_floor(bounds.CASE, 20)))
    assert 1 - 1e-4 < plane.cost[plane.excess <= 0].min() / hard.best_cost < 1.002


@pytest.mark.parametrize("degrees", [-20, 0, 10, 30])
def test_the_optimum_is_in_the_hole_until_it_lands_and_then_only_gets_more_expensive(degrees):
    found = landing.landing(degrees)
    points, plane = list(found.points.values()), found.plane
    landed = [point.feasible for point in points]
    assert landed == sorted(landed) == [point.tight for point in points]
    assert (landed[0], landed[-1]) == (False, True)
    assert (np.diff([point.cost for point in points if point.feasible]) > 0).all()
    for mu, outputs in found.outputs.items():
        excess = value_at(plane, plane.excess, *outputs)
        assert excess < 0.01 if found.points[mu].feasible else excess > -0.01


def test_the_thresholds_lie_just_under_the_papers():
    found = margins.margins(5)
    for cone, published in zip(CONES, (213.60, 1288.88, 6628.91), strict=True):
        assert 0.96 < found.thresholds[cone] / published < 1
    assert found.allowance == pytest.approx(5 * np.array([3, 2, 2, 3, 2]))  # lines at each bus


def test_with_the_smallest_alpha_no_mu_makes_the_parabolic_relaxation_tight():
    alpha = margins.ALPHAS[0]
    assert margins.margins(alpha).thresholds["parabolic"] is None
    network = network_of(opfcore.load_case(margins.CASE))
    relaxation = PenalizedRelaxation(network, Settings(alpha, method="conic"), flat_start(network))
    assert not any(relaxation.solve("parabolic", mu).feasible for mu in margins.MUS)


def test_on_case9mod_a_local_solver_can_stop_38_percent_high_and_the_rounds_need_not():
    found = rounds.rivals()
    assert found.optima[0].cost == pytest.approx(3087.84, abs=0.01)  # Bukhsh et al.
    assert round(found.percent_above_best(found.optima[-1].cost)) == 38
    assert found.bound == pytest.approx(2753.04, abs=0.01)  # the paper's Table II
    for cone in CONES:
        assert rounds.run(cone, 10_000).cost == pytest.approx(3087.84, abs=0.01)


def test_a_small_mu_never_lands_and_the_largest_crawls_or_is_trapped():
    assert not rounds.run("sdp", rounds.MUS[0]).feasible
    assert rounds.run("sdp", rounds.MUS[-1]).stopped == "rounds"
    assert rounds.run("parabolic", rounds.MUS[-1]).cost > 1.37 * 3087.84
