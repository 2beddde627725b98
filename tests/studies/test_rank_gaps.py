"""Which elements count as findings, and what is said about them."""

from dataclasses import replace

import numpy as np
import pytest

from opfcore.certificates.tightness import Certificate
from opfcore.errors import SettingsError
from opfcore.io.load import load_case
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.solution import LiftedMatrix
from opfcore.report.rank import KINDS, headline, verdict
from opfcore.results import Bound, Point
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.status import Status
from opfcore.studies.bound import bound
from opfcore.studies.rank import rank_gaps
from opfcore.studies.sweep import sweep

FLAT = OperatingPoint(np.ones(3, dtype=complex), np.array([2.5, 2.0, 2.0]), np.zeros(3))


def triangle(entries, cone="socp", status=Status.OPTIMAL):
    """A bound of three_bus with a unit diagonal and these entries for 1-2, 1-3 and 2-3."""
    first, second = np.array([0, 0, 1]), np.array([1, 2, 2])
    lifted = LiftedMatrix(np.ones(3), first, second, np.array(entries, dtype=complex))
    return Bound(cone, status, 1.0, 0.0, lifted=lifted, state=FLAT)


def one_round(cone, mu):
    return sweep("nesta_case5_pjm", cone, mu_min=mu, mu_max=2 * mu, points=1).points[0]


def test_the_worst_lines_come_first_and_noise_is_left_out():
    gaps = rank_gaps("three_bus", triangle([0.98, 1 - 1e-7, 0.6]))
    assert [(each.element, each.buses, each.value) for each in gaps.worst()] == [
        ("branch 3 (2-3)", (1, 2), pytest.approx(0.4 / 1.6)),
        ("branch 1 (1-2)", (0, 1), pytest.approx(0.02 / 1.98)),
    ]
    assert headline(gaps) == "fails on 2 branches"


def test_an_open_cycle_is_named_and_measured_in_degrees():
    gaps = rank_gaps("three_bus", triangle([np.exp(1j * np.radians(2)), 1, 1]))
    (cycle,) = gaps.worst("cycle")
    assert (sorted(cycle.buses), abs(cycle.value)) == ([0, 1, 2], pytest.approx(2))
    assert verdict(gaps).startswith("Every branch has rank one, but the angles fail to add up")


def test_power_mismatch_is_in_mva():
    # At flat voltages nothing flows, and each bus gets 20 MVAr from line charging: its load.
    gaps = rank_gaps("three_bus", triangle([1, 1, 1]))
    assert [(each.element, each.value) for each in gaps.worst("mismatch")] == [
        ("bus 3", pytest.approx(50))
    ]
    assert "miss the balance of bus 3 by 50 MVA" in verdict(gaps)


def test_floors_rise_with_the_error_that_a_solve_shows():
    small = 1 - 1e-4
    assert rank_gaps("three_bus", triangle([small, 1, 1])).count("distance") == 1
    inexact = rank_gaps("three_bus", triangle([small, 1, 1], status=Status.INACCURATE))
    assert inexact.count("distance") == 0
    assert "stopped short" in verdict(inexact)
    # Outside the SOCP cone by as much as the other line is inside: both are error.
    assert rank_gaps("three_bus", triangle([small, 1 / small, 1])).count("distance") == 0
    # The parabolic cone does allow that, so there both are findings.
    allowed = triangle([small, 1 / small, 1], "parabolic")
    assert rank_gaps("three_bus", allowed).count("distance") == 2


@pytest.mark.parametrize(
    ("name", "cone"), [("case14", "sdp"), ("case57", "sdp"), ("case33bw", "socp")]
)
def test_a_relaxation_known_to_be_exact_has_no_findings(name, cone):
    gaps = rank_gaps(name, bound(name, cone))
    assert abs(gaps.measures["distance"].values).max() > 0
    assert [gaps.count(measure) for measure in KINDS] == [0] * len(KINDS)


