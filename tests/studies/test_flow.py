"""The power flow, against PYPOWER's runpf and pandapower's runpp."""

import copy
import json
from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runpf

import opfcore
from opfcore.cli.group import dispatch
from opfcore.io import columns as col


def by_pypower(case, bus=None, gen=None):
    tables = {"bus": case.bus if bus is None else bus, "gen": case.gen if gen is None else gen}
    data = {"version": "2", "baseMVA": case.base_mva, "branch": case.branch, **tables}
    found, converged = runpf(copy.deepcopy(data), ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    return found


def by_pypower_within_limits(case):
    """The loop of MATPOWER's manual around runpf, whose own fails on today's NumPy."""
    found = by_pypower(case)
    while True:
        bus, gen = found["bus"], found["gen"]
        within = np.clip(gen[:, col.QG], gen[:, col.QMIN], gen[:, col.QMAX])
        beyond = abs(gen[:, col.QG] - within) > 5e-6
        if not beyond.any():
            reference = case.bus[:, col.BUS_TYPE] == col.REF
            bus[:, col.VA] += case.bus[reference, col.VA] - bus[reference, col.VA]
            return found
        gen[:, col.QG] = within
        bus[np.isin(bus[:, col.BUS_I], gen[beyond, col.GEN_BUS]), col.BUS_TYPE] = col.PQ
        found = by_pypower(case, bus, gen)


def assert_same(ours, theirs):
    assert [bus.vm for bus in ours.buses] == pytest.approx(theirs["bus"][:, col.VM], abs=1e-7)
    assert [bus.va_deg for bus in ours.buses] == pytest.approx(theirs["bus"][:, col.VA], abs=1e-5)
    outputs = np.array([(unit.pg_mw, unit.qg_mvar) for unit in ours.generators])
    assert outputs == pytest.approx(theirs["gen"][:, [col.PG, col.QG]], abs=1e-4)
    assert [line.pf_mw for line in ours.branches] == pytest.approx(
        theirs["branch"][:, 13], abs=1e-4
    )


@pytest.mark.parametrize("name", ["case9", "case24_ieee_rts", "case89pegase", "case300"])
def test_it_equals_runpf(name):
    case = opfcore.load_case(name)
    assert_same(opfcore.flow(case), by_pypower(case))


@pytest.mark.parametrize("name", ["case14", "case39", "case118"])
def test_it_equals_runpf_with_reactive_limits(name):
    """On case14 the slack itself reaches a limit, and the next generator takes over."""
    case = opfcore.load_case(name)
    found = opfcore.flow(case, reactive_limits=True)
    assert_same(found, by_pypower_within_limits(case))
    assert "flow_held_at_limits" in [note.code for note in found.reasons]
    assert "reactive_power" not in [limit.kind for limit in found.violations]
    assert "reactive_power" in [limit.kind for limit in opfcore.flow(case).violations]


def test_two_reference_buses_both_keep_their_angle():
    case = opfcore.load_case("case9")
    bus = case.bus.copy()
    bus[2, [col.BUS_TYPE, col.VA]] = col.REF, 3.0
    case = replace(case, bus=bus)
    assert_same(opfcore.flow(case), by_pypower(case))


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("name", ["case14", "case24_ieee_rts", "create_cigre_network_mv"])
def test_it_equals_runpp(name, limits):
    """case24 has set points outside their limits, and the CIGRE grid shifts of 30 degrees."""
    networks = pytest.importorskip("pandapower.networks")
    from pandapower import runpp

    net = getattr(networks, name)()
    found = {bus.id: bus for bus in opfcore.flow(net, reactive_limits=limits).buses}
    runpp(net, enforce_q_lims=limits, calculate_voltage_angles=True, numba=False)
    ours = np.array([(found[index].vm, found[index].va_deg) for index in net.bus.index])
    assert ours == pytest.approx(net.res_bus[["vm_pu", "va_degree"]].to_numpy(), abs=1e-6)


def test_a_violated_rating_is_named_with_its_flow():
    case = opfcore.load_case("case9", edits="rating@1=50")
    found, branch = opfcore.flow(case), by_pypower(case)["branch"][0]
    (limit,) = found.violations
    assert (found.converged, found.feasible, limit.element) == (True, False, "branch 1 (1-4)")
    assert limit.value == pytest.approx(np.hypot(branch[13], branch[14]))


def test_a_failure_shows_no_point_and_says_what_to_try(capsys):
    assert dispatch(["flow", "case9", "--edit", "load*4", "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    assert (found["converged"], found["buses"], found["violations"]) == (False, [], [])
    assert "`solve`" in found["message"]
    assert "`loadability`" in found["message"]


def test_a_failure_from_reactive_limits_is_told_apart():
    found = opfcore.flow("case9", edits="qmax=1,qmin=0,load*1.5", reactive_limits=True)
    assert (found.converged, found.reasons[0].code) == (False, "flow_lacks_reactive_power")
