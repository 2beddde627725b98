"""Accelerated rounds, beside the plain rounds that they are to replace."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.rounds.extrapolation import (
    further_on,
    is_dropped,
    is_extrapolated,
    not_dropped,
)
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.cli import run
from opfcore.network.model import OperatingPoint
from opfcore.report.findings import solution_sentence

SLOW = {"cone": "socp", "mu": 1e4, "alpha": 1, "bound": "none"}
"""The paper's setting for case39mod1."""
CRAWLING = {"cone": "sdp", "mu": 1e5, "bound": "none"}


@pytest.fixture(scope="module")
def plain():
    return opfcore.solve("case39mod1", **SLOW)


@pytest.fixture(scope="module")
def fast():
    return opfcore.solve("case39mod1", accelerate=True, **SLOW)


def costs(rounds):
    return [point.cost for point in rounds]


def spoil_extrapolated_rounds(monkeypatch, **changes):
    """Change each round that does not begin at an earlier round's point. Returns every start."""
    solve, starts, ends = PenalizedRelaxation.solve, [], []

    def spoiling(self, cone, mu):
        starts.append(self.start)
        point = solve(self, cone, mu)
        if ends and self.start not in ends:
            return replace(point, **changes)
        ends.append(point.state)
        return point

    monkeypatch.setattr(PenalizedRelaxation, "solve", spoiling)
    return starts


def test_the_start_by_hand():
    before, start, last = (OperatingPoint(*np.full((3, 1), x)) for x in (1.0, 2.0, 5.0))
    found = further_on(before, start, last, streak=1)
    assert [*found.voltage, *found.dispatch] == [5 + 4 / 4 + 3 / 2] * 3


def test_fewer_rounds_reach_a_point_that_is_no_more_expensive(plain, fast):
    assert not any(map(is_extrapolated, plain.rounds))
    assert len(fast.rounds) < len(plain.rounds) / 2
    assert (fast.stopped, fast.feasible, fast.tight) == ("converged", True, True)
    assert fast.cost <= plain.cost
    assert not is_dropped(fast.rounds[fast.best_round - 1])


def test_a_lull_after_a_dropped_round_does_not_end_the_run():
    case = "pglib_opf_case73_ieee_rts__sad"
    found = opfcore.solve(case, cone="parabolic", mu=1e4, bound="none", accelerate=True)
    optimum = opfcore.solve(case, start=found, bound="none")
    assert (found.stopped, found.cost) == ("converged", pytest.approx(optimum.cost, rel=2e-8))


def test_dropped_rounds_are_listed_and_marked(fast):
    numbers = [k for k, point in enumerate(fast.rounds, start=1) if is_dropped(point)]
    assert numbers and fast.reasons[0].values["dropped"] == tuple(numbers)
    assert "dropped" in fast.rounds[numbers[0] - 1].message
    assert fast.k_p not in numbers
    path = costs(not_dropped(fast.rounds)[fast.k_f :])
    assert all(after < before * (1 + 1e-8) for before, after in pairwise(path))
    (marks,) = opfcore.plots.rounds_figure(fast).select_traces({"name": "dropped"})
    assert list(marks.x) == numbers


@pytest.mark.parametrize("penalty", ["voltage", "full"])
def test_an_extrapolated_round_solves_the_relaxation_at_its_start(monkeypatch, penalty):
    starts = spoil_extrapolated_rounds(monkeypatch)
    found = opfcore.solve("case9", accelerate=True, rounds=6, penalty=penalty, **CRAWLING)
    monkeypatch.undo()
    assert is_extrapolated(found.rounds[-1]) and len(starts) == 6
    conic = {"method": "conic", "refine": False, "penalty": penalty}
    again = opfcore.solve("case9", start=starts[-1], rounds=1, **conic, **CRAWLING)
    assert again.rounds[0].cost == pytest.approx(found.rounds[-1].cost, rel=1e-5)


def test_rounds_that_are_quick_stay_plain():
    quick = {"cone": "sdp", "mu": 10, "alpha": 1, "bound": "none"}
    runs = [opfcore.solve("pglib_opf_case30_as", accelerate=x, **quick) for x in (False, True)]
    assert costs(runs[0].rounds) == costs(runs[1].rounds)


@pytest.mark.parametrize(
    "fault",
    [{"feasible": False}, {"cost": 1e9}, {"feasible": False, "state": None, "cost": None}],
    ids=["not feasible", "more expensive", "no values"],
)
def test_where_every_extrapolation_fails_the_plain_rounds_go_on(monkeypatch, fault):
    plain = opfcore.solve("case9", rounds=9, **CRAWLING)
    spoil_extrapolated_rounds(monkeypatch, **fault)
    found = opfcore.solve("case9", accelerate=True, rounds=12, **CRAWLING | {"bound": "socp"})
    assert [k for k, point in enumerate(found.rounds, 1) if is_dropped(point)] == [4, 7, 12]
    assert costs(not_dropped(found.rounds)) == pytest.approx(costs(plain.rounds), rel=1e-6)
    assert (found.stopped, found.best_round) == ("rounds", 11)
    assert "feasibility_lost" not in [reason.code for reason in found.reasons]
    assert "larger μ" not in solution_sentence(found)


def test_the_command_marks_a_dropped_round(monkeypatch, capsys):
    spoil_extrapolated_rounds(monkeypatch, feasible=False)
    assert run(["solve", "case9", "--mu", "1e5", "--accelerate", "--rounds", "5"]) == 0
    assert "4 (dropped)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"), [({}, "fixed mu"), ({"mu": 100, "stop": "paper"}, "plain rounds")]
)
def test_settings_that_do_not_go_with_it(options, cause):
    with pytest.raises(opfcore.SettingsError, match=cause):
        opfcore.solve("case9", accelerate=True, **options)
