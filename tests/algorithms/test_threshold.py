import math
from types import SimpleNamespace

import pytest

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.certificates.tightness import Certificate
from tests.relaxation.networks import random_case


@pytest.mark.parametrize(
    ("cone", "mu"), [("sdp", 207.95), ("socp", 1257.37), ("parabolic", 6392.23)]
)
def test_the_thresholds_of_figure_2(cone, mu):
    found = opfcore.threshold("nesta_case5_pjm", cone, alpha=5)
    assert found.mu == pytest.approx(mu, rel=1e-4)
    settings = {"mu_min": 0.99 * found.mu, "mu_max": 1.01 * found.mu, "points": 2, "refine": False}
    below, above = opfcore.sweep("nesta_case5_pjm", [cone], **settings).points
    assert above.rank_gap < 1e-6 < 1e-4 < below.rank_gap
    assert found.cost == pytest.approx(above.cost, rel=1e-3)


def test_a_start_too_far_away_is_named():
    found = opfcore.threshold("case9", "parabolic", alpha=1)
    assert (found.mu, found.cost, found.status) == (None, None, "optimal")
    assert "too far" in found.message


def test_a_penalty_matrix_outside_the_dual_cone_is_named():
    found = opfcore.threshold(random_case(3, awkward=True)[0], "parabolic", alpha=1e-3)
    assert found.mu is None
    assert "outside the dual" in found.message


def test_an_infeasible_case_is_named():
    found = opfcore.threshold("case10ba", "socp")
    assert (found.mu, found.status) == (None, "infeasible")


def test_a_range_that_is_tight_throughout_says_so():
    found = opfcore.threshold("nesta_case5_pjm", "sdp", mu_min=300, mu_max=900)
    assert found.tight_ranges == ((300, 900),)
    assert "already" in found.message


def test_a_narrow_tight_range_between_scanned_values_is_found(monkeypatch):
    def margin(mu):
        return max(0.01 - math.log(mu / 40) ** 2, math.log(mu / 5000))

    def certificate(_self, _cone, mu):
        return Certificate(margin(mu) > 0, margin(mu), None)

    def solve(_self, _cone, mu):
        return SimpleNamespace(tight=margin(mu) > 0, feasible=True, cost=1.0)

    monkeypatch.setattr(PenalizedRelaxation, "certificate", certificate)
    monkeypatch.setattr(PenalizedRelaxation, "solve", solve)
    found = opfcore.threshold("case9", "sdp", mu_min=1, mu_max=1e5)
    ends = [end for tight in found.tight_ranges for end in tight]
    assert ends == pytest.approx([40 / math.exp(0.1), 40 * math.exp(0.1), 5000, 1e5], rel=1e-4)
    assert "again" in found.message


def test_the_conic_solver_decides_where_the_smooth_solver_fails(monkeypatch):
    monkeypatch.setattr(PenalizedRelaxation, "_solve_locally", lambda *_: None)
    found = opfcore.threshold("nesta_case5_pjm", "sdp", mu_min=10, mu_max=1e4)
    assert found.mu == pytest.approx(207.95, rel=1e-3)


def test_a_larger_alpha_is_tried_before_it_is_named():
    found = opfcore.threshold("case14", "parabolic", alpha=1e-3, mu_min=1e3, mu_max=1e6)
    assert found.mu is None and found.reasons[-1].code == "larger_alpha_is_tight"
    named = found.reasons[-1].values
    conic = opfcore.solve("case14", cone="parabolic", method="conic", rounds=1, **named)
    assert conic.tight and conic.feasible
