"""Automatic mode where a plain descent fails: far starts, wide angles, extreme prices, no time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import opfcore
from opfcore.algorithms import sizes
from opfcore.algorithms.feasibility.subnetwork import infeasible_subnetwork, least_violation
from opfcore.algorithms.rounds.automatic import automatic_cone
from opfcore.dashboard.work.estimates import solve_seconds
from opfcore.formulation.opf import formulate
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.nonlinear.local_solve import LocalSolver
from opfcore.nonlinear.program import OpfProgram
from opfcore.nonlinear.starts import default_start
from opfcore.report.findings import solution_sentence
from opfcore.report.notes.table import sentence
from opfcore.settings import Settings
from opfcore.solvers import control
from opfcore.solvers.nlp.restoration import restore


def two_buses(load, impedance, *, limits=(0.9, 1.1, 0.9, 1.1), shift=0, angles=(-360, 360)):
    """A generator at 1 $/MWh feeds a load in MVA over one branch."""
    bus = np.array(
        [
            [1.0, 3, 0, 0, 0, 0, 1, 1, 0, 220, 1, limits[1], limits[0]],
            [2, 1, load.real, load.imag, 0, 0, 1, 1, 0, 220, 1, limits[3], limits[2]],
        ]
    )
    gen = np.zeros((1, 21))
    gen[0, :10] = 1, 0, 0, 800, -800, 1, 100, 1, 800, 0
    branch = np.array([[1, 2, impedance.real, impedance.imag, 0, 0, 0, 0, 1, shift, 1, *angles]])
    return Case("two_buses", 100.0, bus, gen, branch, np.array([[2.0, 0, 0, 2, 1, 0]]))


def generation(load, impedance, sending, root):
    """In MW, by hand: u = |v2|^2 solves u^2 + (2 Re(z conj(s)) - |v1|^2) u + |z s|^2 = 0."""
    s = load / 100
    roots = np.roots(
        [1, 2 * (impedance * s.conjugate()).real - sending**2, abs(impedance * s) ** 2]
    )
    return load.real + 100 * impedance.real * abs(s) ** 2 / root(roots)


def test_a_case_that_is_feasible_only_past_the_nose():
    load, impedance = 350 - 360j, 0.04 + 0.2j
    case = two_buses(load, impedance, limits=(0.95, 1.05, 0.95, 1.02))
    found = opfcore.solve(case)
    assert (found.feasible, found.stopped) == (True, "converged")
    assert found.cost == pytest.approx(generation(load, impedance, 0.95, min), rel=1e-7)
    assert opfcore.solve(case, start=found, bound="none").cost == pytest.approx(found.cost)


def test_no_angle_limit_is_made_up():
    load, impedance = 50 + 10j, 0.01 + 0.1j
    found = opfcore.solve(two_buses(load, impedance, shift=150, angles=(-30, 360)))
    assert (found.feasible, found.tight) == (True, True)
    assert found.cost == pytest.approx(generation(load, impedance, 1.1, max), rel=1e-7)


@pytest.mark.parametrize("side", [1, -1])
def test_a_wide_angle_range_that_binds_is_held_but_not_called_tight(side):
    """A lossless branch carries 1.1^2 sin(5 degrees) / 0.1 p.u.; the rest costs 3 $/MWh."""
    case = two_buses(200 + 0j, 0.1j, angles=sorted([5 * side, -360 * side]))
    gen, branch = np.vstack([case.gen, case.gen]), case.branch.copy()
    gen[1, 0], branch[0, :2] = 2, [1, 2][::side]
    gencost = np.array([[2.0, 0, 0, 2, 1, 0], [2, 0, 0, 2, 3, 0]])
    found = opfcore.solve(replace(case, gen=gen, branch=branch, gencost=gencost))
    carried = 1210 * np.sin(np.radians(5))
    assert (found.feasible, found.tight, found.stopped) == (True, False, "converged")
    assert found.cost == pytest.approx(carried + 3 * (200 - carried), rel=1e-7)
    assert [bus.price_per_mwh for bus in found.buses] == pytest.approx([1, 3], rel=1e-5)


@pytest.mark.parametrize(
    "settings", [{"time_limit": 1e-9}, {"mu": 1e-3, "cone": "parabolic", "rounds": 1}]
)
def test_a_feasible_start_is_never_lost(settings):
    start = opfcore.solve("case9", bound="none", rounds=1)
    found = opfcore.solve("case9", start=start, bound="none", **settings)
    assert (found.feasible, found.tight, found.best_round) == (True, False, None)
    assert found.cost == start.cost
    assert "start_kept" in [reason.code for reason in found.reasons]
    assert "no round gave" in solution_sentence(found)


@pytest.mark.parametrize("mu", [None, 1e4])
@pytest.mark.parametrize("ticks", [3, 12, 20, 28])
def test_a_time_limit_is_called_a_time_limit(monkeypatch, mu, ticks):
    """The clock ticks whenever it is read, so the limit falls in a different step each time."""
    clock = iter(range(10**6))
    monkeypatch.setattr(control, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    found = opfcore.solve("case9", mu=mu, bound="none", time_limit=ticks)
    assert found.stopped == "time_limit"


def test_no_large_conic_solve_begins_just_before_the_limit():
    large = SimpleNamespace(buses=range(80000))
    assert sizes.has_time_for(large, "socp", penalized=True)
    with control.time_limited(10):
        assert not sizes.has_time_for(large, "socp", penalized=True)
        assert sizes.has_time_for(SimpleNamespace(buses=range(300)), "socp", penalized=True)


def test_a_long_local_solve_reports_its_progress(monkeypatch):
    monkeypatch.setattr(control, "_INTERVAL", 0.0)
    heard = []
    opfcore.solve("case9", bound="none", rounds=1, on_progress=heard.append)
    assert any(text.startswith("Local solve: iteration 2,") for text in heard)


def test_restoration_removes_most_of_the_violation():
    network = network_of(opfcore.load_case("case14"))
    formulation, start, n = formulate(network), default_start(network), len(network.buses)
    x = np.concatenate([np.random.default_rng(0).normal(0, 0.3, n), np.ones(n), start.dispatch])
    program = OpfProgram(formulation, penalizes_flows=False)
    program.aim_at(formulation.cost, x)

    def violation(at):
        return max_violation(network, formulation.point(program.polar.voltage(at), at[2 * n :]))

    assert violation(restore(program, x)) < 0.01 * violation(x)


def test_far_starts_reach_the_optimum():
    case = opfcore.load_case("pglib_opf_case14_ieee__sad")
    network = network_of(case)
    formulation, neutral = formulate(network), default_start(network)
    solver, costs = LocalSolver(formulation), []
    for seed in range(4):
        voltage = np.exp(1j * np.random.default_rng(seed).normal(0, 0.4, len(network.buses)))
        if found := solver.from_point(formulation.cost, replace(neutral, voltage=voltage)):
            costs.append(network.cost(found.state.dispatch))
    assert len(costs) >= 2
    assert costs == pytest.approx([case.best_known_cost] * len(costs), rel=1e-4)


def with_shedding(case, price, form):
    """As a generator at each load, with a linear or a piecewise cost, or as dispatchable loads."""
    bus, loaded = case.bus.copy(), case.bus[:, 2] > 0
    load, gen = bus[loaded, 2], np.zeros((loaded.sum(), case.gen.shape[1]))
    gen[:, 0], gen[:, 5:8], gen[:, 8] = bus[loaded, 0], (1, 100, 1), load
    costs = [[2, 0, 0, 2, price, 0, 0, 0] for _ in load]
    if form == "piecewise":
        costs = [[1, 0, 0, 2, 0, 0, mw, price * mw] for mw in load]
    if form == "load":
        gen[:, 8], gen[:, 9], bus[loaded, 2] = 0, -load, 0
        costs = [[2, 0, 0, 2, price, price * mw, 0, 0] for mw in load]
    own = np.pad(case.gencost, ((0, 0), (0, 8 - case.gencost.shape[1])))
    return replace(case, bus=bus, gen=np.vstack([case.gen, gen]), gencost=np.vstack([own, costs]))


@pytest.mark.parametrize(
    ("price", "form"),
    [(1e4, "load"), (1e6, "linear"), (1e9, "linear"), (1e9, "piecewise"), (1e9, "load")],
)
def test_shedding_that_is_not_needed_changes_nothing(price, form):
    found = opfcore.solve(with_shedding(opfcore.load_case("case30"), price, form), bound="socp")
    assert found.stopped == "converged"
    assert found.cost == pytest.approx(576.8923, rel=1e-6)  # MATPOWER, without shedding
    assert found.buses[0].price_per_mwh == pytest.approx(3.662, abs=1e-3)


def test_shedding_that_is_needed_sets_the_price():
    case = two_buses(200 + 0j, 0.1j, angles=(-3, 3))
    shedding = with_shedding(case, 1e9, "linear")
    shedding.gen[1, 3:5] = 800, -800
    found = opfcore.solve(shedding, bound="none")
    assert found.cost == pytest.approx(1e9 * (200 - 1210 * np.sin(np.radians(3))), rel=1e-6)
    assert found.buses[1].price_per_mwh == pytest.approx(1e9, rel=1e-6)


def test_a_large_network_is_not_given_to_the_conic_solver_as_an_sdp():
    large = SimpleNamespace(buses=range(1354))
    assert automatic_cone(large, Settings()) == "sdp"
    for settings in (Settings(solver="scs"), Settings(method="conic"), Settings(refine=False)):
        assert automatic_cone(large, settings) == "socp"
    quick, slow = (
        solve_seconds(large, {"solver": solver, "rounds": 200, "bound": "none"})
        for solver in ("auto", "scs")
    )
    assert quick < 5 < 60 < slow


@pytest.mark.parametrize(("rating", "infeasible"), [(0.5, True), (2.0, False)])
def test_a_small_part_proves_a_large_network_infeasible(rating, infeasible):
    """A feeder of 300 buses with a load of 1 MW at its far end, behind one rated branch."""
    case = two_buses(0j, 1e-4 + 1e-3j)
    bus, branch = np.repeat(case.bus, [1, 299], axis=0), np.repeat(case.branch, 299, axis=0)
    bus[:, 0], bus[-1, 2] = np.arange(1, 301), 1
    branch[:, 0], branch[:, 1], branch[-1, 5] = bus[:-1, 0], bus[1:, 0], rating
    case = replace(case, bus=bus, branch=branch)
    worst, miss = least_violation(network_of(case))
    verdict = infeasible_subnetwork(case, worst)
    assert (verdict is not None) == infeasible
    if verdict:
        assert "branch 299" in sentence(verdict.ending)
        assert "branch 299" in sentence(miss)
