"""A solver in trouble gives a status, never an exception or a false number."""

import clarabel
import pytest
import scs

import opfcore
from opfcore.solvers.conic import clarabel_adapter, scs_adapter
from opfcore.solvers.conic.program import ConicSolution
from opfcore.solvers.status import Status

CASE30 = 576.8923
"""MATPOWER's cost."""


class PanicException(BaseException):
    pass


def test_a_panic_is_a_failed_solve(monkeypatch):
    def panic(*_):
        raise PanicException("Eigval error")

    monkeypatch.setattr(clarabel, "DefaultSolver", panic)
    found = opfcore.bound("case9", "sdp")
    assert (found.status, found.bound) == ("failed", None)
    assert "panicked" in found.message
    points = opfcore.sweep("nesta_case5_pjm", ["sdp"], mu_min=10, mu_max=1000, points=2).points
    assert [(point.status, point.cost is None) for point in points] == [
        ("failed", True),
        ("optimal", False),
    ]


def test_a_time_limit_leaves_a_true_bound_with_its_status():
    found = opfcore.bound("case30", "sdp", time_limit=1e-9)
    assert found.status == "limit"
    assert 0.95 * CASE30 < found.bound < CASE30
    assert "a finished solve could give a higher one" in found.message


def test_scs_cut_short_gives_a_true_bound(monkeypatch):
    monkeypatch.setattr(scs_adapter, "MAX_ITERATIONS", 30)
    found = opfcore.bound("case30", "sdp", solver="scs")
    assert (found.status, found.state) == ("limit", None)
    assert found.bound < CASE30


def test_an_unknown_solver_is_refused_with_the_choices():
    with pytest.raises(
        opfcore.SettingsError, match=r"'nonesuch' is no installed conic.*clarabel, scs"
    ):
        opfcore.bound("case9", solver="nonesuch")


def test_a_large_program_starts_with_the_form_that_last_converged(monkeypatch):
    tried = []

    def falls_short(program, attempt):
        tried.append(attempt)
        return ConicSolution(Status.INACCURATE, "AlmostSolved")

    monkeypatch.setattr(clarabel_adapter, "_QUICK_ROWS", 0)
    monkeypatch.setattr(clarabel_adapter, "_solve_dual", falls_short)
    curve = opfcore.sweep("nesta_case5_pjm", "socp", mu_min=10, mu_max=100, points=3)
    assert [point.status for point in curve.points] == [Status.OPTIMAL] * 3
    assert len(tried) == 1


def test_the_tables_of_statuses_match_the_solvers_own():
    words = {name for name in dir(clarabel.SolverStatus) if not name.startswith("_")}
    assert words == clarabel_adapter.STATUSES.keys()
    assert {
        scs.SOLVED: Status.OPTIMAL,
        scs.SOLVED_INACCURATE: Status.INACCURATE,
        scs.UNBOUNDED: Status.UNBOUNDED,
        scs.INFEASIBLE: Status.INFEASIBLE,
        scs.UNBOUNDED_INACCURATE: Status.LIMIT,
        scs.INFEASIBLE_INACCURATE: Status.LIMIT,
    } == scs_adapter.STATUSES
