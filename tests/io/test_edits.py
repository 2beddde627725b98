import json
from dataclasses import asdict

import numpy as np
import pytest

from opfcore.errors import CaseError
from opfcore.io.edits import Edit, apply_edits, edits_text, parse_edits
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from tests.io.samples import sample

PIECEWISE = "mpc.gencost = [1 0 0 2 0 0 100 900; 2 0 0 2 20 0 0 0];"


@pytest.mark.parametrize(
    ("text", "statements", "description"),
    [
        (
            "load*1.5",
            "mpc.bus(:, [PD QD]) = 1.5 * mpc.bus(:, [PD QD]);",
            "load of every bus by 1.5",
        ),
        ("pd@20=7", "mpc.bus(3, PD) = 7;", "active load of bus 20 to 7 MW"),
        ("vmin=0.95", "mpc.bus(:, VMIN) = 0.95;", "lowest voltage of every bus to 0.95 p.u."),
        ("qmin@2=-5", "mpc.gen(2, QMIN) = -5;", "generator 2 (bus 30) to -5 MVAr"),
        ("gen_on@1=0", "mpc.gen(1, GEN_STATUS) = 0;", "Take generator 1 (bus 10) out of service"),
        ("branch_on@3=0", "mpc.branch(3, BR_STATUS) = 0;", "Take branch 3 (bus 10 to 20) out"),
        ("rating@2=0", "mpc.branch(2, RATE_A) = 0;", "Remove the rating of branch 2"),
        ("angle@1=15", "mpc.branch(1, [ANGMIN ANGMAX]) = [-15 15];", "to ±15 degrees"),
        ("r@1=0.02", "mpc.branch(1, BR_R) = 0.02;", "resistance of branch 1"),
        ("x@2*2", "mpc.branch(2, BR_X) = 2 * mpc.branch(2, BR_X);", "reactance of branch 2"),
        ("b@1=0.3", "mpc.branch(1, BR_B) = 0.3;", "charging susceptance of branch 1"),
        ("tap@1*0.95", "mpc.branch(1, TAP) = 0.95;", "tap ratio of branch 1"),
        ("shift@1=-3", "mpc.branch(1, SHIFT) = -3;", "to -3 degrees"),
        ("gs@20=2", "mpc.bus(3, GS) = 2;", "shunt conductance of bus 20"),
        ("bs@20=-9", "mpc.bus(3, BS) = -9;", "to -9 MVAr at 1 p.u."),
        ("c1@2=1e-05", "mpc.gencost(2, 6) = 1e-5;", "linear cost of generator 2"),
        ("cost@1*2", "mpc.gencost(1, 5:7) = [0.02 20 10];", "Scale the cost of generator 1"),
    ],
)
def test_an_edit_does_what_it_says(text, statements, description):
    edit, case = Edit.parse(text), sample()
    assert apply_edits(case, [edit]).fingerprint == sample(statements).fingerprint
    assert np.array_equal(case.bus, sample().bus)
    assert description in edit.describe(case)
    assert str(edit) == text
    assert {Edit(**json.loads(json.dumps(asdict(edit))))} == {edit}


def test_edits_apply_in_order_and_lose_the_best_known_cost():
    edits = parse_edits(" pd@5=10, load*2,")
    assert edits_text(edits) == "pd@5=10,load*2"
    case = load_case("case9")
    assert apply_edits(case, edits).bus[4, 2] == 20
    assert apply_edits(case, edits).best_known_cost is None
    assert apply_edits(case, []).best_known_cost == pytest.approx(5296.69, abs=0.01)


@pytest.mark.parametrize(
    ("before", "text", "rows"),
    [
        (PIECEWISE, "cost*2", [[2, 0, 0, 100, 1800], [2, 40, 0, 0, 0]]),
        (PIECEWISE, "c2@2=0.5", [[2, 0, 0, 100, 900], [3, 0.5, 20, 0, 0]]),
        ("mpc.gencost = [];", "c2@1=3", [[3, 3, 1, 0], [2, 1, 0, 0]]),
    ],
)
def test_costs_of_every_layout(before, text, rows):
    assert apply_edits(sample(before), parse_edits(text)).gencost[:, 3:].tolist() == rows


def test_an_edited_case_names_its_edits():
    case = apply_edits(load_case("case9"), parse_edits("load*1.1"))
    assert (case.name, case.title) == ("case9", "case9 with load*1.1")
    more = apply_edits(case, parse_edits("r@1=0.1,r@2=0.1,r@3=0.1,r@4=0.1,r@5=0.1"))
    assert more.title == "case9 with load*1.1, r@1=0.1, r@2=0.1, r@3=0.1 and 2 more"


def test_cutting_off_a_load_blames_the_edit_and_no_row_of_the_file():
    with pytest.raises(CaseError, match=r"^In case30 with branch_on@34=0, bus 26 has load, but"):
        network_of(apply_edits(load_case("case30"), parse_edits("branch_on@34=0")))


def test_scaling_an_infinite_limit_by_zero_gives_zero():
    assert apply_edits(sample("mpc.gen(1, PMAX) = Inf;"), parse_edits("pmax*0")).gen[0, 8] == 0


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("load", "is not an edit"),
        ("load*1.2.3", "is not an edit"),
        ("load*nan", "is not an edit"),
        ("load*1e999", "needs a number"),
        ("colour=1", "choose from load"),
        ("load=5", "takes a factor"),
        ("load*-1", "cannot be negative"),
        ("rating*0", "factor above 0"),
        ("tap@1=0", "above 0"),
        ("gen_on@1=2", "takes 0"),
        ("pd@2=1", "has no bus 2"),
        ("pmax@0=1", "has no generator 0"),
        ("rating@4=1", "has no branch 4"),
        ("c1=1", "generator 1 has a piecewise cost"),
    ],
)
def test_bad_edits_are_named(text, problem):
    with pytest.raises(CaseError, match=problem):
        apply_edits(sample(PIECEWISE), parse_edits(text))


@pytest.mark.parametrize(
    "fields", [(["pd"], 1), ("pd", "1"), ("pd", None), ("pd", 1, 1.5), ("pd", 1, None, "yes")]
)
def test_fields_of_the_wrong_type_are_refused(fields):
    with pytest.raises(CaseError):
        Edit(*fields)
