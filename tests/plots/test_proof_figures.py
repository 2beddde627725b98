"""The figures of a proof, on steps that are written out here."""

from dataclasses import replace

import numpy as np
import pytest

import opfcore
from opfcore import plots
from opfcore.errors import SettingsError
from opfcore.report.proof import proof_facts, proof_sentence
from opfcore.results import Proof, ProofStep


def step(stage, bound, cost, limits=()):
    gap, limits = cost and 100 * (cost - bound) / cost, dict(limits)
    rows = np.array(list(limits.values()), float).reshape(-1, 4)
    return ProofStep(stage, 1.0, bound, cost, gap, 1, 1, tuple(limits), rows)


STEPS = (
    step("relaxation", 80.0, None),
    step("tightening", 90.0, 110.0, {3: (-50, 50, 0, 20), 1: (0, 10, -np.inf, 5)}),
    step("tightening", 95.0, 100.0, {3: (20, 40, 5, 10)}),
    step("tightening", 100.0, 100.0, {3: (-30, -29, 6, 8)}),
)
PROOF = Proof("optimal", 100.0, 0.0, True, 100.0, 0.0, "finished", 1.0, 4, history=STEPS)


def test_the_curves_skip_a_missing_cost_and_draw_a_gap_of_zero():
    curves = {t.name: t.y for t in plots.proof_figure(PROOF).select_traces({"meta": "step"})}
    assert curves["cost"] == (None, 110, 100, 100) and curves["lower bound"] == (80, 90, 95, 100)
    assert curves["gap"][2:] == pytest.approx((5, 0.001))


def test_limits_lie_over_only_those_earlier_ones_that_hold_them():
    bars = [t for t in plots.limits_figure(PROOF).data if t.xaxis]
    assert [t.x for t in bars if t.xaxis == "x"] == [(-50, 50), (-30, -29)]
    assert [t.x for t in bars if t.xaxis == "x2"] == [(0, 20), (5, 10), (6, 8)]
    assert len(list(plots.limits_figure(PROOF, step=2).select_traces({"meta": "limits"}))) == 3


def test_the_map_knows_a_branch_by_its_row_when_another_is_out_of_service():
    case = opfcore.load_case("three_bus", edits="branch_on@2=0")
    figure = plots.tightening_map(case, PROOF, step=3, layout=np.array([[0, 0], [2, 0], [2, 2.0]]))
    assert "3" in [note.text for note in figure.layout.annotations]
    (lines,), (marked,) = (figure.select_traces({"meta": m}) for m in ("line", "in this step"))
    assert "Reactive power: not yet limited" in lines.hovertext[0]
    assert "Branch 3" in lines.hovertext[1] and "20.00 to 40.00 MW" in lines.hovertext[1]
    assert (marked.x[0], marked.y[0]) == pytest.approx((2, 1))


def test_a_step_or_a_case_that_the_proof_lacks_is_refused():
    with pytest.raises(SettingsError, match="steps 1 to 4"):
        plots.limits_figure(PROOF, step=5)
    with pytest.raises(SettingsError, match="another case"):
        plots.tightening_map("three_bus", opfcore.prove("two_bus", gap=50))


def test_no_point_is_neither_a_solution_nor_a_proof_of_infeasibility():
    lacking = {"cost": None, "gap_percent": None, "max_violation": None, "feasible": False}
    proof = replace(PROOF, verdict="open", stopped="time_limit", history=STEPS[:1], **lacking)
    facts = {fact.label: fact.value for fact in proof_facts(proof)}
    assert (facts["Cost"], facts["AC feasible"]) == ("none", "no point found")
    assert facts["Global optimum"] == "not proven"
    assert "was not the cheapest" in proof_sentence(replace(PROOF, history=STEPS[1:]))
