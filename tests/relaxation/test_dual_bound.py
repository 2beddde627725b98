"""The checked bound, against costs of points that PYPOWER's equations make feasible."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.certificates.dual_bound import checked_bound, proves_infeasible
from opfcore.certificates.quadratic_form import form_of
from opfcore.formulation.opf import formulate
from opfcore.formulation.rows import Multipliers
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.network.equations import hermitian_form
from opfcore.relaxation.solve import solve_relaxation
from tests.relaxation.networks import one_bus_case, random_case


def solved(case, cone="sdp"):
    formulation = formulate(network_of(case))
    found = solve_relaxation(formulation, cone, formulation.cost)
    return formulation, found


def test_prices_are_found_by_name():
    formulation, found = solved(one_bus_case())
    assert found.multipliers.rows["active_balance"] == pytest.approx([3000], rel=1e-6)
    by_hand = Multipliers({"active_balance": np.array([3000.0])})
    assert 1800 - 1e-9 < checked_bound(formulation, by_hand).value <= 1800
    assert checked_bound(formulation, Multipliers({})).value == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_any_multipliers_give_a_true_bound(seed):
    case, feasible_cost = random_case(seed, awkward=seed % 2)
    formulation, found = solved(case)
    best = checked_bound(formulation, found.multipliers).value
    assert best == pytest.approx(found.lower_bound, rel=1e-6) and best <= feasible_cost
    random = np.random.default_rng(seed)
    for size in (1e-2, 1, 1e2, 1e4):
        rows = {
            name: values + size * random.normal(size=len(values))
            for name, values in found.multipliers.rows.items()
        }
        spoilt = replace(found.multipliers, rows=rows)
        assert -np.inf < checked_bound(formulation, spoilt).value < best
        assert not proves_infeasible(formulation, spoilt)


@pytest.mark.parametrize("name", ["case9", "case30pwl"])
def test_outputs_without_limits_still_get_a_bound(name):
    case = opfcore.load_case(name)
    gen = np.vstack([case.gen, case.gen[:1]])
    gen[:, [col.PMAX, col.QMAX, col.QMIN]] = np.inf, np.inf, -np.inf
    bus = case.bus.copy()
    bus[4, col.VMAX] = np.inf
    gencost = np.vstack([case.gencost, case.gencost[:1]])
    formulation, found = solved(replace(case, bus=bus, gen=gen, gencost=gencost))
    checked = checked_bound(formulation, found.multipliers).value
    assert checked == pytest.approx(found.lower_bound, rel=1e-5)


def test_a_certificate_of_infeasibility_is_checked():
    formulation, found = solved(opfcore.load_case("case10ba"), "socp")
    assert proves_infeasible(formulation, found.multipliers)


def test_multipliers_that_are_no_numbers_show_nothing():
    formulation = formulate(network_of(one_bus_case()))
    broken = Multipliers({"active_balance": np.array([np.nan])})
    assert checked_bound(formulation, broken).value == -np.inf


def test_the_quadratic_form_is_bounded_by_its_lowest_eigenvalue():
    case, _ = random_case(0, awkward=True)
    case.branch[:, col.RATE_A] = 0
    network = network_of(case)
    weights = np.random.default_rng(0).normal(size=formulate(network).term_count)
    lowest = np.linalg.eigvalsh(hermitian_form(network, weights).toarray())[0]
    form = form_of(network)
    least, shift = form.least(weights)
    assert 1 <= least / (lowest * (network.buses.v_max**2).sum()) < 1.25
    assert form.least(weights, shift)[0] == least
    assert form.least(weights, shift / 2)[0] == -np.inf


@pytest.mark.parametrize("huge", [1e20, 1e30, 1e200])
def test_opposed_multipliers_cannot_round_the_slope_of_an_unlimited_output_away(huge):
    """Two units without limits share 100 MW at 0.01 p^2 and p^2, which costs 100 / 1.01.

    The first has two opposed capability curves, on the line q = p / 5.
    """
    case = one_bus_case().copy()
    case.gen[:, [col.PMIN, col.QMIN]], case.gen[:, [col.PMAX, col.QMAX]] = -np.inf, np.inf
    case.gen[0, [col.PC2, col.QC2MIN, col.QC2MAX]] = 100, 20, 20
    case = replace(case, gencost=np.array([[2.0, 0, 0, 3, c, 0, 0] for c in (0.01, 1)]))
    forged = Multipliers({"active_balance": np.array([2e4]), "rules": np.array([huge, huge])})
    assert checked_bound(formulate(network_of(case)), forged).value <= 100 / 1.01


@pytest.mark.parametrize(("limit", "near_usual"), [(np.inf, False), (np.inf, True), (1e6, True)])
def test_rounding_is_covered_at_any_voltage_without_a_limit(limit, near_usual):
    """The exact form is -1e-14 |v|^2 at bus 0, within the stated error of the weights."""
    case = one_bus_case().copy()
    case.bus[:, col.VMAX] = limit
    form = form_of(network_of(case), near_usual=near_usual)
    assert form.least(np.array([1e-15]), errors=np.array([1.1e-14]))[0] == -np.inf
    assert form.least(np.array([1.0]), errors=np.array([1.1e-14]))[0] > -1e-9