@pytest.mark.parametrize("cone", ["sdp", "socp", "parabolic"])
@pytest.mark.parametrize("mu", [None, 0.01])
def test_every_route_finds_the_same_faults(cone, mu):
    # On this network the CVXPY model's chordal extension is not ours.
    case = load_case("case30", edits="load*0.3,b*8,rating=0")

    def measured(solver):
        if mu is None:
            return rank_gaps(case, bound(case, cone, solver=solver))
        return rank_gaps(case, sweep(case, cone, mu_min=mu, points=1, solver=solver).points[0])

    usual, *others = map(measured, (DEFAULT_SOLVER, "clarabel", "cvxpy:clarabel"))
    for gaps in others:
        assert usual.worst("invented", 1)[0].index in gaps.measures["invented"].findings


def test_the_lines_that_keep_case300_from_rank_one():
    # The examples of the MATLAB package OPF_Solver penalize lines 38 and 402 of this case.
    gaps = rank_gaps("case300", bound("case300", "sdp"))
    rows = {each.index + 1 for each in gaps.worst(count=None)}
    assert {38, 402} <= rows
    assert len(rows) < 10


def test_a_penalized_point_shows_its_own_gap_and_margin():
    gaps = rank_gaps("nesta_case5_pjm", one_round("socp", 1000))
    assert gaps.measures["gap"].values.sum() == pytest.approx(0.08199, rel=1e-3)
    assert gaps.worst("margin")[0].value == gaps.result.certificate.margin < 0
    assert verdict(gaps).startswith("Not tight")
    assert "The certificate fails at 5 of 5 buses" in verdict(gaps, "margin")


def test_a_bound_can_be_exact_although_its_w_is_not_of_rank_one():
    gaps = rank_gaps("case9", bound("case9", "sdp"))
    assert gaps.count("distance")
    assert "matches the best known cost" in verdict(gaps, best_known_cost=5296.69)  # MATPOWER


def test_a_certified_point_has_rank_one_everywhere():
    point = one_round("sdp", 213.6)
    gaps = rank_gaps("nesta_case5_pjm", point)
    assert headline(gaps) == "tight"
    assert not any(gaps.count(measure) for measure in KINDS)
    for buses, spectrum in zip(gaps.cliques, gaps.spectra, strict=True):
        voltage = point.state.voltage[list(buses)]
        expected = np.linalg.eigvalsh(np.outer(voltage, voltage.conj()))[::-1]
        assert spectrum == pytest.approx(expected, abs=1e-12)


def test_a_failed_certificate_does_not_make_a_tight_point_a_finding():
    failed = Certificate(False, -3.0, np.array([-3.0, 1.0, 1.0]))
    point = Point("socp", 1.0, 5.0, Status.OPTIMAL, "conic", 0.0, rank_gap=1e-9, tight=True)
    point = replace(point, state=FLAT, lifted=triangle([1, 1, 1]).lifted, certificate=failed)
    gaps = rank_gaps("three_bus", point)
    assert (headline(gaps), gaps.worst("margin")) == ("tight", ())
    assert "proves nothing" in verdict(gaps)
    unsure = rank_gaps("three_bus", replace(point, tight=False, rank_gap=3e-7))
    assert verdict(unsure, "margin").startswith("Undecided")


def test_a_failed_solve_has_no_measures():
    gaps = rank_gaps("three_bus", Bound("sdp", Status.FAILED, None, 0.0, "It broke."))
    assert (gaps.worst(), headline(gaps)) == ((), "no result (failed)")
    assert verdict(gaps).endswith("It broke.")


def test_a_single_bus_has_nothing_to_measure():
    case = load_case(
        {
            "baseMVA": 100,
            "bus": [[1, 3, 50, 10, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]],
            "gen": [[1, 0, 0, 50, -50, 1, 100, 1, 100, 0]],
            "branch": np.zeros((0, 13)),
            "gencost": [[2, 0, 0, 2, 10, 0]],
        }
    )
    assert headline(rank_gaps(case, bound(case, "sdp"))) == "nothing above noise"


def test_bad_input_is_refused():
    with pytest.raises(SettingsError, match="another case"):
        rank_gaps("case9", triangle([1, 1, 1]))
    with pytest.raises(SettingsError, match="measure must be one of"):
        rank_gaps("three_bus", triangle([1, 1, 1])).worst("rank")
