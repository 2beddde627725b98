"""The map over mu and alpha."""

from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest

from opfcore.algorithms.mu import tight_mu
from opfcore.algorithms.mu.least_alpha import least_alpha
from opfcore.algorithms.mu.tuning.solver import just_inside
from opfcore.errors import SettingsError
from opfcore.io.edits import Edit, apply_edits
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.report.tuning import finding
from opfcore.results import Cell, Grid, Survey, Tuning
from opfcore.results.tuning_grid import axis
from opfcore.solvers.status import Status
from opfcore.studies.solve import solve
from opfcore.studies.tuning import tune

CASE = "nesta_case5_pjm"
AROUND_THE_PAPER = {"mu_min": 100, "mu_max": 1e4, "alpha_min": 5, "alpha_max": 50, "levels": 1}


@pytest.fixture(scope="module")
def tuning():
    return tune(CASE, **AROUND_THE_PAPER)


def test_the_boundary_passes_through_the_exact_thresholds_of_figure_2(tuning):
    found = {edge.cone: edge.mu for edge in tuning.edges if edge.alpha == 5 and edge.begins}
    assert found == pytest.approx({"sdp": 207.95, "socp": 1257.37, "parabolic": 6392.23}, rel=1e-3)


def test_a_cell_that_is_not_tight_has_a_rank_gap_and_no_cost_gap(tuning):
    (cell,) = (c for c in tuning.cells if (c.cone, c.mu, c.alpha) == ("socp", 1000, 5))
    assert (cell.verdict, cell.rank_gap) == ("not tight", pytest.approx(0.08199, rel=1e-3))
    assert tuning.cost_gap(cell) is None


def test_the_best_setting_can_be_typed_in_and_holds_for_the_conic_solver(tuning):
    best = tuning.best()
    assert best.cost == min(cell.cost for cell in tuning.solved if cell.feasible)
    assert tuning.cost_gap(best) == pytest.approx(100 * (best.cost / 17551.89 - 1), rel=1e-3)
    assert best.mu == float(f"{best.mu:.3g}")
    assert f"μ = {best.mu:g}, α = {best.alpha:g}" in finding(tuning)
    setting = {"cone": best.cone, "mu": best.mu, "alpha": best.alpha}
    again = solve(CASE, **setting, rounds=1, method="conic", bound="none")
    assert (again.tight, again.cost) == (True, pytest.approx(best.cost, rel=1e-6))


def test_the_map_is_whole_but_coarse_before_it_sharpens():
    updates = []
    final = tune(CASE, "sdp", **AROUND_THE_PAPER | {"levels": 2}, on_update=updates.append)
    coarse = {(mu, alpha) for mu in final.grid.mus(0) for alpha in final.grid.alphas(0)}
    whole = updates[len(final.grid.alphas(0)) - 1]
    assert {(cell.mu, cell.alpha) for cell in whole.cells} == coarse
    assert len(final.cells) == len(final.grid.mus(1)) * len(final.grid.alphas(1)) > 3 * len(coarse)
    assert set(whole.brackets()) < set(final.brackets())
    assert updates[-1] == final


@pytest.mark.parametrize(
    "ends", [(0.1, 1e5), (10, 14000), (5, 50), (1000, 1001), (1e-9, 1e12), (1e-100, 1e100)]
)
def test_each_level_keeps_the_values_of_the_last(ends):
    levels = [axis(*ends, level) for level in range(5)]
    assert 3 <= len(levels[0]) <= 14
    for coarse, fine in pairwise(levels):
        assert set(coarse) < set(fine)
        assert list(fine) == sorted(fine)
        assert (fine[0], fine[-1]) == ends


def test_overlapping_ranges_share_their_values():
    assert axis(10, 1e4, 1) == (10, 31.6, 100, 316, 1000, 3160, 1e4)
    assert axis(10, 2e4, 1) == (*axis(10, 1e4, 1), 2e4)


def test_tightness_may_begin_and_end_between_two_coarse_values():
    grid = Grid(("sdp",), (1, 1000), (1, 10), 2)
    blank = Cell("sdp", 1, 1, Status.OPTIMAL, False, False, 1.0, 0.1, 0.1)
    row = tuple(replace(blank, mu=mu, tight=mu in (3.16, 316, 1000)) for mu in grid.mus(1))
    tuning = Tuning(grid, Survey({"sdp": 0}, None), cells=row)
    found = [(each.tight, each.loose) for each in tuning.brackets()]
    assert found == [(3.16, 1), (3.16, 10), (1000, 100)]
    assert replace(tuning, cells=row[1:]).brackets() == []


def test_rounds_to_feasibility_are_those_of_algorithm_1():
    ranges = {"mu_min": 100, "mu_max": 1000, "alpha_min": 0.5, "alpha_max": 0.9}
    tuning = tune("case9", "parabolic", **ranges, levels=1, rounds=4)
    row = tuning.rows("parabolic")[0.5]
    assert {cell.rounds for cell in row} > {None}
    for cell in row:
        run = solve("case9", cone="parabolic", mu=cell.mu, alpha=0.5, rounds=4, bound="none")
        assert cell.rounds == run.k_f
    first = min(cell.rounds for cell in tuning.cells if cell.rounds)
    assert f"round {first} is feasible" in finding(tuning)


