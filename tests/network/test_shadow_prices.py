"""Shadow prices, against finite differences of the cost and against MATPOWER and PYPOWER."""

from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import opfcore
from opfcore.io import columns as col
from opfcore.network.build import network_of
from opfcore.results.price_causes import price_causes
from opfcore.storage.exports.solved_case import solved_case


def case9(edits="", **tables):
    return replace(opfcore.load_case("case9", edits=edits), **tables)


def changed(case, table, row, columns, by):
    values = getattr(case, table).copy()
    values[row, columns] += by
    return replace(case, **{table: values})


def with_curve():
    """Generator 2 may give at most 10 - P / 5 MVAr."""
    curve = [col.PC1, col.PC2, col.QC1MIN, col.QC1MAX, col.QC2MIN, col.QC2MAX]
    return changed(case9(), "gen", 1, curve, [0, 300, -300, 10, -300, -50])


def with_dc_line():
    line = [[2, 9, 1, 0, 0, 0, 0, 1, 1, 0, 10, -10, 10, -10, 10, 0, 0]]
    return case9("rating@7=100", dcline=np.array(line, float), dc_lines=True)


SLOPED = 100 * np.hypot(0.2, 1)
"""The MVAr by which that curve rises when it is moved by 1 p.u. at a right angle."""
LIMITS = {
    "max voltage": (case9(), 0, "bus", col.VMAX, 1),
    "min voltage": (case9("vmin@9=1.073"), 8, "bus", col.VMIN, -1),
    "max active_power": (case9("pmax@2=100"), 1, "gen", col.PMAX, 1),
    "min active_power": (case9("pmin@1=130"), 0, "gen", col.PMIN, -1),
    "max reactive_power": (case9("qmax@1=-10"), 0, "gen", col.QMAX, 1),
    "min reactive_power": (case9("qmin@3=0"), 2, "gen", col.QMIN, -1),
    "max flow": (case9("rating@8=50"), 7, "branch", col.RATE_A, 1),
    "max flow of a tie": (case9("rating@8=50,r@8=0,x@8=1e-9,b@8=0"), 7, "branch", col.RATE_A, 1),
    "max flow beside a tie": (case9("rating@8=50,r@3=0,x@3=1e-9"), 7, "branch", col.RATE_A, 1),
    "max current": (
        case9("rating@8=50", current_scale=np.ones((9, 2))),
        *(7, "branch", col.RATE_A, 1),
    ),
    "max angle": (case9("angle@8=4"), 7, "branch", col.ANGMAX, 1),
    "min angle": (case9("angle@7=3"), 6, "branch", col.ANGMIN, -1),
    "max angle of a wide range": (
        changed(case9("angle@8=4"), "branch", 7, col.ANGMIN, -190),
        *(7, "branch", col.ANGMAX, 1),
    ),
    "max rule": (with_curve(), 1, "gen", [col.QC1MAX, col.QC2MAX], SLOPED),
}


def solved(case, start="flat"):
    found = opfcore.solve(case, bound="none", start=start)
    assert found.feasible
    return found


@pytest.mark.parametrize("name", LIMITS)
def test_a_shadow_price_is_what_easing_its_limit_saves(name):
    case, row, table, columns, easing = LIMITS[name]
    side, kind = name.split()[:2]
    found = solved(case)
    index = 0 if kind == "rule" else row
    (limit,) = [x for x in found.binding if (x.side, x.kind, x.index) == (side, kind, index)]
    step = 1e-4 if limit.unit == "p.u." else 1e-2
    tighter, easier = (
        solved(changed(case, table, row, columns, by * easing), found).cost for by in (-step, step)
    )
    assert limit.shadow_price == pytest.approx((tighter - easier) / (2 * step), rel=5e-3)
    assert limit.shadow_price > 1e-3

    for bus, result in enumerate(found.buses):
        causes = price_causes(network_of(case), found, bus)
        of_limits = sum(cause.per_mwh for cause in causes.limits)
        assert of_limits == pytest.approx(result.congestion_per_mwh, abs=2e-4)


@pytest.fixture(scope="module")
def case30():
    case = opfcore.load_case("case30")
    return case, solved(case)


def test_matpowers_figures_for_case30(case30):
    prices = {limit.element: limit.shadow_price for limit in case30[1].binding}
    assert prices["branch 10 (6-8)"] == pytest.approx(2.3868, rel=1e-3)
    assert prices["bus 29"] == pytest.approx(29.810, rel=1e-3)


def test_the_full_line_makes_the_price_at_bus_8_of_case30(case30):
    case, found = case30
    causes = price_causes(network_of(case), found, 7)
    assert causes.limits[0].limit.element == "branch 10 (6-8)"
    parts = causes.energy_per_mwh + causes.losses_per_mwh + sum(x.per_mwh for x in causes.limits)
    assert parts == pytest.approx(5.383, abs=1e-3)  # MATPOWER's price


@pytest.mark.parametrize("edits", ["rating@8=50,pmin@1=130,qmin@3=0", "pmax@2=90,pmin@2=90"])
def test_the_exported_multipliers_are_pypowers(edits):
    case = case9(edits)
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    quiet = ppoption(VERBOSE=0, OUT_ALL=0, PDIPM_COMPTOL=1e-9)
    theirs = runopf({"version": "2", "baseMVA": case.base_mva, **tables}, quiet)
    ours = solved_case(case, solved(case))
    for table, first in (("bus", col.MU_VMAX), ("gen", col.MU_PMAX), ("branch", col.MU_SF)):
        expected = theirs[table][:, first:]
        assert getattr(ours, table)[:, first:] == pytest.approx(expected, rel=2e-3, abs=2e-3)


def test_the_exported_multiplier_of_a_dc_line_is_what_a_larger_one_saves():
    case = with_dc_line()
    found = solved(case)
    saved = found.cost - solved(changed(case, "dcline", 0, col.DC_PMAX, 0.01)).cost
    at_least, at_most = solved_case(case, found).dcline[0, col.LOSS1 + 1 :][:2]
    assert (at_least, at_most) == (0, pytest.approx(saved / 0.01, rel=5e-3))


def test_a_point_that_is_not_optimal_has_no_shadow_prices():
    found = opfcore.solve("nesta_case5_pjm", cone="sdp", mu=1e5, rounds=1, bound="none")
    assert found.feasible and {limit.shadow_price for limit in found.binding} == {None}
    assert price_causes(network_of(opfcore.load_case("nesta_case5_pjm")), found, 0) is None
