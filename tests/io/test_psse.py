"""PSS/E's RAW files. Each expected value is derived by hand from the format's rules."""

import numpy as np
import pytest

import opfcore
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.load import read_case
from opfcore.network.build import network_of
from opfcore.network.equations import equations_of

BUSES = ("1,'ONE',110,3", "2,'T/O',20,1", "3,'THREE',10,1")
GENERATOR = "1,'1',50,0,90,-90,1.02,0,{}100,0,1,0,0,1,1,100,200,5"
UP_TO_33 = "bus load shunt generator branch transformer area dc vsc correction mtdc sections zone "
UP_TO_33 += "transfer owner facts switched gne motor"
ORDER = {
    30: UP_TO_33.replace(" shunt", "").replace("vsc", "vsc switched").rpartition(" switched")[0],
    31: UP_TO_33.removesuffix(" gne motor"),
    32: UP_TO_33.removesuffix(" motor"),
    33: UP_TO_33,
    34: f"settings {UP_TO_33.replace('branch', 'branch breaker')} substation",
}


def raw(revision=33, **sections):
    """Three buses and a generator, with no comment to say which section is which."""
    given = {
        "settings": "GENERAL, THRSHZ=0.0001",
        "bus": "\n".join(BUSES),
        "generator": GENERATOR.format("0," * (revision == 35)),
    } | sections
    lines = [f"0, 100, {revision}, 0, 0, 50 / ours", "it's a title", ""]
    for name in ORDER[min(revision, 34)].split():
        lines += [given[name], "0"] if name in given else ["0"]
    return "\n".join([*lines, "Q"])


def case(revision=33, **sections):
    return read_case(raw(revision, **sections).encode(), "a.raw")


def injections(read, voltage):
    equations = equations_of(network_of(read))
    return equations.injection @ equations.terms(np.array(voltage, dtype=complex))


@pytest.mark.parametrize("revision", range(30, 36))
def test_every_revision_gives_the_same_tables(revision):
    ratings = "'name',40,41,42" + ",0" * 9 if revision >= 34 else "40,41,42"
    switched = {30: "1,1,1,0,100,'',7", 31: "1,1,1,0,100,'',7", 35: "'1',1,0,1,1,1,0,0,100,'',7"}
    read = case(
        revision,
        bus="\n".join(
            f"{bus}{',0,0' * (revision == 30)},4,5,{'1,' * (revision > 30)}1.03,-2" for bus in BUSES
        ),
        load="2,'1',1,1,1,30,10\n2,'2',0,1,1,99,99",
        branch=f"1,-2,'1',0.01,0.1,0.02,{ratings},0,0,0,0,1\n2 3 '1' 0.02 2D-1",
        switched="3," + switched.get(revision, "1,0,1,1,1,0,100,'',7"),
    )
    assert read.bus[1].tolist() == [2, 1, 30, 10, 0, 0, 4, 1.03, -2, 20, 5, 1.1, 0.9]
    assert read.bus[2, col.BS] == 7
    assert read.gen[0, :10].tolist() == [1, 50, 0, 90, -90, 1.02, 100, 1, 200, 5]
    assert read.branch[0].tolist() == [1, 2, 0.01, 0.1, 0.02, 40, 41, 42, 0, 0, 1, -360, 360]
    assert (read.branch[1, col.BR_X], read.bus_names[1], read.left_out) == (0.2, "T/O", ())


def test_line_shunts_go_out_of_service_with_their_line():
    lines = "1,2,'1',0,0.1,0,0,0,0,0.02,-0.3,0.01,0\n1,2,'2',0,0.1\n1,2,'3',0,1,0,0,0,0,5,5,5,5,0"
    read = case(branch=lines)
    assert injections(read, [1, 1]) == pytest.approx([0.02 + 0.3j, 0.01])
    assert injections(opfcore.load_case(read, edits="branch_on@1=0"), [1, 1]) == pytest.approx(
        [0, 0]
    )


@pytest.mark.parametrize(
    "transformer",
    [
        "1,2,0,'1',1,1,1,0.001,-0.004\n0.012,0.16\n1.05,0,30\n1.1",
        "1,2,0,'1',2,2,1,0.001,-0.004\n0.006,0.08,50\n115.5,0,30\n22",
        "1,2,0,'1',3,3,2,110250,0.009091447904\n3e5,0.08022468448,50\n1,115.5,30\n1,22",
    ],
    ids=["per unit", "kV and its own base", "test results"],
)
def test_one_transformer_in_each_of_its_units(transformer):
    # The impedance lies between two ideal transformers; the magnetizing branch is at bus 1.
    voltage = np.array([1.02, 0.98 * np.exp(-0.6j)])
    inner = voltage / [1.05 * np.exp(1j * np.pi / 6), 1.1]
    current = (inner[0] - inner[1]) / (0.012 + 0.16j)
    expected = inner * np.conj([current, -current]) + [(0.001 + 0.004j) * 1.02**2, 0]
    assert injections(case(transformer=transformer), voltage) == pytest.approx(expected, abs=1e-8)


