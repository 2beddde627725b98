"""The kinds of case that a search must close, and the ways in which it must not spin."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from pypower.api import ext2int, makeYbus

import opfcore
from opfcore.algorithms.feasibility.subnetwork import least_violation
from opfcore.algorithms.proving import node_bound
from opfcore.certificates.dual_bound import checked_bound
from opfcore.certificates.proof import formulation_of_proofs
from opfcore.formulation.box import Box
from opfcore.formulation.box_rows import within
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.network.zero_impedance import zero_impedance_groups
from opfcore.relaxation.node.dense import DenseRelaxation
from opfcore.relaxation.solve import solve_relaxation
from opfcore.solvers import control
from tests.planted import planted


def closed(case, tmp_path, **settings):
    found = opfcore.prove(case, proof=tmp_path / "p.json", time_limit=60, **settings)
    assert found.verdict == "optimal"
    assert opfcore.verify(case, tmp_path / "p.json", exact=True).bound == found.bound
    return found


def with_bus_cuts_by_cvxpy(case):
    """The SDP with a cut on each bus's current and the cost cuts, from PYPOWER's admittances."""
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    ppc, base = ext2int({"version": "2", "baseMVA": case.base_mva, **tables}), case.base_mva
    bus, gen, costs = ppc["bus"], ppc["gen"], ppc["gencost"][:, col.COST :]
    y, n = makeYbus(base, bus, ppc["branch"])[0].toarray(), len(bus)
    # The matrix is in a basis where currents and voltages have like sizes, or no solver converges.
    basis = np.linalg.inv(np.linalg.cholesky(np.eye(n) + y.conj().T @ y).conj().T)
    matrix, squares = cp.Variable((n, n), hermitian=True), cp.Variable(len(gen))
    lifted = basis @ matrix @ basis.conj().T
    w, s = cp.real(cp.diag(lifted)), cp.diag(lifted @ y.conj().T)
    current, powers = cp.real(cp.diag(y @ lifted @ y.conj().T)), (cp.real(s), cp.imag(s))
    low, high, at = bus[:, col.VMIN] ** 2, bus[:, col.VMAX] ** 2, gen[:, col.GEN_BUS].astype(int)
    rows, chords, ranges = [matrix >> 0, low <= w, w <= high], [], []
    columns = (col.PD, col.PMIN, col.PMAX), (col.QD, col.QMIN, col.QMAX)
    for power, (load, *limits) in zip(powers, columns, strict=True):
        least, most = ((np.bincount(at, gen[:, k], n) - bus[:, load]) / base for k in limits)
        a, b = np.minimum(least / low, least / high), np.maximum(most / low, most / high)
        rows += [least <= power, power <= most]
        chords.append(cp.multiply(a + b, power) - cp.multiply(a * b, w))
        ranges.append((a[at], b[at]))
    p, (a, b) = powers[0][at], ranges[0]
    rows += [current <= sum(chords) + 1e-6, cp.square(p) <= squares]
    for k, x in ((low[at], a), (high[at], b)):
        envelope = cp.multiply(k, (current - chords[1])[at]) + cp.multiply(k * x**2, w[at] - k)
        rows.append(envelope <= squares)
    cost = base**2 * costs[:, 0] @ squares + base * costs[:, 1] @ p + costs[:, 2].sum()
    return cp.Problem(cp.Minimize(cost / 1e3), rows).solve(solver="CLARABEL") * 1e3


@pytest.mark.filterwarnings("ignore")
def test_the_bound_with_the_cuts_of_buses_is_that_of_a_plain_cvxpy_model():
    case = opfcore.load_case("case9mod")
    branch = case.branch.copy()
    branch[:, col.RATE_A] = 0
    case = replace(case, branch=branch)
    plain, with_cuts = opfcore.prove(case, gap=1).history[:2]
    assert with_cuts.bound == pytest.approx(with_bus_cuts_by_cvxpy(case), rel=2e-4)
    assert with_cuts.bound > 1.05 * plain.bound


def test_a_voltage_without_a_floor_closes_by_limits_on_voltages(tmp_path):
    case = opfcore.load_case("nesta_case5_pjm")
    bus = case.bus.copy()
    bus[:, col.VMIN] = 0
    found = closed(replace(case, bus=bus), tmp_path)
    assert found.cost <= 17551.9 and any(step.buses for step in found.history)


def test_an_optimum_at_the_end_of_a_wide_angle_range_closes_by_a_split(tmp_path):
    """The cheap unit sends |v|^2 sin(angle) / x, so 10 degrees let it send 0.1736 / 0.5 p.u."""
    bus = [
        [k, kind, load, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1] for k, kind, load in ((1, 3, 0), (2, 2, 90))
    ]
    gen = [[k, 0, 0, 500, -500, 1, 100, 1, 200, 0] for k in (1, 2)]
    tables = {
        "bus": bus,
        "gen": gen,
        "branch": [[1, 2, 0, 0.5, 0, 0, 0, 0, 0, 0, 1, -178, 10]],
        "gencost": [[2, 0, 0, 2, price, 0] for price in (10, 30)],
    }
    case = {"version": "2", "baseMVA": 100} | {k: np.array(v, float) for k, v in tables.items()}
    found, sent = closed(case, tmp_path), 100 * np.sin(np.radians(10)) / 0.5
    assert found.cost == pytest.approx(10 * sent + 30 * (90 - sent), rel=1e-5)
    assert "splitting" in [step.stage for step in found.history]


@pytest.mark.parametrize("seed", range(4))
def test_missing_limits_with_piecewise_costs_close(seed, tmp_path):
    example = planted(seed, ["missing_limits", "piecewise_costs", "reactive_costs", "shifts"])
    assert closed(example.case, tmp_path).bound <= example.cost


@pytest.mark.parametrize("seed", [301, 314, 244])
def test_an_optimum_at_a_voltage_of_zero_is_found_and_proven(seed, tmp_path):
    example = planted(seed)
    found = closed(example.case, tmp_path)
    assert found.cost <= example.cost and abs(found.state.voltage).min() < 1e-6


@pytest.mark.parametrize("seed", [20, 144, 379])
def test_zero_impedance_branches_without_a_limit_on_their_current_close(seed, tmp_path):
    example = planted(seed)
    found = opfcore.prove(example.case, proof=tmp_path / "p.json", time_limit=60)
    assert found.verdict == "optimal" and found.bound <= example.cost
    assert opfcore.verify(example.case, tmp_path / "p.json").bound == found.bound


def test_a_dc_line_into_the_bus_of_an_unlimited_unit_closes(tmp_path):
    example = planted(288)
    assert closed(example.case, tmp_path).bound <= example.cost


@pytest.mark.parametrize("limit", [99.0, 1e6, np.inf])
def test_a_huge_voltage_limit_closes_like_a_missing_one(limit, tmp_path):
    """PYPOWER's optimum of case9 is 5296.69, and a wider limit cannot raise it."""
    case = opfcore.load_case("case9")
    bus = case.bus.copy()
    bus[3:, col.VMAX] = limit
    assert closed(replace(case, bus=bus), tmp_path).bound <= 5296.69


