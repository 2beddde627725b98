"""Algorithm 1 at a mu that the user gives."""

from itertools import pairwise

import numpy as np
import pytest
from pypower.api import case9

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.notes import note
from opfcore.report.findings import solution_sentence
from opfcore.results import Point
from opfcore.solvers.status import Status

SLOW = {"cone": "parabolic", "mu": 1e4, "alpha": 1}


def test_the_records_follow_the_papers_definitions():
    found = opfcore.solve("case9mod", **SLOW)
    costs = [point.cost for point in found.rounds]
    assert {point.mu for point in found.rounds} == {1e4}
    assert [point.feasible for point in found.rounds] == [
        k >= found.k_f for k in range(1, len(costs) + 1)
    ]
    savings = [1 - after / before for before, after in pairwise(costs[found.k_f - 1 : found.k_p])]
    assert min(savings[:-1]) > 1e-4 >= savings[-1]
    assert (found.c_f, found.c_p) == (costs[found.k_f - 1], costs[found.k_p - 1])
    assert found.gfs == pytest.approx(100 * (1 - 2753.04 / found.c_f), abs=1e-3)
    assert found.gps == pytest.approx(10.87, abs=0.02)
    assert found.gfb == pytest.approx(100 * (1 - 3087.84 / found.c_f))
    assert found.gpb == pytest.approx(100 * (1 - 3087.84 / found.c_p))
    assert (found.stopped, found.cost) == ("converged", pytest.approx(3087.84, abs=0.01))

    early = opfcore.solve("case9mod", stop="paper", **SLOW)
    assert (early.stopped, len(early.rounds)) == ("paper_rule", found.k_p)


def test_a_run_continues_from_an_earlier_result():
    first = opfcore.solve("case9mod", rounds=6, bound="none", **SLOW)
    continued = opfcore.solve("case9mod", rounds=2, start=first, bound="none", **SLOW)
    whole = opfcore.solve("case9mod", rounds=8, bound="none", **SLOW)
    assert continued.cost == pytest.approx(whole.cost, rel=1e-7)
    with pytest.raises(opfcore.SettingsError, match="9 buses"):
        opfcore.solve("case14", start=first)


def test_the_files_point_can_be_the_start():
    held = opfcore.solve("case39", cone="sdp", mu=1e8, rounds=1, start="file", bound="none")
    stored = opfcore.load_case("case39").bus[:, 8]
    assert [bus.va_deg for bus in held.buses] == pytest.approx(stored, abs=1.0)


def test_crawling_at_a_huge_mu_is_not_called_convergence():
    found = opfcore.solve("case9", cone="sdp", mu=1e12)
    assert (found.feasible, found.stopped) == (True, "stalled")
    assert found.buses[0].price_per_mwh is None
    assert any("5,296.69" in note for note in found.notes)


def test_a_tiny_mu_ends_without_a_claim():
    found = opfcore.solve("nesta_case5_pjm", cone="sdp", mu=1e-9)
    assert (found.status, found.feasible, found.gap_percent) == ("optimal", False, None)
    assert found.cost == pytest.approx(16635.78, rel=1e-5)
    assert "not reliable" in found.rounds[-1].message


def test_the_widest_range_of_mu_gives_answers():
    points = opfcore.sweep("case9", ["sdp"], mu_min=1e-100, mu_max=1e100, points=2).points
    assert [point.status for point in points] == ["optimal", "optimal"]


@pytest.mark.parametrize("ending", ["interrupted", "failed"])
def test_the_best_point_so_far_survives(monkeypatch, ending):
    solve, calls = PenalizedRelaxation.solve, []

    def third_goes_wrong(self, cone, mu):
        calls.append(mu)
        if len(calls) < 3:
            return solve(self, cone, mu)
        if ending == "interrupted":
            raise KeyboardInterrupt
        return Point(
            cone,
            mu,
            5,
            Status.FAILED,
            "conic",
            0.0,
            reasons=(note("solver_ended", solver="Clarabel", word="NumericalError"),),
        )

    monkeypatch.setattr(PenalizedRelaxation, "solve", third_goes_wrong)
    found = opfcore.solve("nesta_case5_pjm", cone="sdp", mu=5000)
    assert (found.stopped, found.feasible, found.status) == (ending, True, "optimal")
    assert found.cost == found.rounds[1].cost


@pytest.mark.parametrize("mu", [None, 100])
def test_no_time_means_no_answer_and_no_bound(mu):
    found = opfcore.solve("case30", mu=mu, time_limit=1e-9)
    assert (found.stopped, found.status, found.cost, found.bound) == (
        "time_limit",
        "limit",
        None,
        None,
    )


def test_rounds_that_lose_feasibility_say_so(monkeypatch):
    solve, weights = PenalizedRelaxation.solve, iter([1000, 1, 1])
    monkeypatch.setattr(
        PenalizedRelaxation, "solve", lambda self, cone, _: solve(self, cone, next(weights))
    )
    found = opfcore.solve("nesta_case5_pjm", cone="sdp", mu=1000, rounds=3)
    assert (found.feasible, found.best_round) == (True, 1)
    assert "no longer feasible" in found.notes[0]
    assert "The result is round 1 of 3" in solution_sentence(found)


def test_a_bound_is_never_shown_above_a_verified_cost(monkeypatch):
    def solved_with(bound):
        higher = opfcore.Bound("sdp", opfcore.Status.OPTIMAL, bound, 0.0)
        monkeypatch.setattr(
            "opfcore.algorithms.rounds.bound_choice.lower_bound", lambda *_, **__: higher
        )
        return opfcore.solve("case9")

    barely, far = solved_with(5296.689), solved_with(5296.72)
    assert (barely.feasible, barely.bound, barely.gap_percent) == (True, barely.cost, 0)
    assert (far.feasible, far.bound, far.gap_percent) == (True, None, None)
    assert "using the tolerance" in far.notes[-1]


def test_unbounded_is_said_only_of_a_case_that_is():
    case = case9()
    case["gen"], case["gencost"] = case["gen"].astype(float), case["gencost"].astype(float)
    case["gen"][:2, [0, 8, 9]] = 1, np.inf, -np.inf  # two units trade without limit at one bus
    case["gencost"][:, 4] = 0
    assert "no lower bound" in opfcore.bound(case, "socp").message
    assert opfcore.solve(case, mu=100).status == "unbounded"
    rounds = opfcore.solve("case9", mu=100, alpha=1e12, bound="none").rounds
    assert "unbounded" not in {point.status for point in rounds}