def test_without_a_tight_setting_the_closest_is_named():
    blank = Cell("socp", 1, 1, Status.OPTIMAL, False, False, 1.0, 0.3, 0.1)
    cells = (blank, replace(blank, mu=10, rank_gap=0.2))
    tuning = Tuning(Grid(("socp",), (1, 10), (1, 10), 1), Survey({"socp": 0}, None), cells=cells)
    assert "closest is SOCP at μ = 10, α = 1, with a rank gap of 0.2" in finding(tuning)


def test_the_least_alpha_of_a_transformer():
    # With x = 0.1 and a tap of 0.8, M = alpha I + 10 [[1.5625, -1.25], [-1.25, 1]]. Its second row
    # is diagonally dominant from alpha = 2.5; it is semidefinite at any alpha.
    case = load_case(
        {
            "baseMVA": 100,
            "bus": [
                [k, kind, 10, 0, 0, 0, 1, 1, 0, 230, 1, 1.3, 0.7] for k, kind in ((1, 3), (2, 1))
            ],
            "gen": [[1, 0, 0, 50, -50, 1, 100, 1, 100, 0]],
            "branch": [[1, 2, 0, 0.1, 0, 0, 0, 0, 0.8, 0, 1, -360, 360]],
            "gencost": [[2, 0, 0, 2, 10, 0]],
        }
    )
    found = [least_alpha(network_of(case), cone, 0.0) for cone in ("sdp", "socp", "parabolic")]
    assert found == [0, 0, pytest.approx(2.5, rel=1e-3)]
    low = tune(case, "parabolic", mu_min=1e-3, mu_max=1e-2, alpha_min=0.1, alpha_max=1, levels=1)
    assert all(low.outside_dual_cone(cell) for cell in low.cells)
    assert "It needs α > 2.5" in finding(low)


@pytest.mark.parametrize("certified_from", [300, None])
def test_the_conic_solver_overrules_a_failed_certificate(certified_from):
    relaxation = SimpleNamespace(
        certificate=lambda _, mu: certified_from and SimpleNamespace(margin=mu - certified_from),
        solve=lambda _, mu: SimpleNamespace(tight=mu >= 200),
    )
    assert tight_mu.edge(relaxation, "sdp", 1000, 100, 1e-3) == pytest.approx(200, rel=1e-3)


@pytest.mark.parametrize(
    ("edge", "tight", "mu"), [(207.95, 1e3, 209), (207.95, 10, 207), (999.9, 1e3, 1e3)]
)
def test_the_setting_beside_an_edge_is_on_its_tight_side(edge, tight, mu):
    assert just_inside(edge, tight) == mu


@pytest.mark.parametrize(
    ("status", "gap", "violation", "verdict"),
    [
        (Status.OPTIMAL, 1e-6, 1e-5, "undecided"),
        (Status.OPTIMAL, 1e-6, 1e-2, "not tight"),
        (Status.OPTIMAL, 5e-5, 1e-5, "not tight"),
        (Status.INACCURATE, 5e-5, 1e-5, "undecided"),
        (Status.INACCURATE, 0.1, 1e-5, "not tight"),
        (Status.FAILED, None, None, "undecided"),
    ],
)
def test_a_gap_that_may_be_noise_decides_nothing(status, gap, violation, verdict):
    assert Cell("sdp", 1, 1, status, False, False, 1.0, gap, violation).verdict == verdict


def test_a_radial_feeder_is_tight_everywhere_without_a_listed_cost():
    feeder = replace(load_case("case33bw"), best_known_cost=None)
    tuning = tune(feeder, "socp", levels=1)
    assert tuning.reference_cost == pytest.approx(78.35, abs=0.01)  # MATPOWER
    assert finding(tuning).endswith("SOCP is tight at every setting tried.")


def test_an_infeasible_case_has_no_best_setting():
    overloaded = apply_edits(load_case(CASE), [Edit.parse("load*3")])
    tuning = tune(overloaded, "socp", **AROUND_THE_PAPER)
    assert (tuning.best(), tuning.edges, tuning.reference_cost) == (None, (), None)
    assert finding(tuning).endswith("No μ, α or start can help.")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mu_min": 0}, "smallest mu"),
        ({"mu_min": 10, "mu_max": 1}, "mu range is empty"),
        ({"alpha_min": -1}, "smallest alpha"),
        ({"alpha_min": 5, "alpha_max": 5}, "alpha range is empty"),
        ({"mu_max": 1e300}, "at most"),
        ({"levels": 9}, "at most 5"),
        ({"rounds": 0}, "rounds"),
        ({"cones": []}, "at least one cone"),
        ({"eta": 1}, "eta"),
    ],
)
def test_bad_settings_are_refused(options, cause):
    with pytest.raises(SettingsError, match=cause):
        tune(CASE, **options)