def test_a_cost_of_nearly_zero_closes_by_an_absolute_gap(tmp_path):
    case = opfcore.load_case("case9")
    gen, gencost = case.gen.copy(), np.array([[2.0, 0, 0, 2, price, 0] for price in (0, 0, 90)])
    gen[:, col.PMIN] = 0
    found = closed(replace(case, gen=gen, gencost=gencost), tmp_path)
    assert abs(found.cost) < 1e-3 and found.gap_percent <= 0.01


def test_the_nearest_miss_is_found_with_zero_impedance_branches_too():
    example = planted(1, ["zero_impedance"])
    overloaded = opfcore.load_case(example.case, edits="load*50")
    assert zero_impedance_groups(network := network_of(overloaded)) is not None
    assert least_violation(network)[1].code == "nearest_miss"


@pytest.mark.parametrize("seed", [0, 3, 177])
def test_rows_without_a_multiplier_leave_a_checked_bound_exactly_as_it_is(seed):
    """A search and a check, or two releases, may hold different rows."""
    whole = formulation_of_proofs(network_of(planted(seed).case))
    multipliers = solve_relaxation(whole, "sdp", whole.cost).multipliers
    more = within(whole, Box.unlimited(whole.network))
    assert len(more.stack.lower) > len(whole.stack.lower)
    assert checked_bound(more, multipliers) == checked_bound(whole, multipliers)


def test_a_long_dense_solve_reports_its_iterations(monkeypatch):
    monkeypatch.setattr(control, "_INTERVAL", 0.0)
    said = []
    opfcore.prove("two_bus", start="flat", on_progress=said.append)
    assert any(line.startswith("Conic solve: iteration 3") for line in said)


def test_where_the_dense_solver_fails_the_search_falls_back_and_counts_it(monkeypatch, tmp_path):
    monkeypatch.setattr(DenseRelaxation, "iterates", lambda *_: iter(()))
    found = closed("two_bus", tmp_path)
    assert 0 < found.failed_solves < found.solves


def test_a_search_that_cannot_gain_ends_and_says_why(monkeypatch):
    monkeypatch.setattr(DenseRelaxation, "iterates", lambda *_: iter(()))
    failure = replace(node_bound.UNSOLVED, failed=True)
    monkeypatch.setattr(node_bound, "_chordal_bound", lambda *_: failure)
    found = opfcore.prove("two_bus", time_limit=None)
    assert (found.verdict, found.stopped) == ("open", "stalled") and found.bound is not None
    assert f"gave up on {found.failed_solves} of its {found.solves} solves" in found.message
