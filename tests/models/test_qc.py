"""The QC relaxation against PGLib-OPF's published gaps, and against points known to be feasible."""

import json
from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.cli import run
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.network.loops import angle_links, largest_swings
from opfcore.relaxation import extension
from tests.relaxation.networks import one_bus_case, random_case


@pytest.mark.parametrize(
    ("name", "published"),  # PGLib-OPF v23.07, BASELINE.md
    [
        ("case3_lmbd", 1.22),
        ("case3_lmbd__api", 5.63),
        ("case5_pjm__sad", 0.99),
        ("case24_ieee_rts__sad", 2.93),
        ("case30_ieee__sad", 5.94),
        ("case118_ieee", 0.79),
        ("case179_goc__sad", 1.01),  # it has a loop of 36 branches
    ],
)
def test_gaps_match_the_published_ones(name, published):
    case = opfcore.load_case(f"pglib_opf_{name}")
    found = opfcore.bound(case, model="qc")
    assert (found.cone, found.status, found.message) == ("qc", "optimal", "")
    assert 100 * (1 - found.bound / case.best_known_cost) == pytest.approx(published, abs=0.03)


def with_angle_limits(seed):
    """Narrow and lopsided ones, which the known feasible point of `random_case` obeys."""
    case, cost = random_case(seed, awkward=True)
    branch = case.branch.copy()
    limits = np.random.default_rng(seed).uniform([-25, 9.2], [-9.2, 25], (len(branch), 2))
    branch[:, [col.ANGMIN, col.ANGMAX]] = limits
    return replace(case, branch=branch), cost


@pytest.mark.parametrize("seed", range(5))
def test_it_lies_between_socp_and_a_verified_cost(seed):
    case, known = with_angle_limits(seed)
    solved, socp = opfcore.solve(case, bound="none"), opfcore.bound(case, "socp").bound
    assert solved.feasible
    found = opfcore.bound(case, model="qc").bound
    assert socp * (1 - 1e-6) <= found <= min(known, solved.cost * (1 + 1e-8))


@pytest.mark.parametrize("noise", [1e-6, 1e-2, 10])
def test_spoiled_multipliers_only_lower_the_bound(noise, monkeypatch):
    case, solve = "pglib_opf_case5_pjm__sad", extension.solve_program
    best = opfcore.bound(case, model="qc").bound

    def spoiled(program, solver):
        found = solve(program, solver)
        errors = np.random.default_rng(0).normal(0, noise, len(found.duals))
        return replace(found, duals=found.duals + errors, lower_objective=1e9)

    monkeypatch.setattr(extension, "solve_program", spoiled)
    assert opfcore.bound(case, model="qc").bound < best


@pytest.mark.parametrize("solver", ["scs", "cvxpy:clarabel"])
def test_other_solvers_agree(solver):
    case = "pglib_opf_case3_lmbd__sad"
    expected = opfcore.bound(case, model="qc").bound
    assert opfcore.bound(case, model="qc", solver=solver).bound == pytest.approx(expected, rel=1e-5)


def test_a_case_without_angle_limits_is_told_so():
    found = opfcore.bound("case9", model="qc")
    assert "no angle limits" in found.message
    assert found.bound == pytest.approx(opfcore.bound("case9", "socp").bound, rel=1e-6)
    assert opfcore.bound(one_bus_case(), model="qc").bound == pytest.approx(1800, rel=1e-6)


def test_it_proves_infeasible_what_socp_cannot():
    """The three angle ranges around the triangle cannot add up to zero."""
    case = opfcore.load_case("pglib_opf_case3_lmbd")  # its branches are 1-3, 3-2 and 1-2
    branch = case.branch.copy()
    branch[:, col.RATE_A] = 0
    branch[:, [col.ANGMIN, col.ANGMAX]] = [5, 30], [-4, 30], [-30, 0]
    case = replace(case, branch=branch)
    assert opfcore.bound(case, "socp").bound is not None
    found = opfcore.bound(case, model="qc")
    assert found.status == "infeasible" and "QC" in found.message


@pytest.mark.parametrize(("buses", "linked"), [(11, 11), (13, 12)])
def test_a_loop_that_can_hold_a_whole_turn_is_left_open(buses, linked):
    ring = np.column_stack([np.arange(buses), (np.arange(buses) + 1) % buses])
    links = angle_links(buses, ring, np.zeros(buses), np.full(buses, np.radians(30)))
    assert links.linked.sum() == linked


def test_shifts_that_add_up_to_a_whole_turn_close_their_loop():
    ring, centres = np.array([[0, 1], [1, 2], [2, 0]]), np.radians([150, 210, 0])
    links = angle_links(3, ring, centres, np.full(3, 0.5))
    assert links.linked.all() and links.offset == pytest.approx(0, abs=1e-12)


def test_the_command(capsys):
    assert run(["bound", "case9", "--model", "qc", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cone"] == "qc"
    assert run(["bound", "case9", "--model", "qc"]) == 0
    assert "no angle limits" in "".join(capsys.readouterr())
    assert run(["bound", "case9", "--model", "dc"]) == 2
    assert run(["bound", "case9", "--model", "qc", "--cone", "socp"]) == 2


@pytest.mark.parametrize("name", ["case24_ieee_rts__api", "case30_ieee__sad", "case89_pegase"])
def test_no_solved_angle_swings_further_than_is_implied(name):
    case = opfcore.load_case(f"pglib_opf_{name}")
    network, voltage = network_of(case), opfcore.solve(case, bound="none").state.voltage
    branches, implied = network.branches, largest_swings(network)
    angles = np.angle(voltage[branches.from_bus] / voltage[branches.to_bus])
    assert (abs(angles) <= implied + 1e-6).all()
    assert (implied < 0.9 * branches.angle_max).any()
