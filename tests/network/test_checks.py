"""A fault of meaning is named by table and row; what is merely left out gets a notice."""

from dataclasses import replace

import numpy as np
import pytest

from opfcore.certificates.power_sums import capacity_shortfall
from opfcore.errors import CaseError
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.report.notes import sentence
from tests.io.samples import sample

CUT_OFF = "mpc.branch(2:3, BR_STATUS) = 0;"
TWO_ISLANDS = "mpc.branch(1:2, BR_STATUS) = 0;"


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("mpc.baseMVA = 0", "baseMVA is 0"),
        ("mpc.bus(3, BUS_I) = 10", "bus, row 3: the bus number 10 is already used in row 1"),
        ("mpc.bus(2, BUS_I) = 2.5", "bus, row 2: the bus number 2.5 is not a whole number"),
        ("mpc.bus(2, BUS_TYPE) = 0", "bus, row 2: BUS_TYPE is 0"),
        ("mpc.bus(2:3, PD) = NaN", "bus, row 2: PD is nan, not a finite number. Likewise row 3."),
        ("mpc.bus(2, VMIN) = 1.2", "bus, row 2: the limits cross: VMIN 1.2 is above VMAX 1.1"),
        ("mpc.bus(2, [VMIN VMAX]) = 0", "bus, row 2: VMAX is 0"),
        ("mpc.bus(2, [VMIN VMAX]) = 1e200", "bus, row 2: VMIN is 1e+200"),
        (CUT_OFF, "bus, row 3: bus 20 has load, but its island (bus 20) has no generator"),
        ("mpc.gen(2, GEN_BUS) = 2", "gen, row 2: bus 2 is not in the bus table"),
        ("mpc.gen(:, GEN_STATUS) = 0", "gen: no generator is in service"),
        ("mpc.gen(1, GEN_STATUS) = 0; mpc.gen(:, PMIN) = 300", "gen, row 2: the limits cross"),
        ("mpc.gen(1, QMAX) = NaN", "gen, row 1: QMAX is NaN"),
        ("mpc.gen(1, [QMIN QMAX]) = Inf", "gen, row 1: no number lies between"),
        ("mpc.gen(2, PC1:QC2MAX) = [9 0 -1 1 -1 1]", "gen, row 2: the limits cross: PC1 9"),
        ("mpc.gen(2, PC1:QC2MAX) = [0 9 1 -1 1 -1]", "gen, row 2: the capability curve is empty"),
        ("mpc.branch(2, T_BUS) = 99", "branch, row 2: bus 99 is not in the bus table"),
        ("mpc.branch(2, T_BUS) = 30", "branch, row 2: both ends are at bus 30"),
        ("mpc.branch(3, [BR_R BR_X]) = 0", "branch, row 3: the impedance is zero"),
        ("mpc.branch(3, BR_X) = Inf", "branch, row 3: BR_X is inf"),
        ("mpc.branch(3, BR_STATUS) = NaN", "branch, row 3: BR_STATUS is NaN"),
        ("mpc.branch(1, TAP) = 1e-200", "branch, row 1: TAP is 1e-200"),
        ("mpc.branch(1, RATE_A) = -5", "branch, row 1: RATE_A is -5"),
        ("mpc.branch(2, ANGMIN) = 40", "branch, row 2: the limits cross: ANGMIN 40"),
        ("mpc.gencost(2, :) = []", "gencost: it has 1 rows, but needs one per row of gen (2)"),
        ("mpc.gencost(2, MODEL) = 3", "gencost, row 2: MODEL is 3"),
        ("mpc.gencost(2, NCOST) = 4", "gencost, row 2: NCOST is 4, but only 3 numbers follow"),
        ("mpc.gencost(2, COST) = NaN", "gencost, row 2: the cost holds NaN"),
        ("mpc.gencost(2, COST) = -1", "gencost, row 2: the cost is not convex"),
        ("mpc.gencost(2, 4:8) = [4 1 0 0 0]", "gencost, row 2: the cost is cubic"),
        ("mpc.gencost(2, 1:10) = [1 0 0 3 0 0 1 20 2 30]", "row 2: the cost is not convex: its"),
        ("mpc.gencost(2, 1:8) = [1 0 0 2 5 0 5 20]", "gencost, row 2: the points of a piecewise"),
        ("mpc.gencost(2, COST) = 1e308", "too large"),
    ],
)
def test_faults(statements, message):
    with pytest.raises(CaseError) as caught:
        network_of(sample(statements))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "statements",
    [
        "mpc.branch(1, [BR_R BR_X BR_B BR_STATUS]) = [0 0 NaN 0]",
        "mpc.gen(2, [GEN_STATUS PMIN]) = [-1 999]; mpc.gencost(2, COST) = -1",
        "mpc.gencost(2, 4:8) = [4 0 1 2 3]; mpc.gencost(1, 8) = NaN",
        "mpc.gencost(2, 1:10) = [1 0 0 3 0 0 1 20 2 39.9999]",
        "mpc.branch(1, [BR_R BR_X ANGMIN ANGMAX]) = [-0.01 -0.1 -180 180]",
        "mpc.bus(:, [VM VA]) = [0 NaN; NaN 0; Inf Inf]; mpc.gen(:, PG) = Inf",
    ],
)
def test_what_matpower_accepts_passes_without_a_notice(statements):
    network = network_of(sample(statements))
    assert network.notices == ()
    assert np.isfinite(network.cost(network.file_point.dispatch))
    assert abs(network.file_point.voltage).tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("statements", "notice"),
    [
        ("mpc.bus(3, BUS_TYPE) = NONE", "120 MW of load: bus 20"),
        (f"{CUT_OFF} mpc.bus(3, [PD QD]) = 0", "no path to a generator: bus 20"),
        (TWO_ISLANDS, "no bus of type 3: bus 30"),
        ("mpc.bus(3, BUS_TYPE) = REF", "the angle is free at bus 20"),
        ("mpc.gencost = []", "total generation is minimized"),
        ("mpc.branch(2, ANGMIN) = -360", "only checked at the solution: branch row 2"),
        ("mpc.gen(2, [PMIN PMAX]) = [-10 0]", "no constant power factor"),
        ("mpc.dcline = [10 20 1 zeros(1, 14)]", "DC lines are left out"),
        ("mpc.bus_name(1) = []", "there are 2 for 3 buses"),
    ],
)
def test_notices(statements, notice):
    [found] = network_of(sample(statements)).notices
    assert notice in found


