"""No claim is false, on random networks with breakers, shedding prices and large shifts."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.bounds import checked_solve
from opfcore.algorithms.bounds.infeasibility import explained
from opfcore.certificates.dual_bound import checked_bound, proves_infeasible
from opfcore.formulation.opf import formulate
from opfcore.formulation.rows import Multipliers
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.notes import note
from opfcore.relaxation.rescaled import as_solved, conic_relaxation
from opfcore.relaxation.solution import Relaxed
from opfcore.report.findings import solution_sentence
from opfcore.report.notes import sentence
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
    solved, random = as_solved(formulation), np.random.default_rng(seed)
    for size in (1e-9, 1e-6, 1e-3, 1, 1e3):
        multipliers = spoiled(best.found.multipliers, size, random)
        assert checked_bound(solved, multipliers).value <= best.bound * (1 + 1e-5)
        assert not proves_infeasible(solved, multipliers)


@pytest.mark.parametrize("seed", range(3))
def test_a_solver_that_calls_a_feasible_case_infeasible_is_not_believed(seed):
    formulation = formulate(network_of(hard_case(seed)))
    honest = conic_relaxation(formulation, "socp", False).solve(formulation.cost, "clarabel")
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


def test_a_generator_that_must_give_too_much_is_named_by_every_study():
    words = "must give at least 10 MW, but the load is 1.749 MW"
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
