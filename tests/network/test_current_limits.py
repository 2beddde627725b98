"""Limits on current, and what a case carries beside its tables."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore.errors import CaseError
from opfcore.io.load import read_case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.storage.exports.results import export_bytes, record
from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import read_study, study_json
from tests.io.samples import sample

# Power costs 10 at bus 1 and 30 at bus 2, and the line between them has resistance only.
TWO_BUSES = """mpc.version = '2'; mpc.baseMVA = {base};
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 0.9 0.9; 2 1 100 0 0 0 1 1 0 20 1 1.1 0.5];
mpc.gen = [1 0 0 99 -99 1 100 1 200 0; 2 0 0 99 -99 1 100 1 200 0];
mpc.branch = [1 2 0.001*{base} 0 0 50 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
mpc.current_scale = [1 1];
"""


def two_buses(base=100, more=""):
    return read_case((TWO_BUSES.format(base=base) + more).encode(), "two.m")


def cost_at(current):
    sent, lost = 90 * current, 10 * current**2
    return 10 * sent + 30 * (100 - sent + lost)


@pytest.mark.parametrize("base", [100, 10_000])
def test_the_solution_stops_at_the_current_limit(base):
    found = opfcore.solve(two_buses(base))
    assert found.feasible and found.cost == pytest.approx(cost_at(0.5), rel=1e-5)
    assert found.branches[0].loading_percent == pytest.approx(100, abs=1e-2)
    assert [(limit.kind, round(limit.limit)) for limit in found.binding] == [("current", 50)]


@pytest.mark.parametrize("solver", ["clarabel", "cvxpy:clarabel"])
@pytest.mark.parametrize("cone", ["sdp", "socp"])
def test_the_relaxations_obey_it(cone, solver):
    assert opfcore.bound(two_buses(), cone, solver=solver).bound == pytest.approx(
        cost_at(0.5), 1e-5
    )


def test_the_check_sees_a_current_that_apparent_power_would_allow():
    case = two_buses()
    point = opfcore.solve(replace(case, current_scale=None), bound="none").state
    assert max_violation(network_of(case), point) == pytest.approx(0.5 / 0.9 - 0.5, abs=1e-5)


def test_an_edit_of_the_rating_moves_the_current_limit():
    edited = opfcore.load_case(two_buses(), edits="rating@1=30")
    assert opfcore.solve(edited, bound="none").cost == pytest.approx(cost_at(0.3), rel=1e-5)


def test_exports_and_studies_keep_what_the_tables_have_no_column_for():
    more = """mpc.coordinates = [1 2; NaN NaN]; mpc.areas = [1 2]; mpc.reserves.req = 5;
    mpc.gentype = {'ST'; 'GT'}; mpc.genfuel = {'coal'; 'ng'};"""
    case = two_buses(more=more)
    found = opfcore.solve(case, bound="none")
    again = read_case(export_bytes(case, found, "m"), "solved.m")
    for kept in (again, read_study(study_json(Study("solve", {}, case)).encode()).case):
        assert kept.labels == {"gentype": ("ST", "GT"), "genfuel": ("coal", "ng")}
        for name in ("coordinates", "areas", "current_scale"):
            np.testing.assert_array_equal(getattr(kept, name), getattr(case, name))
        assert kept.left_out == found.left_out == ("reserve requirements",)
    assert opfcore.dc(case).left_out == opfcore.prove(case).left_out == found.left_out
    assert record(case, found)["left_out"] == ["reserve requirements"]
    assert b"reserve requirements" in export_bytes(case, found, "csv")


def test_only_what_changes_the_problem_changes_the_fingerprint():
    case = sample()
    placed = replace(case, coordinates=np.ones((3, 2)), labels={"gentype": ("a", "b")})
    assert placed.fingerprint == case.fingerprint
    assert network_of(case).buses.coordinates is None
    assert network_of(placed).buses.coordinates.shape == (3, 2)
    assert replace(case, current_scale=np.ones((3, 2))).fingerprint != case.fingerprint


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_a_piecewise_cost_is_convex_to_its_rounding_in_any_unit(unit):
    def priced(*costs):
        points = " ".join(
            f"{p} {c * unit:.10g}" for p, c in zip((0, 33.33, 66.67, 100), costs, strict=True)
        )
        return network_of(sample(f"mpc.gencost(1, 1:12) = [1 0 0 4 {points}];"))

    assert len(priced(0, 1000, 2000, 3000).cost.segment_slope) == 3
    with pytest.raises(CaseError, match="not convex"):
        priced(0, 1000, 1990, 3000)
