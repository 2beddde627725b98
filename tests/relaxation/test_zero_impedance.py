"""Closed breakers and bus ties, against Kirchhoff's laws by hand and against a merged network."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.storage.exports.results import export_bytes
from opfcore.storage.exports.start import read_start
from tests.relaxation.traits import with_substation

CASE9 = 5296.6862
"""MATPOWER's cost."""


def triangle(impedance, rating=0.0):
    """Bus 1 sells at 10 $/MWh, and bus 2 at 30. Two thirds of what 1 sends to 2 go directly."""
    bus = np.tile([0.0, 1, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], (3, 1))
    bus[:, col.BUS_I], bus[0, col.BUS_TYPE], bus[1, col.PD] = (1, 2, 3), 3, 900
    gen = np.zeros((2, 21))
    gen[:, :10] = [[number, 0, 0, 50, -50, 1, 100, 1, 1000, 0] for number in (1, 2)]
    branch = np.tile([0, 0, 0, impedance, 0, 0, 0, 0, 0, 0, 1, -360, 360], (3, 1))
    branch[:, :2], branch[0, col.RATE_A] = [(1, 2), (1, 3), (2, 3)], rating
    return Case(
        "triangle", 100.0, bus, gen, branch, np.array([[2.0, 0, 0, 2, c, 0] for c in (10, 30)])
    )


@pytest.mark.parametrize("impedance", [5e-7, 1e-8, 1e-10])
def test_a_rated_tie_in_a_loop_binds_as_by_hand(impedance):
    found = opfcore.solve(triangle(impedance, rating=400))
    assert (found.feasible, found.stopped) == (True, "converged")
    assert [branch.pf_mw for branch in found.branches] == pytest.approx([400, 200, -200], abs=1e-2)
    assert [bus.price_per_mwh for bus in found.buses] == pytest.approx([10, 30, 20], rel=1e-4)
    assert found.cost == pytest.approx(600 * 10 + 300 * 30, rel=1e-6)
    assert found.gap_percent < 0.01


def test_ties_that_cannot_carry_the_load_are_proven_infeasible():
    case = triangle(1e-10, rating=400)
    case.gen[1, col.PMAX] = 100
    found = opfcore.bound(case)
    assert found.status == "infeasible" and "the flow on branch 1" in found.message


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("options", [{}, {"mu": 100, "method": "conic", "cone": "socp"}])
def test_a_substation_costs_what_its_one_bus_does(seed, options):
    found = opfcore.solve(with_substation(opfcore.load_case("case9"), seed, 1e-10), **options)
    assert found.feasible and found.tight
    assert (found.cost, found.bound) == pytest.approx((CASE9, CASE9), rel=1e-5)


def test_a_solver_behind_cvxpy_gets_the_restated_problem():
    case = with_substation(opfcore.load_case("case9"), 0, 1e-10)
    assert opfcore.bound(case, solver="cvxpy:clarabel").bound == pytest.approx(CASE9, rel=1e-5)


def test_the_check_sees_a_drop_or_an_output_that_is_wrong():
    network = network_of(case := triangle(1e-10))
    state = opfcore.solve(case, bound="none").state
    assert max_violation(network, state) < 1e-8
    turned = replace(state, voltage=state.voltage * np.exp([0, 0, 1e-12j]))
    assert max_violation(network, turned) > 1e-3
    assert max_violation(network, replace(state, p=state.p + np.array([0, 1e-5]))) > 9e-6


def test_the_check_sees_a_tie_above_its_rating():
    state = opfcore.solve(triangle(1e-10), bound="none").state
    rated = network_of(triangle(1e-10, rating=599.999))
    assert max_violation(rated, state) == pytest.approx(1e-5, rel=0.05)


def test_an_exported_point_is_still_feasible(tmp_path):
    case = with_substation(opfcore.load_case("case9"), 1, 1e-10)
    (tmp_path / "solved.json").write_bytes(export_bytes(case, opfcore.solve(case), "json"))
    assert max_violation(network_of(case), read_start(tmp_path / "solved.json", case)) < 1e-6