def test_equal_cases_share_one_network():
    assert network_of(sample()) is network_of(replace(sample(), name="other"))
    assert network_of(sample()) is not network_of(sample("mpc.bus(1, PD) = 1"))


def test_a_case_made_by_hand_may_lack_the_optional_columns():
    case = sample()
    network = network_of(replace(case, gen=case.gen[:, :10], branch=case.branch[:, :11]))
    assert np.isinf(network.branches.angle_max).all()


@pytest.mark.parametrize("name", ["case10ba", "case16am", "case118zh", "case136ma"])
def test_cases_shipped_with_more_load_than_capacity(name):
    assert "can supply at most 10 MW" in sentence(capacity_shortfall(network_of(load_case(name))))


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ("", None),
        ("mpc.gen(:, PMAX) = 80.5", None),
        ("mpc.gen(:, PMAX) = 80.3", "160.6 MW, of which shunts draw at least 0.81 MW"),
        ("mpc.gen(:, PMAX) = 10; mpc.branch(1, BR_R) = -0.01", None),
        (f"{TWO_ISLANDS} mpc.gen(2, PMAX) = 30", "island of bus 30 is 40 MW"),
        ("mpc.gen(:, QMAX) = 5", None),
        ("mpc.gen(:, QMAX) = 0; mpc.bus(3, VMAX) = 1e200", None),
        ("mpc.gen(:, QMAX) = 4", "8 MVAr, and shunts and line charging 15.73 MVAr"),
    ],
)
def test_a_shortfall_is_claimed_only_where_it_is_proved(statements, words):
    found = capacity_shortfall(network_of(sample(statements)))
    assert found is None if words is None else words in sentence(found)