THREE = (
    "1,2,3,'1',1,2,1,0,0,2,'T',{}\n0,0.1,100,0,0.06,50,0,0.04,25\n1,0,0,90\n1.05,0,0,60\n1,0,0,30"
)


@pytest.mark.parametrize(("status", "on"), list(enumerate(["000", "111", "101", "110", "011"])))
def test_three_windings_meet_at_a_star_bus(status, on):
    read = case(transformer=THREE.format(status))
    assert read.branch[:, :2].tolist() == [[1, 11], [2, 11], [3, 11]]
    assert read.branch[:, col.BR_X] == pytest.approx([0.07, 0.03, 0.09])  # of 0.1, 0.12 and 0.16
    assert read.branch[:, [col.RATE_A, col.TAP]].tolist() == [[90, 1], [60, 1.05], [30, 1]]
    assert read.branch[:, col.BR_STATUS].tolist() == list(map(int, on))


def test_a_ratio_of_zero_is_the_default():
    assert case(transformer="1,2,0\n0,0.1\n0,0,5\n1").branch[0, col.TAP] == 1


def test_a_winding_without_impedance_still_solves():
    transformer = THREE.format(1).replace("0.04,25", "0.055,25")
    found = opfcore.solve(case(transformer=transformer, load="2,,,,,20\n3,,,,,10"), bound="none")
    assert found.feasible and found.cost == pytest.approx(30, abs=1e-3)  # it has no resistance


@pytest.mark.parametrize(
    ("revision", "winding", "table"),
    [
        (33, "1.05,0,0,0,0,0,1,0,1.1,0.9,1.1,0.9,33,4", "4,1,1,1.1,2"),
        (35, "1,0,15" + ",0" * 12 + ",3,0,0,30,-30,0,0,33,4", "4,0,1,0,30,2,0,0,0,0"),
    ],
)
def test_impedance_correction_by_ratio_or_by_angle(revision, winding, table):
    read = case(revision, transformer=f"1,2,0\n0,0.1\n{winding}\n1", correction=table)
    assert read.branch[0, col.BR_X] == pytest.approx(0.15)


def test_the_parts_of_a_load():
    read = case(34, load="1,'1',1,1,1,10,2,4,1,3,-5,1,1,0,6,0.5,1")
    assert read.bus[0, col.PD : col.BS + 1].tolist() == [10 + 4 - 6, 2 + 1 - 0.5, 3, -5]
    assert read.left_out == ("the voltage dependence of constant-current loads",)


def test_breakers_and_the_places_of_substations():
    ratings = ",0" * 12
    station = "1,'S',59.3,18.1\n1,'N',2,1\n0\n0\n0"
    read = case(
        34, breaker=f"1,2,'1',0.001{ratings},1\n1,3,'1',0.001{ratings},0", substation=station
    )
    assert read.branch[:, [col.BR_X, col.BR_STATUS]].tolist() == [[0.001, 1], [0.001, 0]]
    assert read.coordinates[1].tolist() == [18.1, 59.3] and np.isnan(read.coordinates[0]).all()


def test_a_refusal_shows_the_notices_that_led_to_it():
    read = case(load="2,,,,,20", vsc="'link',1\n1\n2", facts="'off',1,0,0")
    assert read.left_out == ("VSC DC lines",)
    with pytest.raises(CaseError, match=r"no generator.*VSC DC lines are not modelled"):
        network_of(read)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (raw(load="9,'1',1,1,1,5"), "Line 8: bus 9 is not in the bus data"),
        (raw(load="2,'1',1,1,1,five"), "Line 8: PL is 'five'"),
        (raw(transformer="1,2,0\n0,0.1"), "lacks some of its lines"),
        (raw().replace("33", "26"), "revision 26"),
        ("1" + raw(load="9,'1'")[1:], "changes to a case.* bus 9 is not"),
        (raw()[:100], "cut short"),
    ],
    ids=lambda value: value[-12:],
)
def test_faults_are_named(text, problem):
    with pytest.raises(CaseError, match=problem):
        read_case(text.encode(), "a.raw")
