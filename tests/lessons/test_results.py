"""What the lessons compute and claim, against hand formulas, the paper and the conic solver."""

from itertools import pairwise

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.formulation.penalty import flat_start
from opfcore.lessons.bounds import compute as bounds
from opfcore.lessons.cones import blend
from opfcore.lessons.cones import compute as cones
from opfcore.lessons.course import LESSONS
from opfcore.lessons.landing import compute as landing
from opfcore.lessons.landscape import compute as landscape
from opfcore.lessons.margins import compute as margins
from opfcore.lessons.plane import dispatch_plane, voltage_plane, with_reactive_floor
from opfcore.lessons.rounds import compute as rounds
from opfcore.lessons.text import lesson_texts
from opfcore.network.build import network_of
from opfcore.settings import CONES, Settings

THREE_BUS = network_of(opfcore.load_case("three_bus"))
THREE_BUS_PLANE = dispatch_plane(THREE_BUS, 301)


def value_at(plane, values, x, y):
    return values.flat[np.hypot(plane.x - x, plane.y - y).argmin()]


def test_the_two_bus_set_is_the_one_of_the_textbook_line_equations():
    network = network_of(with_reactive_floor(landscape.CASE, 10))
    plane = voltage_plane(network, landscape.DEGREES, np.linspace(0.947, 1.053, 54))
    angle, v = np.radians(plane.x), plane.y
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
    assert sum(len(optimum.guesses) for optimum in found.optima) == landscape.STARTS


def test_the_way_from_a_to_b_crosses_the_hole_and_each_blend_lies_in_the_sdp_cone():
    found = blend.blends(THREE_BUS)
    assert [found[share].feasible for share in (0, 0.5, 1)] == [True, False, True]
    for share, each in found.items():
        for snapshot in (each.real, each.blended):
            assert snapshot.outputs.real[1:] == pytest.approx(blend.outputs_at(share))
        assert each.blended.outputs[1].imag >= 10
    matrix = found[0.6].matrix.copy()
    for w12 in found[0.6].sdp_edge()[::10]:
        matrix[0, 1], matrix[1, 0] = w12, np.conj(w12)
        assert np.linalg.eigvalsh(matrix)[0] == pytest.approx(0, abs=1e-12)


def test_the_flows_and_invented_losses_on_the_network_are_those_of_the_line_equations():
    middle, impedance = blend.blends(THREE_BUS)[0.5], 0.08 + 0.4j
    for snapshot, w12 in ((middle.real, middle.real_w12), (middle.blended, middle.matrix[0, 1])):
        from_bus_2 = 100 * (1 - np.conj(w12)) / np.conj(impedance)
        assert snapshot.flows[0] == pytest.approx(-from_bus_2.real)
        invented = 100 * impedance.imag * (1 - abs(w12) ** 2) / abs(impedance) ** 2
        assert snapshot.invented[0] == pytest.approx(invented, abs=1e-9)
    assert middle.real.degrees[1] == pytest.approx(-np.angle(middle.real_w12, deg=True))
    assert middle.blended.degrees is None


def area(outline):
    x, y = outline[np.isfinite(outline[:, 0])].T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def beyond(outline, points):
    """How far each point lies outside a convex polygon that runs anticlockwise."""
    corners, points = outline @ [1, 1j], points @ [1, 1j]
    sides = np.diff(corners) / abs(np.diff(corners))
    return (-((points[:, None] - corners[:-1]) / sides).imag).max(axis=1)


def test_the_regions_are_nested_and_cover_the_feasible_set_and_its_hole():
    found = cones.regions()
    plane, outlines = THREE_BUS_PLANE, found.outlines
    feasible = np.column_stack([axis[plane.excess <= 0] for axis in (plane.x, plane.y)])
    nested = [feasible, *(outlines[cone] for cone in CONES)]
    for inner, outer in pairwise(nested):
        assert beyond(outer, inner).max() <= 1e-3
    rim, hole = sorted(
        np.split(found.feasible, np.flatnonzero(np.isnan(found.feasible[:, 0]))), key=area
    )[::-1]
    assert area(hole) < 0  # it runs the other way round, which is what leaves it unfilled
    areas = [area(rim), *(area(outlines[cone]) for cone in CONES)]
    assert (np.diff(areas) > 0).all()
    assert value_at(plane, plane.excess, 262, 262) > 0
    assert beyond(outlines["sdp"], np.array([[262, 262]])) < 0


def test_the_sdp_bound_is_tight_with_rank_one_and_has_a_gap_without():
    easy, hard = bounds.bounds_at(-20), bounds.bounds_at(20)
    assert easy.tight
    assert easy.gap_percent("sdp") < 1e-4
    assert not hard.tight
    assert hard.best_cost > hard.bounds["sdp"] > hard.bounds["socp"] > hard.bounds["parabolic"]
    assert easy.solution.invented.max() < 0.01 < 10 < hard.solution.invented.sum()
    # The gap is all the relaxation's: nothing in the whole feasible set is cheaper.
    plane = dispatch_plane(network_of(with_reactive_floor(bounds.CASE, 20)), 301)
    assert 1 - 1e-4 < plane.cost[plane.excess <= 0].min() / hard.best_cost < 1.002


@pytest.mark.parametrize("degrees", [-20, 0, 10, 30])
def test_the_optimum_is_in_the_hole_until_it_lands_and_then_only_gets_more_expensive(degrees):
    found = landing.landing(degrees)
    points, plane = list(found.points.values()), THREE_BUS_PLANE
    landed = [point.feasible for point in points]
    assert landed == sorted(landed) == [point.tight for point in points]
    assert (landed[0], landed[-1]) == (False, True)
    assert (np.diff([point.cost for point in points if point.feasible]) > 0).all()
    for mu, snapshot in found.snapshots.items():
        excess = value_at(plane, plane.excess, *snapshot.outputs.real[1:])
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
        assert rounds.run(cone, 10_000).points[-1].cost == pytest.approx(3087.84, abs=0.01)


def test_a_small_mu_never_lands_and_the_largest_crawls_or_is_trapped():
    assert not rounds.run("sdp", rounds.MUS[0]).points[-1].feasible
    assert rounds.run("sdp", rounds.MUS[-1]).points[-1].cost > 1.02 * 3087.84
    assert rounds.run("parabolic", rounds.MUS[-1]).points[-1].cost > 1.37 * 3087.84


def test_at_the_default_mu_the_cost_rises_to_the_first_feasible_round_and_then_falls():
    points = rounds.run("sdp", LESSONS[6].dials[0].default).points
    first = next(n for n, point in enumerate(points) if point.feasible)
    costs = [point.cost for point in points]
    assert lesson_texts()[6].steps[2].position[1] == first + 1  # where that step puts the slider
    assert max(costs[:first]) < 3087.84 < costs[first] - 50
    assert (np.diff(costs[first:]) < 0).all()
