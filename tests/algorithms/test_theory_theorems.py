"""The verdicts on the hypotheses, and that the theorems' promises come true."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.algorithms.theory.distance import project
from opfcore.algorithms.theory.measures import measure
from opfcore.algorithms.theory.theorems import theorems
from opfcore.formulation.penalty import flat_start
from opfcore.io.edits import apply_edits, parse_edits
from opfcore.lessons.plane import balanced
from opfcore.network.build import network_of
from opfcore.network.equations import branch_flows
from opfcore.network.feasibility import max_violation
from opfcore.network.model import OperatingPoint
from opfcore.report.theory import quantities
from opfcore.settings import CONES, Settings


def verdicts(found):
    return {each.name: each.verdict for theorem in found for each in theorem.hypotheses}


def measured(network, start, cone="sdp"):
    return measure(network, cone, Settings(), start, lambda _: None)


def edited(name, edits):
    return apply_edits(opfcore.load_case(name), parse_edits(edits))


def roomy_two_bus():
    """A case, and a feasible point of it that is far from every limit that is not fixed."""
    case = edited("two_bus", "qmin@2=-100")
    return case, balanced(network_of(case), np.array([1, 1.01 * np.exp(0.1j)]))


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(
    name=st.sampled_from(["two_bus", "three_bus", "nesta_case5_pjm", "case9mod", "case14"]),
    cone=st.sampled_from(CONES),
    seed=st.integers(0, 10_000),
)
def test_theorem_1_from_a_feasible_licq_point_the_next_is_feasible_at_no_more_cost(
    name, cone, seed
):
    network, random = network_of(opfcore.load_case(name)), np.random.default_rng(seed)
    units, n = network.generators, len(network.buses)
    voltage = random.uniform(0.97, 1.03, n) * np.exp(1j * random.uniform(-0.05, 0.05, n))
    anywhere = OperatingPoint(voltage, random.uniform(units.p_min, units.p_max), 0 * units.q_min)
    projection = project(network, anywhere, Settings())
    assume(projection is not None)
    start = projection.point
    assume(theorems(measured(network, start, cone))[0].verdict == "holds")

    relaxation = PenalizedRelaxation(network, Settings(penalty="full", method="conic"), start)
    rounds = (relaxation.solve(cone, mu) for mu in (1e5, 1e6, 1e7))
    point = next(point for point in rounds if point.tight)
    assert max_violation(network, point.state) <= 1e-6
    assert point.cost <= network.cost(start.dispatch) * (1 + 1e-8)


def twin_lines_at_their_rating(second_rating_factor):
    """Equal lines in parallel carry equal flows, so their two limits are one constraint twice."""
    case, point = roomy_two_bus()
    branch = np.repeat(case.branch, 2, axis=0)
    twins = network_of(replace(case, branch=branch.copy()))
    branch[:, 5] = 100 * abs(np.array(branch_flows(twins, point.voltage))).max(axis=0)
    branch[1, 5] *= second_rating_factor
    return opfcore.theory(replace(case, branch=branch), start=balanced(twins, point.voltage))


def test_a_case_built_to_violate_licq_is_detected_and_its_limits_named():
    found = twin_lines_at_their_rating(1.0)
    assert found.feasible
    assert (found.licq, found.theorems[0].verdict, found.sigma) == ("fails", "fails", 0)
    assert found.active.jacobian.shape == (15, 16)  # 12 equations, a fixed voltage, two ratings
    assert np.linalg.matrix_rank(found.active.jacobian.toarray()) == 14
    assert set(found.active.dependent[:2]) == {
        "to-side rating of branch 1 (1-2)",
        "to-side rating of branch 2 (1-2)",
    }


def test_licq_returns_when_one_twin_has_room():
    found = twin_lines_at_their_rating(1.01)
    assert (found.licq, found.theorems[0].verdict) == ("holds", "holds")


@pytest.mark.parametrize("cone", CONES)
def test_theorem_2_holds_beside_a_feasible_point_and_the_round_is_feasible(cone):
    case, point = roomy_two_bus()
    found = opfcore.theory(case, cone, start=replace(point, p=point.p + np.array([1e-4, 0])))
    assert not found.feasible
    assert 0 < found.delta <= 1e-4
    assert found.delta_allowed == pytest.approx(
        found.sigma / (4 * found.sensitivity * found.penalty_norm)
    )
    assert [theorem.verdict for theorem in found.theorems] == ["fails", "holds"]
    assert found.trials[0].penalty == "full"
    assert found.trials[0].point.feasible


def test_theorem_2_fails_a_little_farther_out_with_licq_intact():
    case, point = roomy_two_bus()
    found = opfcore.theory(case, start=replace(point, p=point.p + np.array([1e-2, 0])))
    assert (found.generalized_licq, verdicts(found.theorems)["near_enough"]) == ("holds", "fails")


def test_the_method_works_where_theorem_2_fails_and_the_result_says_so():
    found = opfcore.theory("nesta_case5_pjm", "socp", mu=1288.88)
    assert found.theorems[1].verdict == "fails"
    assert found.trials[1].point.feasible
    assert found.trials[1].point.cost == pytest.approx(17602.79, rel=1e-4)  # the paper's
    assert "sufficient" in found.notes[0]
    assert "upper bound" in quantities(found)[1].meaning


def test_a_verdict_that_differs_between_the_bounds_on_delta_is_unknown():
    case, point = roomy_two_bus()
    network = network_of(case)
    near, far = (measured(network, replace(point, p=point.p + step)) for step in (1e-5, 3.0))
    for wide in (far.wide, None):
        found = theorems(replace(near, wide=wide))
        assert verdicts(found)["generalized_licq"] == verdicts(found)["near_enough"] == "unknown"
        assert found[1].verdict == "unknown"


def test_a_small_alpha_fails_the_dual_cone_hypothesis_of_theorem_2_alone():
    found = opfcore.theory("two_bus", alpha=0.5, start="projected")
    assert found.penalty_in_dual_cone
    assert not found.penalty_less_identity_in_dual_cone
    assert [theorem.verdict for theorem in found.theorems] == ["holds", "fails"]


def test_a_result_serves_as_the_start():
    solution = opfcore.solve("case9", bound="none")
    for start in (solution, "solved"):
        found = opfcore.theory("case9", start=start)
        assert (found.delta, found.licq) == (0, "holds")
        assert found.start_cost == pytest.approx(5296.69, abs=0.01)  # MATPOWER's


def test_an_infeasible_case_has_no_delta_and_no_feasible_start():
    case = edited("two_bus", "load*3")
    found = opfcore.theory(case)
    assert (found.delta, found.sigma) == (None, None)
    assert found.delta_lower > 0
    assert [trial.point.status for trial in found.trials] == ["infeasible"] * 2
    for start in ("projected", "solved"):
        with pytest.raises(opfcore.OpfError, match="No feasible point"):
            opfcore.theory(case, start=start)


def test_one_bus():
    case = opfcore.load_case("two_bus")
    alone = replace(
        case, bus=case.bus[:1], gen=case.gen[:1], gencost=case.gencost[:1], branch=case.branch[:0]
    )
    found = opfcore.theory(alone)
    assert found.delta == pytest.approx(abs(2 + 0.2j))  # the load, which the flat start lacks
    assert found.trials[0].point.feasible


@pytest.mark.parametrize(
    "bad", [{"cone": "lp"}, {"alpha": 0}, {"mu": -1}, {"start": "warm"}, {"solver": "none"}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(opfcore.SettingsError):
        opfcore.theory("two_bus", **bad)


def test_the_measures_of_a_large_case():
    network = network_of(opfcore.load_case("case1354pegase"))
    found = measured(network, flat_start(network), "socp")
    assert max_violation(network, found.projection.point) <= 1e-6
    assert 0 < found.narrow.distance <= found.wide.distance
    assert found.reached.jacobian.shape[1] == 2 * 1354 + 2 * 260 + 4 * 1991
    assert found.penalty.inside
