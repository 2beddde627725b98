"""The direct assembly and the certificate's shortcut against the paper's equations in CVXPY."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.certificates.dual_bound import checked_bound, proves_infeasible
from opfcore.formulation.opf import formulate
from opfcore.formulation.penalty import flat_start
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.reference.model import ReferenceModel
from opfcore.settings import CONES, PENALTIES, Settings
from opfcore.solvers.conic import cvxpy_adapter
from opfcore.solvers.control import time_limited
from tests.planted import planted
from tests.relaxation.networks import one_bus_case, random_case

CASE, _ = random_case(3, awkward=True)


def uneven_start(network):
    random, n = np.random.default_rng(1), len(network.buses)
    voltage = random.uniform(0.95, 1.05, n) * np.exp(1j * random.uniform(-0.2, 0.2, n))
    return OperatingPoint(voltage, random.uniform(0, 1, 3), random.uniform(-0.3, 0.3, 3))


@pytest.mark.parametrize("cone", CONES)
def test_bounds_agree(cone):
    expected = opfcore.bound(CASE, cone, solver="cvxpy:clarabel")
    assert expected.status == "optimal"
    assert opfcore.bound(CASE, cone).bound == pytest.approx(expected.bound, rel=1e-6)


@pytest.mark.parametrize("mu", [3, 3000])
@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("cone", CONES)
def test_penalized_solutions_agree(cone, penalty, mu):
    network = network_of(CASE)
    start, shape = uneven_start(network), {"alpha": 2, "eta": 0.3, "penalty": penalty}
    expected = ReferenceModel(network, cone, Settings(**shape), mu, start).solve()
    for way in ({}, {"refine": False}):
        point = PenalizedRelaxation(network, Settings(**shape, **way), start).solve(cone, mu)
        assert point.status == "optimal"
        assert point.cost == pytest.approx(network.cost(expected.state.dispatch), rel=5e-5)
        assert point.state.voltage == pytest.approx(expected.state.voltage, abs=1e-3)
        assert point.bus_gap == pytest.approx(expected.bus_gap, abs=5e-4)


@pytest.mark.parametrize("cone", CONES)
def test_scs_solves_the_same_program(cone):
    found = opfcore.bound("case9", cone, solver="scs")
    assert found.bound == pytest.approx(opfcore.bound("case9", cone).bound, rel=1e-5)
    settings = {"cone": cone, "mu": 100, "rounds": 1, "bound": "none"}
    by_scs = opfcore.solve("nesta_case5_pjm", solver="scs", **settings)
    by_clarabel = opfcore.solve("nesta_case5_pjm", **settings)
    assert by_scs.cost == pytest.approx(by_clarabel.cost, rel=1e-4)
    assert by_scs.rank_gap == pytest.approx(by_clarabel.rank_gap, rel=1e-2)


def through_cvxpy(case, cone="sdp", solver="cvxpy:clarabel"):
    network = network_of(case)
    return ReferenceModel(network, cone, Settings(solver=solver)).solve(), formulate(network)


@pytest.mark.parametrize("name", ["nesta_case5_pjm", "case9", "case14", "case30", "case30pwl"])
def test_the_sdp_converges_and_its_multipliers_prove_the_bound(name):
    found, formulation = through_cvxpy(opfcore.load_case(name))
    assert found.status == "optimal"
    proven = checked_bound(formulation, found.multipliers).value
    assert proven == pytest.approx(opfcore.bound(name).bound, rel=1e-6)


def test_an_inaccurate_solve_still_proves_a_bound(monkeypatch):
    monkeypatch.setitem(cvxpy_adapter._OPTIONS, "SCS", {"max_iters": 60, "eps": 1e-12})
    found, formulation = through_cvxpy(opfcore.load_case("case9"), solver="cvxpy:scs")
    assert found.status == "inaccurate"
    assert 0 < checked_bound(formulation, found.multipliers).value <= 5296.6865  # MATPOWER's cost


@pytest.mark.parametrize("cone", CONES)
def test_an_infeasible_solve_gives_a_certificate(cone):
    case = opfcore.load_case("case9")
    branch = case.branch.copy()
    branch[:, col.RATE_A] = 40  # two branches cannot then serve a load of 125 MW
    found, formulation = through_cvxpy(replace(case, branch=branch), cone)
    assert found.status == "infeasible"
    assert proves_infeasible(formulation, found.multipliers)


@pytest.mark.parametrize("cone", CONES)
def test_a_bus_without_branches_has_a_penalty(cone):
    network, settings = network_of(one_bus_case()), Settings(penalty="full")
    found = ReferenceModel(network, cone, settings, 10, flat_start(network)).solve()
    assert found.bus_gap == pytest.approx(0, abs=1e-5)
    assert network.cost(found.state.dispatch) == pytest.approx(1800, rel=1e-6)


def test_the_time_limit_reaches_the_solver(monkeypatch):
    monkeypatch.setattr(cvxpy_adapter, "seconds_left", lambda: 1e-3)
    assert through_cvxpy(opfcore.load_case("case30"))[0].status == "limit"


def test_no_solve_begins_after_the_time_limit():
    with time_limited(1e-9):
        found, _ = through_cvxpy(CASE)
    assert (found.status, found.ending.code, found.multipliers) == ("limit", "time_limit", None)


def test_ctrl_c_in_scs_is_an_interrupt_and_no_failure(monkeypatch):
    monkeypatch.setattr("scs.solve", lambda *_, **__: {"info": {"status_val": -5}})
    with pytest.raises(KeyboardInterrupt):
        through_cvxpy(CASE, solver="cvxpy:scs")


@pytest.mark.parametrize("cone", CONES)
def test_a_closed_breaker_gets_its_bound_through_cvxpy(cone):
    branch = CASE.branch.copy()
    branch[3, [col.BR_R, col.BR_X, col.BR_B]] = 0, 1e-8, 0
    branch[:, col.RATE_A] = 0
    case = replace(CASE, branch=branch)
    expected = opfcore.bound(case, cone).bound
    assert opfcore.bound(case, cone, solver="cvxpy:clarabel").bound == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize("cuts", [False, True])
def test_limits_on_current_and_cuts_agree(cuts):
    case = opfcore.load_case("nesta_case5_pjm")
    scale = np.zeros((len(case.branch), 2))
    scale[5] = 0.9  # the congested branch
    case = replace(case, current_scale=scale)
    found = opfcore.bound(case, solver="cvxpy:clarabel", cuts=cuts).bound
    assert found == pytest.approx(opfcore.bound(case, cuts=cuts).bound, rel=1e-6)
    assert found > 1.01 * opfcore.bound(case, "socp").bound


@pytest.mark.parametrize("seed", range(5))
def test_cuts_agree_on_planted_networks(seed):
    """Among them are phase shifts, and groups of rows that are empty."""
    case = planted(seed).case
    found = opfcore.bound(case, "socp", solver="cvxpy:clarabel", cuts=True).bound
    assert found == pytest.approx(opfcore.bound(case, "socp", cuts=True).bound, rel=1e-4)
