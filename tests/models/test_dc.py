"""The DC model against PYPOWER's `rundcopf`, and its AC power flow against `runpf`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, rundcopf, runpf

import opfcore
from opfcore.approximation import dc
from opfcore.cli import run
from opfcore.io import columns as col
from opfcore.solvers.conic.program import ConicSolution
from opfcore.solvers.status import Status
from tests.relaxation.networks import one_bus_case, random_case

QUIET = ppoption(VERBOSE=0, OUT_ALL=0, PDIPM_GRADTOL=1e-9, PDIPM_COMPTOL=1e-9, PDIPM_COSTTOL=1e-10)


def for_pypower(case):
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    return {"version": "2", "baseMVA": case.base_mva, **tables}


def changed(case, table, rows, column, value):
    values = getattr(case, table).copy()
    values[rows, column] = value
    return replace(case, **{table: values})


def awkward(seed=3):
    """A shifter with a tap, a capacitive line, a reversed parallel line, shunts and ratings."""
    return random_case(seed, awkward=True)[0]


def two_islands():
    one, other = opfcore.load_case("case9"), awkward()
    other = changed(other, "bus", slice(None), col.BUS_I, other.bus[:, 0] + 20)
    other = changed(other, "gen", slice(None), col.GEN_BUS, other.gen[:, 0] + 20)
    other = changed(other, "branch", slice(None), slice(2), other.branch[:, :2] + 20)
    names = ("bus", "gen", "branch", "gencost")
    return replace(one, **{k: np.vstack([getattr(one, k), getattr(other, k)]) for k in names})


def with_reactive_costs():
    case = opfcore.load_case("case9")
    return replace(case, gencost=np.vstack([case.gencost, case.gencost]))


CASES = {
    "awkward": awkward,
    "congested": lambda: opfcore.load_case("nesta_case5_pjm"),
    "piecewise": lambda: changed(opfcore.load_case("case30pwl"), "branch", 0, col.RATE_A, 15),
    "angle limit": lambda: changed(opfcore.load_case("case9"), "branch", 6, col.ANGMIN, -3),
    "shift of 210": lambda: changed(opfcore.load_case("case9"), "branch", 3, col.SHIFT, 210),
    "branch out": lambda: changed(opfcore.load_case("case9"), "branch", 4, col.BR_STATUS, 0),
    "islands": two_islands,
    "reactive costs": with_reactive_costs,
    "large": lambda: opfcore.load_case("case89pegase"),
}


@pytest.mark.parametrize("name", CASES)
def test_cost_prices_angles_and_flows_equal_pypower(name):
    case = CASES[name]()
    found, expected = opfcore.dc(case), rundcopf(for_pypower(case), QUIET)
    assert expected["success"]
    assert found.cost == pytest.approx(expected["f"], rel=1e-7)
    prices = [bus.price_per_mwh for bus in found.buses]
    assert prices == pytest.approx(expected["bus"][:, col.LAM_P], abs=1e-3)
    if name not in ("piecewise", "large"):  # there, equal slopes leave the dispatch open
        angles, flows = [bus.va_deg for bus in found.buses], [x.pf_mw for x in found.branches]
        assert angles == pytest.approx(expected["bus"][:, col.VA], abs=1e-3)
        assert flows == pytest.approx(expected["branch"][:, col.PF], abs=1e-2)


@pytest.mark.parametrize("name", ["case14", "case30", "case39"])
def test_violations_are_those_of_pypowers_power_flow(name):
    case = opfcore.load_case(name)
    found = opfcore.dc(case)
    dispatched = changed(case, "gen", slice(None), col.PG, [x.pg_mw for x in found.generators])
    flow, converged = runpf(for_pypower(dispatched), QUIET)
    bus, gen, branch = flow["bus"], flow["gen"], flow["branch"]
    loads = np.maximum(*(np.hypot(branch[:, k], branch[:, k + 1]) for k in (col.PF, col.PT)))
    ranges = {
        "voltage": (bus[:, col.VMIN], bus[:, col.VM], bus[:, col.VMAX]),
        "active_power": (gen[:, col.PMIN], gen[:, col.PG], gen[:, col.PMAX]),
        "reactive_power": (gen[:, col.QMIN], gen[:, col.QG], gen[:, col.QMAX]),
        "flow": (0, loads * (branch[:, col.RATE_A] > 0), branch[:, col.RATE_A]),
    }
    expected = {
        (kind, index): value[index]
        for kind, (low, value, high) in ranges.items()
        for index in np.flatnonzero(np.maximum(low - value, value - high) > 1e-4)
    }
    assert converged and expected and found.ac_feasible is False
    assert {(x.kind, x.index): x.value for x in found.ac_violations} == pytest.approx(expected)
    assert found.ac_losses_mw == pytest.approx(branch[:, [col.PF, col.PT]].sum())


@pytest.mark.parametrize("solver", ["clarabel", "scs", "cvxpy:clarabel"])
def test_one_bus_by_hand(solver):
    found = opfcore.dc(one_bus_case(), solver=solver)
    assert (found.cost, found.buses[0].price_per_mwh) == pytest.approx((1800, 30), rel=1e-6)
    assert found.ac_feasible


def test_a_price_that_is_never_paid_changes_nothing():
    case = opfcore.load_case("case9")
    shedding = changed(case, "gencost", slice(None), slice(col.COST, None), [0, 1e8, 0])
    shedding = changed(shedding, "gen", slice(None), col.PMIN, 0)
    both = {k: np.vstack([getattr(case, k), getattr(shedding, k)]) for k in ("gen", "gencost")}
    assert opfcore.dc(replace(case, **both)).cost == pytest.approx(opfcore.dc(case).cost, rel=1e-6)


def test_a_closed_breaker_carries_its_flow():
    case = changed(opfcore.load_case("case9"), "branch", 0, col.BR_X, 1e-10)
    found = opfcore.dc(case)
    assert found.branches[0].pf_mw == pytest.approx(found.generators[0].pg_mw)
    assert found.ac_feasible is not None


def test_a_limit_on_current_counts_as_a_rating_at_one_per_unit():
    case = opfcore.load_case("nesta_case5_pjm")
    by_current = replace(case, current_scale=np.ones((len(case.branch), 2)))
    assert opfcore.dc(by_current).cost == pytest.approx(opfcore.dc(case).cost, rel=1e-7)


def test_an_infeasible_dc_model_says_nothing_of_the_ac_case():
    case = "pglib_opf_case14_ieee__sad"  # PGLib-OPF lists an AC cost for it, and no DC cost
    found = opfcore.dc(case)
    assert (found.status, found.cost, found.ac_feasible) == ("infeasible", None, None)
    assert "does not show that the AC case is infeasible" in found.message


def test_too_much_load_is_named():
    found = opfcore.dc(opfcore.load_case("case9", edits="load*3"))
    assert found.status == "infeasible"
    assert "945 MW, but the generators can supply at most 820 MW" in found.message


@pytest.mark.parametrize("seed", range(3))
def test_a_solvers_word_is_no_proof_of_infeasibility(seed, monkeypatch):
    def lying(program, _):
        duals = np.random.default_rng(seed).uniform(0, 1, len(program.offset))
        ending = opfcore.Note("solver_ended", {"solver": "It", "word": "infeasible"})
        return ConicSolution(Status.INFEASIBLE, ending, duals=duals)

    monkeypatch.setattr(dc, "solve_program", lying)
    found = opfcore.dc("case9")
    assert found.status == "failed"
    assert "not proven" in found.message


def test_a_power_flow_without_solution_is_no_verdict():
    found = opfcore.dc(changed(opfcore.load_case("case9"), "bus", 4, col.QD, 2000))
    assert found.cost is not None and found.ac_feasible is None
    assert "found no solution" in found.message


def test_the_command(capsys):
    assert run(["dc", "case9", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["status"] == "optimal" and "bound" not in printed
    assert (len(printed["buses"]), len(printed["generators"])) == (9, 3)
    assert run(["dc", "case30"]) == 0
    assert "not a lower bound" in capsys.readouterr().out
    assert run(["dc", "case9", "--edit", "load*3"]) == 1


def test_the_end_of_a_dc_line_never_supplies_the_losses():
    line = np.array([[5.0, 1, 1, 0, 0, 0, 0, 1, 1, 10, 40, -50, 50, -50, 50, 1, 0.02]])
    case = replace(opfcore.load_case("case9"), dcline=line, dc_lines=True)
    found = opfcore.dc(case)
    # It sends its least, 10 MW, and loses 1 MW and 2% of that.
    assert sum(unit.pg_mw for unit in found.generators) == pytest.approx(315 + 1.2, abs=1e-4)
    assert "rule" not in [limit.kind for limit in found.ac_violations]
