"""Ctrl-C in the middle of a solve for a bound."""

import signal

import pytest
import scs

from opfcore.solvers.conic import clarabel_adapter

CASE30 = 576.8923


@pytest.fixture
def ctrl_c_in_clarabel(monkeypatch):
    within_tolerance, steps = clarabel_adapter._within_tolerance, iter(range(1000))

    def interrupting(info):
        if next(steps) == 6:
            signal.raise_signal(signal.SIGINT)
        return within_tolerance(info)

    monkeypatch.setattr(clarabel_adapter, "_within_tolerance", interrupting)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def test_bound_prints_what_is_proven_so_far(command, ctrl_c_in_clarabel):
    ended = command("bound case30 --json")
    assert (ended.status, ended.json["status"]) == (130, "limit")
    assert 0.95 * CASE30 < ended.json["bound"] < CASE30


def test_solve_keeps_the_bound_with_its_status(command, ctrl_c_in_clarabel):
    ended = command("solve case30")
    assert ended.status == 130
    assert "(SDP, solver status limit)" in ended.out and "Proven gap" in ended.out


@pytest.mark.parametrize("solver", ["scs", "cvxpy:scs"])
def test_scs_reports_ctrl_c_as_a_status_which_ends_the_command(command, monkeypatch, solver):
    solve = scs.SCS.solve

    def interrupted(self, *args, **kwargs):
        raw = solve(self, *args, **kwargs)
        raw["info"]["status_val"] = scs.SIGINT
        return raw

    monkeypatch.setattr(scs.SCS, "solve", interrupted)
    assert command(f"bound two_bus --cone socp --solver {solver}").status == 130
