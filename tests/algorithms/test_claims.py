"""No claim is false, on random networks with breakers, shedding prices and large shifts."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.bounds import checked_solve
from opfcore.algorithms.bounds.infeasibility import explained
from opfcore.certificates.dual_bound import Checked, checked_bound, proves_infeasible
from opfcore.formulation.opf import formulate
from opfcore.formulation.rows import Multipliers
from opfcore.io import columns as col
from opfcore.io.columns import PD
from opfcore.io.demand import PG_FIXED
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.notes import note
from opfcore.relaxation.solution import Relaxed
from opfcore.relaxation.solve import solve_relaxation
from opfcore.report.findings import solution_sentence
from opfcore.report.notes import sentence
from tests.proofs.test_search import narrow_two_bus
from tests.relaxation.networks import random_case
from tests.relaxation.traits import with_shedding, with_shifts, with_substation

CASE30 = 576.8923
"""MATPOWER's cost, to its last printed digit."""
ROUNDING = 1e-10


def engineered(seed):
    """A case with shifts and ties, and the plain one whose optimum it shares."""
    plain, _ = random_case(seed, awkward=seed % 3 == 0)
    return with_substation(with_shifts(plain, seed), seed, 10.0 ** -(8 + seed % 3)), plain


def hard_case(seed):
    return with_shedding(engineered(seed)[0], 10.0 ** (4 + seed % 6), piecewise=seed % 4 == 1)


def spoiled(multipliers, size, random):
    def noisy(values):
        return values * (1 + size * random.normal(size=len(values)))

    rows = {name: noisy(values) for name, values in multipliers.rows.items()}
    return Multipliers(rows, noisy(multipliers.flows))


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_passes_a_verified_cost_and_the_sdp_bound_stays_close(seed):
    case, plain = hard_case(seed), engineered(seed)[1]
    point = opfcore.solve(case, bound="sdp")
    assert point.feasible and point.buses[0].price_per_mwh is not None
    assert point.cost == pytest.approx(opfcore.solve(plain, bound="sdp").cost, rel=1e-5)
    for cone in ("parabolic", "socp", "sdp"):
        found = opfcore.bound(case, cone)
        assert found.status != "infeasible"
        assert found.bound <= point.cost * (1 + ROUNDING)
    assert found.bound == pytest.approx(opfcore.bound(plain).bound, rel=1e-4)
    assert opfcore.bound(case, time_limit=1e-9).bound <= point.cost


@pytest.mark.parametrize("seed", range(6))
def test_spoiled_multipliers_only_lower_the_bound_and_never_prove_infeasibility(seed):
    formulation = formulate(network_of(hard_case(seed)))
    best = checked_solve.checked_solve(formulation, "sdp", "clarabel")
    solved, random = best.found.priced(formulation), np.random.default_rng(seed)
    for size in (1e-9, 1e-6, 1e-3, 1, 1e3):
        multipliers = spoiled(best.found.multipliers, size, random)
        assert checked_bound(solved, multipliers).value <= best.bound * (1 + 1e-5)
        assert not proves_infeasible(solved, multipliers)


@pytest.mark.parametrize("seed", range(3))
def test_a_solver_that_calls_a_feasible_case_infeasible_is_not_believed(seed):
    formulation = formulate(network_of(hard_case(seed)))
    honest = solve_relaxation(formulation, "socp", formulation.cost)
    word = note("solver_ended", solver="Clarabel", word="PrimalInfeasible")
    claim = Relaxed(opfcore.Status.INFEASIBLE, word, multipliers=honest.multipliers)
    found = explained(formulation, "socp", claim)
    assert found.status == "failed"
    assert sentence(found.ending).startswith("No point was found")


@pytest.mark.parametrize(
    ("price", "solver"),
    [(1e4, "clarabel"), (1e6, "clarabel"), (1e9, "clarabel"), (1e6, "cvxpy:clarabel")],
)
def test_a_shedding_price_leaves_the_bound_true_and_close(price, solver):
    found = opfcore.bound(with_shedding(opfcore.load_case("case30"), price), solver=solver)
    assert CASE30 * (1 - 1e-5) < found.bound < CASE30 + 5e-5


def test_the_solvers_objective_is_never_the_bound(monkeypatch):
    solve = checked_solve._solve
    monkeypatch.setattr(checked_solve, "_solve", lambda *a: replace(solve(*a), lower_bound=1e6))
    found = opfcore.bound("case30")
    assert found.bound < CASE30 + 5e-5
    assert "prove only this lower bound" in found.message


def test_a_shortfall_calls_the_demand_less_fixed_generation_the_net_load():
    heavy = opfcore.load_case("case9", edits="load*3")  # 945 MW, against a capacity of 820 MW
    bus, parts = heavy.bus.copy(), np.zeros((9, 4))
    parts[4, PG_FIXED] = 45
    bus[4, PD] -= 45
    case = replace(heavy, bus=bus, load_parts=parts)
    for result in (opfcore.bound(case), opfcore.dc(case)):
        assert "net load is 900 MW" in result.message


def test_a_generator_that_must_give_too_much_is_named_by_every_study():
    words = "must give at least 10 MW, but the net load is 1.749 MW"
    found = opfcore.solve("case1197")
    assert (found.status, words in found.notes[-1]) == ("infeasible", True)
    for result in (opfcore.bound("case1197"), opfcore.threshold("case1197", "socp")):
        assert (result.status, words in result.message) == ("infeasible", True)


