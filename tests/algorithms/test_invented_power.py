"""Invented power, its causes and its remedies."""

import numpy as np
import pytest
from scipy import sparse

import opfcore
from opfcore.algorithms.rank.causes import cause_of
from opfcore.algorithms.rank.invented import circulating_flows, terms_of
from opfcore.algorithms.rank.remedies import Outcome, remedies
from opfcore.io import columns as col
from opfcore.io.edits import edits_text
from opfcore.network.build import network_of
from opfcore.network.equations import equations_of
from opfcore.report.numbers import gap_words
from opfcore.report.remedies import cause_sentence, change_sentence


def network(*branches):
    """Lossless branches (from, to, reactance); 50 MVAr of capacitive load at bus 2."""
    buses = sorted({bus for branch in branches for bus in branch[:2]})
    bus = np.array([[k, 1, 10, 0, 0, 0, 1, 1, 0, 230, 1, 1.05, 0.95] for k in buses])
    bus[0, col.BUS_TYPE], bus[1, col.QD] = col.REF, -50
    return opfcore.load_case(
        {
            "baseMVA": 100,
            "bus": bus,
            "gen": [[1, 0, 0, 100, -100, 1, 100, 1, 100, 0]],
            "branch": [[a, b, 0, x, 0, 0, 0, 0, 0, 0, 1, -360, 360] for a, b, x in branches],
            "gencost": [[2, 0, 0, 2, 10, 0]],
        }
    )


def test_an_open_cycle_circulates_what_a_phase_shifter_would():
    # 0.06 rad round a loop of 0.6 p.u. drives 0.1 p.u.; the spur to bus 4 carries none of it.
    grid = network_of(network((1, 2, 0.1), (2, 3, 0.2), (1, 3, 0.3), (3, 4, 0.1)))
    voltage = np.exp(1j * np.array([0, 2.0, -2.5, 3.0]))
    matrix = np.outer(voltage, voltage.conj())
    assert circulating_flows(grid, sparse.csr_array(matrix)) == pytest.approx(0, abs=1e-12)
    matrix[0, 1] *= np.exp(0.06j)
    matrix[1, 0] = matrix[0, 1].conj()
    flows = circulating_flows(grid, sparse.csr_array(matrix))
    assert flows == pytest.approx([0.1, 0.1, -0.1, 0], abs=1e-12)


def test_at_rank_one_the_terms_are_those_of_the_voltages():
    grid = network_of(opfcore.load_case("case14", edits="shift@8=3"))
    voltage = grid.file_point.voltage
    matrix = sparse.csr_array(np.outer(voltage, voltage.conj()))
    assert terms_of(grid, matrix) == pytest.approx(equations_of(grid).terms(voltage), abs=1e-12)


def test_a_tiny_penalty_changes_no_bus_and_no_branch_by_much():
    first = opfcore.sweep("case14", "socp", mu_min=1e-3, mu_max=1, points=1).points[0]
    without, penalized = (
        opfcore.rank_gaps("case14", result) for result in (opfcore.bound("case14", "socp"), first)
    )
    assert without.count("loss") == 0 and without.count("invented") > 10
    for measure in ("invented", "bus_invented"):
        values = without.measures[measure].values
        assert penalized.measures[measure].values == pytest.approx(values, abs=0.02 * values.max())


def test_a_branch_that_absorbs_power_to_hold_a_voltage_down_is_mended_by_a_reactor():
    plain = opfcore.load_case(network((1, 2, 0.1)), edits="qmax=10,vmin@1=1,vmax@2=1.02")
    gaps = opfcore.rank_gaps(plain, opfcore.bound(plain, "socp"))
    cause = cause_of(gaps, 0)
    # With the squared current l, 1.02² >= 1 + 0.1 - 0.01 l, and the generator gives 0.1 l - 0.5.
    # So l is between 5.96 and 6, of which the real flow explains 0.02.
    assert cause.loss == pytest.approx(59.6j, abs=0.25)
    assert "absorbs 59." in cause_sentence(gaps, cause)
    found = remedies(plain, gaps, [0])
    assert edits_text(found["resistance"]) == "r@1=0.01" and "outage" not in found
    assert not opfcore.solve(plain, rounds=3, bound="none").feasible
    assert opfcore.solve(opfcore.load_case(plain, edits=edits_text(found["reactor"]))).feasible


def test_power_that_circulates_past_a_full_branch_points_to_its_rating():
    case = opfcore.load_case("nesta_case5_pjm")  # branch 6 is the congested one
    gaps = opfcore.rank_gaps(case, opfcore.bound(case, "socp"))
    (worst,) = gaps.worst("circulating", 1)
    assert "round cycles" in cause_sentence(gaps, cause_of(gaps, worst.index))
    found = remedies(case, gaps, [worst.index])
    assert "rating@6*1.2" in edits_text(found["rating"])
    assert edits_text(found["outage"]) == f"branch_on@{worst.index + 1}=0"


def test_the_cause_is_the_part_that_saves_most_and_not_the_largest():
    case = opfcore.load_case("nesta_case5_pjm")
    gaps = opfcore.rank_gaps(case, opfcore.bound(case), optimum=opfcore.solve(case, bound="none"))
    cause = cause_of(gaps, 5)
    assert abs(cause.loss) > cause.circulating and not cause.mostly_loss
    assert "round cycles" in cause_sentence(gaps, cause) and "reactor" not in remedies(
        case, gaps, [5]
    )


def test_before_and_after_in_words():
    socp, sdp = (opfcore.rank_gaps("case14", opfcore.bound("case14", c)) for c in ("socp", "sdp"))
    text = change_sentence(Outcome(socp, 200.0, 190.0), Outcome(sdp, 200.0, 200.0))
    assert text.startswith("The gap goes from 10.00 $/h (5.000%) to under 0.0001%.")
    assert text.endswith("Nothing above the solver's noise is left.")
    assert gap_words(1000.0, 998.9999) == "1.01 $/h (0.101%)"
