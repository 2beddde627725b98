"""The parts of each price, against PYPOWER's multipliers and finite differences of its flows."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runopf, runpf

import opfcore
from opfcore.io import columns as col

QUIET = ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-12)
STEP_MW = 0.01


def parts_of(solution):
    rows = [(b.energy_per_mwh, b.losses_per_mwh, b.congestion_per_mwh) for b in solution.buses]
    return np.array(rows).T


def answer_to_load(optimum, bus):
    """Per MW more load at a bus, by two power flows: the change of each table's entries."""
    flows = []
    for step in (STEP_MW, -STEP_MW):
        changed = deepcopy({key: optimum[key] for key in ("baseMVA", "bus", "gen", "branch")})
        changed["bus"][bus, col.PD] += step
        flow, converged = runpf(changed | {"version": "2"}, QUIET)
        assert converged
        ends = flow["branch"][:, [col.PF, col.PT]], flow["branch"][:, [col.QF, col.QT]]
        flows.append({"bus": flow["bus"], "gen": flow["gen"], "mva": np.hypot(*ends)})
    return {key: (flows[0][key] - flows[1][key]) / (2 * STEP_MW) for key in flows[0]}


def test_each_part_is_what_one_more_mw_costs_in_that_way():
    case = opfcore.load_case("case30")  # two ratings and a voltage limit bind
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    optimum = runopf({"version": "2", "baseMVA": case.base_mva, **tables}, QUIET)
    bus, gen, branch = optimum["bus"], optimum["gen"], optimum["branch"]
    solution = opfcore.solve(case, bound="none")
    energy, losses, congestion = parts_of(solution)

    assert energy == pytest.approx(bus[0, col.LAM_P], abs=1e-3)
    for row in (0, 7, 12, 24, 29):
        change = answer_to_load(optimum, row)
        extra_loss = change["gen"][:, col.PG].sum() - 1
        of_limits = (
            (branch[:, [col.MU_SF, col.MU_ST]] * change["mva"]).sum()
            + (bus[:, col.MU_VMAX] - bus[:, col.MU_VMIN]) @ change["bus"][:, col.VM]
            + (gen[:, col.MU_QMAX] - gen[:, col.MU_QMIN]) @ change["gen"][:, col.QG]
        )
        assert losses[row] == pytest.approx(bus[0, col.LAM_P] * extra_loss, abs=1e-3)
        assert congestion[row] == pytest.approx(of_limits, abs=2e-3)
    assert congestion[7] > 1 and losses[29] > 0.1
    prices = [each.price_per_mwh for each in solution.buses]
    assert energy + losses + congestion == pytest.approx(prices, abs=1e-9)


def test_without_limits_on_branches_or_load_buses_there_is_no_congestion():
    edits = "rating=0,vmax=1.5,vmin=0.5,qmin=-900,qmax=900,vmax@1=1,vmax@2=1,vmax@3=1"
    case = opfcore.load_case("case9", edits=f"{edits},tap@3=0.97,shift@5=2,gs@5=4")
    _, losses, congestion = parts_of(opfcore.solve(case, bound="none"))
    assert abs(losses).max() > 0.1
    assert congestion == pytest.approx(0, abs=1e-4)


def test_each_island_has_its_own_price_of_energy():
    case = opfcore.load_case("case9", edits="branch_on@4=0,pmin@3=0,pd@3=20")
    bus = case.bus.copy()
    bus[2, col.BUS_TYPE] = col.REF
    solution = opfcore.solve(replace(case, bus=bus), bound="none")
    energy, losses, _ = parts_of(solution)
    assert (energy[2], losses[2]) == (pytest.approx(2 * 0.1225 * 20 + 1, abs=1e-3), 0)
    assert np.delete(energy, 2) == pytest.approx(solution.buses[0].price_per_mwh)