def test_a_surplus_that_the_branches_could_lose_is_not_called_infeasible():
    case, _ = random_case(0)
    best = opfcore.solve(case, bound="none")
    gen = case.gen.copy()
    gen[:, col.PMIN] = [unit.pg_mw - 1e-4 for unit in best.generators]
    assert gen[:, col.PMIN].sum() > case.bus[:, col.PD].sum()
    assert opfcore.bound(replace(case, gen=gen)).status == "optimal"


def test_fixed_voltages_are_named_and_a_repair_is_not_promised():
    fixed = opfcore.bound(opfcore.load_case("case9", edits="vmin=1,vmax=1"), "socp")
    assert fixed.status == "infeasible" and "against a fixed value of 1" in fixed.message
    loaded = opfcore.bound(opfcore.load_case("case30", edits="load*1.1"))
    assert "branch 10 (6-8)" in loaded.message and "may not be enough" in loaded.message


def test_the_repair_that_solve_gives_is_enough():
    found = opfcore.solve(opfcore.load_case("case30", edits="load*1.1"))
    (change,) = found.reasons[-1].values["changes"]
    assert found.status == "infeasible" and change.values["element"] == "branch 10 (6-8)"
    text, rating = solution_sentence(found), f"{change.values['limit']:g}"
    assert "is infeasible" in text and f"a maximum of {rating} MVA" in text
    repaired = opfcore.load_case("case30", edits=f"load*1.1,rating@10={rating}")
    assert opfcore.solve(repaired, bound="none").feasible


def test_angles_past_half_a_turn_are_kept():
    case = with_shifts(random_case(1)[0], seed=1)
    found = opfcore.solve(case)
    angles = np.array([bus.va_deg for bus in found.buses])
    sending, receiving = case.branch[:, :2].astype(int).T - 1
    across = angles[sending] - angles[receiving]
    assert found.feasible and abs(across).max() > 180
    assert (case.branch[:, col.ANGMIN] < across).all()
    assert (across < case.branch[:, col.ANGMAX]).all()


def test_a_wide_angle_limit_that_binds_voids_the_theorems_and_the_thresholds_cost():
    case = opfcore.load_case("case9")
    branch = case.branch.copy()
    branch[7, col.ANGMAX] = 2
    case = replace(case, branch=branch)
    theory = opfcore.theory(case, start="solved")
    assert [theorem.verdict for theorem in theory.theorems] == ["fails", "fails"]
    assert "branch 8 (8-9)" in theory.theorems[0].hypotheses[-1].evidence
    found = opfcore.threshold(case)
    assert found.mu is not None and found.cost is None
    assert "the angle across branch 8" in found.message


def test_a_bound_above_the_cost_of_a_known_point_is_never_shown(monkeypatch):
    best = opfcore.solve("case9")
    solved = opfcore.load_case("case9").copy()
    solved.bus[:, [col.VM, col.VA]] = [(bus.vm, bus.va_deg) for bus in best.buses]
    solved.gen[:, [col.PG, col.QG]] = [(unit.pg_mw, unit.qg_mvar) for unit in best.generators]
    monkeypatch.setattr(checked_solve, "checked_bound", lambda *_: Checked(2 * best.cost))
    for found in (opfcore.solve("case9"), opfcore.bound(solved)):
        assert found.bound is None and "bound_withdrawn" in [each.code for each in found.reasons]


def shorted_line():
    """The unit must give 40 MW and there is no load: only a short circuit at bus 2 takes it."""
    bus = np.array(
        [[k, 3 if k == 1 else 1, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.05, 0.0] for k in (1, 2)]
    )
    bus[0, col.VMIN] = 0.95
    gen = np.array([[1.0, 0, 0, 300, -300, 1, 100, 1, 300, 40]])
    branch = np.array([[1.0, 2, 1, 1, 0, 0, 0, 0, 0, 0, 1, -360, 360]])
    return opfcore.Case("shorted", 100.0, bus, gen, branch)


def test_a_voltage_of_zero_is_feasible_for_every_check():
    point = OperatingPoint(np.array([1, 0j]), np.array([0.5]), np.array([0.5]))
    assert opfcore.solve(shorted_line(), start=point).verdict == "feasible"
    assert opfcore.solve(shorted_line()).verdict != "infeasible"


def test_automatic_mode_says_which_of_three_it_found():
    assert opfcore.solve("case9").verdict == "feasible"
    proven = opfcore.solve("case10ba")
    assert (proven.verdict, proven.cost) == ("infeasible", None)
    out_of_time = opfcore.solve("case9", time_limit=1e-9)
    assert (out_of_time.verdict, out_of_time.status) == ("undecided", "limit")


def test_rounds_that_reach_no_feasible_point_leave_no_cost_but_keep_their_own():
    found = opfcore.solve(narrow_two_bus(), rounds=2, bound="none")
    assert not found.feasible and found.verdict != "feasible"
    assert found.cost is None and found.status != "optimal"
    assert found.rounds[0].status == "optimal" and found.rounds[0].cost > 0
    at_fixed_mu = opfcore.solve(narrow_two_bus(), mu=10, rounds=1)
    assert (at_fixed_mu.verdict, at_fixed_mu.cost) == ("undecided", at_fixed_mu.rounds[0].cost)
