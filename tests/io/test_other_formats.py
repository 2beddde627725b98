"""CDF, PowerWorld, RAWX, XIIDM and CGMES. The files hold one power flow, derived by hand."""

import cmath
import json
import re
import sys

import numpy as np
import powerio
import pytest

import opfcore
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.load import read_case
from opfcore.io.powerio import read
from opfcore.io.sheets.files import zipped
from tests.io.samples import TEXT
from tests.io.test_psse import raw

# 1.02 p.u. feeds 0.98 p.u. at -4 degrees, through a ratio of 0.95 and 0.01 + 0.08j p.u.
FAR = cmath.rect(0.98, np.radians(-4))
LOAD = 100 * FAR * ((1.02 / 0.95 - FAR) / (0.01 + 0.08j)).conjugate()
P, Q = round(LOAD.real, 2), round(LOAD.imag, 2)
CHECKED = "own voltages balance the buses as read"
UNBALANCED = "whatever unbalances the file's own power flow"

CDF = f""" 01/02/03 OUR OWN              100.0 2003 W Two buses
BUS DATA FOLLOWS                             2 ITEMS
   1 Nörth         1  1  3 1.020    0.00      0.0       0.0   100.0     0.0   200.0  1.020     0.0     0.0     0.0     0.0    0
   2 South         1  1  0 0.980   -4.00{P + 5:9.2f}{Q:10.2f}     5.0     0.0   100.0  0.0       0.0     0.0     0.0     0.0    0
-999
BRANCH DATA FOLLOWS                          1 ITEMS
   1    2  1  1 1 1   0.01000    0.08000    0.0000  400     0     0    0 0  0.950     0.0 0.0    0.0     0.0    0.0   0.0
-999
END OF DATA
"""  # noqa: E501
AUX = f"""// our own
DATA (Bus, [BusNum, BusName, BusNomVolt, BusPUVolt, BusAngle, BusSlack, Latitude, Longitude])
{{
1 "Nörth" 200 1.02 0 "YES" 48.1 7.1
2 "South" 100 0.98 -4 "NO" 48.2 7.3
}}
DATA (Load, [BusNum, LoadID, LoadStatus, LoadSMW, LoadSMVR, LoadZMW, LoadZMVR])
{{
2 "1" "Closed" {P - 10 * 0.98**2} {Q - 4 * 0.98**2} 10 4
}}
DATA (Gen, [BusNum, GenID, GenStatus, GenMW, GenMWMax, GenMWMin, GenMVRMax, GenMVRMin])
{{
1 "1" "Closed" {P + 1.96} 400 0 300 -300
}}
DATA (Branch, [BusNum, BusNum:1, LineCircuit, BranchDeviceType, LineR, LineX, LineTap, LineAMVA])
{{
1 2 "1" "Transformer" 0.01 0.08 0.95 400
}}
"""
XIIDM = f"""<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://www.powsybl.org/schema/iidm/1_12" id="ours" forecastDistance="0"
  caseDate="2003-01-02T00:00:00Z" sourceFormat="ours" minimumValidationLevel="STEADY_STATE_HYPOTHESIS">
<substation id="S">
<voltageLevel id="H" nominalV="200" topologyKind="BUS_BREAKER">
<busBreakerTopology><bus id="Nörth" v="204" angle="0"/></busBreakerTopology>
<generator id="Dam" energySource="HYDRO" minP="0" maxP="400" voltageRegulatorOn="true" targetP="100"
  targetV="204" bus="Nörth" connectableBus="Nörth"><minMaxReactiveLimits minQ="-300" maxQ="300"/></generator>
</voltageLevel>
<voltageLevel id="L" nominalV="100" topologyKind="BUS_BREAKER">
<busBreakerTopology><bus id="South" v="98" angle="-4"/></busBreakerTopology>
<load id="Town" loadType="UNDEFINED" p0="{P}" q0="{Q}" bus="South" connectableBus="South"/>
</voltageLevel>
<twoWindingsTransformer id="T7" r="1" x="8" g="0" b="0" ratedU1="209" ratedU2="110" bus1="Nörth"
  connectableBus1="Nörth" voltageLevelId1="H" bus2="South" connectableBus2="South" voltageLevelId2="L"
  selectedOperationalLimitsGroupId2="A">
<operationalLimitsGroup2 id="A"><currentLimits permanentLimit="2000"/></operationalLimitsGroup2>
</twoWindingsTransformer>
</substation>
</network>
"""  # noqa: E501
TEXTS = {"cdf": CDF, "aux": AUX, "xiidm": XIIDM}


def opened(text, name="attachment.txt"):
    return read_case(text.encode(), name)


def profiles():
    """Both rated voltages are 10% above those of the plain transformer, which changes nothing."""
    module = powerio.parse(AUX.replace(" 10 4\n", " 9.604 3.8416\n").encode(), format="powerworld")
    written = powerio.emit(module, "cgmes").artifacts
    files = {each.name.rpartition("/")[2]: each.data.decode() for each in written}

    def raised(match):
        return f"{match[1]}{1.1 * float(match[2])}"

    pattern = r"(End\.ratedU>)([\d.]+)"
    return {name: re.sub(pattern, raised, text).encode() for name, text in files.items()}


def assert_is_our_network(case):
    assert case.branch[0, [col.BR_R, col.BR_X, col.TAP]] == pytest.approx([0.01, 0.08, 0.95])
    assert CHECKED in case.notices[-1] or CHECKED in case.notices[-2]
    assert (case.left_out, case.bus_names) == ((), ("Nörth", "South"))


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_a_file_is_known_by_its_content_however_it_was_saved(kind, encoding, end):
    assert_is_our_network(read_case(TEXTS[kind].replace("\n", end).encode(encoding), "a.dat"))


def test_a_wrong_count_in_a_cdf_file_is_only_noticed():
    assert "declares 57" in " ".join(opened(CDF.replace(" 2 ITEMS", "57 ITEMS")).notices)


def test_generation_at_a_load_bus_of_a_cdf_file_is_fixed():
    found = opfcore.info(opened(CDF))
    assert (found.generators, found.load_mw, found.fixed_generation_mw) == (1, P + 5, 5)
    assert opfcore.solve(opened(CDF), bound="none").feasible


def test_a_powerworld_file_has_places_and_loads_of_constant_impedance():
    case = opened(AUX)
    assert case.coordinates.tolist() == [[7.1, 48.1], [7.3, 48.2]]
    assert opfcore.load_case(case, edits="load*2").bus[1, [col.GS, col.BS]].tolist() == [20, -8]


def test_an_xiidm_file_has_names_and_limits_on_current():
    case = opened(XIIDM)
    assert case.branch[0, col.RATE_A] == pytest.approx(3**0.5 * 100 * 2)
    assert case.current_scale[0, 1] == 1 < case.current_scale[0, 0]
    with pytest.raises(CaseError, match="At generator Dam: the limits cross"):
        opfcore.info(opfcore.load_case(case, edits="pmin@dam=500"))


def test_a_cgmes_model_opens_zipped_twice_zipped_or_as_a_folder(tmp_path):
    files = profiles()
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    nested = {f"{name}.zip": zipped({name: data}) for name, data in files.items()}
    for archive in (zipped(files), zipped(nested)):
        assert_is_our_network(read_case(archive, "model.zip"))
    assert_is_our_network(opfcore.load_case(tmp_path))
    with pytest.raises(CaseError, match="in one ZIP"):
        read_case(next(data for name, data in files.items() if "EQ" in name), "EQ.xml")


def test_what_is_lost_is_named():
    lost = opened(AUX.replace("0.01 0.08", "0.01 0.16") + "DATA (LineShunt, [BusNum])\n{\n1\n}\n")
    assert lost.left_out == ("LineShunt objects", UNBALANCED)
    assert "at bus 2" in lost.notices[-1]
    assert "no solved power flow" in opened(AUX.replace("0.98 -4", "1 0")).notices[-1]


def test_a_binary_powerworld_file_must_pass_its_own_power_flow(monkeypatch):
    """No binary file can be written here, so powerio's reading of a text file stands in for it."""
    with pytest.raises(CaseError, match="PowerWorld binary file, but powerio cannot read it"):
        read_case((15000).to_bytes(8, "little") + bytes(range(99)), "a.bin")
    parsed = read._parsed
    monkeypatch.setattr(read, "_parsed", lambda data, _: parsed(data, "powerworld"))
    assert CHECKED in read.converted_fields(AUX.encode(), "pwb")["notices"][-1]
    for old, new in (("0.98 -4", "1 0"), (f"{P + 1.96} 400", "0 400")):
        with pytest.raises(CaseError, match="opens only if that check passes"):
            read.converted_fields(AUX.replace(old, new).encode(), "pwb")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (CDF[: CDF.index("0.08000")], "cannot read it"),
        (CDF[: CDF.rindex("-999")], "is not closed"),
        (CDF.replace("0.08000", "0.O8000"), "cannot read it"),
        (AUX.replace("0.01 0.08", "0,01 0,08"), "cannot read it"),
        (XIIDM[:900], "cannot read it"),
        (XIIDM.replace("<network", "<!DOCTYPE x><network"), "XML entities"),
    ],
    ids=range(6),
)
def test_damage_is_refused(text, problem):
    with pytest.raises(CaseError, match=problem):
        opened(text)


def test_without_powerio_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "powerio", None)
    with pytest.raises(CaseError, match=r"Common Data Format.*pip install powerio"):
        opened(CDF)


def rawx(**tables):
    def table(fields, *rows):
        return {"fields": fields.split(), "data": list(rows)}

    network = {
        "caseid": {"fields": ["ic", "sbase", "rev"], "data": [0, 100, 35]},
        "bus": table(
            "name ibus baskv ide", ["ONE", 1, 110, 3], ["T/O", 2, 20, 1], ["THREE", 3, 10, 1]
        ),
        "generator": table("ibus pg qt qb vs pt pb", [1, 50, 90, -90, 1.02, 200, 5]),
    } | {name: table(*content) for name, content in tables.items()}
    return json.dumps({"network": network})


def test_rawx_holds_what_raw_does():
    as_json = rawx(
        load=("ibus pl ql yp stat", [2, 30, 10, 4, None]),
        acline=("ibus jbus xpu rate1", [1, 2, 0.1, 40]),
        transformer=("ibus jbus kbus x1_2 windv1 windv2 tab1", [2, 3, 0, 0.2, 1.05, 0.9, 7]),
        impcor=("itable tap refact imfact", [7, 1, 1, 0], [7, 1.1, 2, 0]),
        facts=("name ibus mode", ["F", 2, 1]),
    )
    as_text = raw(
        35,
        load="2,'1',1,1,1,30,10,0,0,4",
        branch="1,2,'1',0,0.1,0,'',40",
        transformer=f"2,3,0\n0,0.2\n1.05{',' * 23}7\n0.9",
        correction="7,1,1,0,1.1,2,0,0,0,0",
        facts="'F',2,0,1",
    )
    one, other = opened(as_json, "a.rawx"), opened(as_text)
    assert one.branch[1, col.BR_X] == pytest.approx(0.2 * 1.5 * 0.9**2)
    for key in ("bus", "gen", "branch", "load_parts", "left_out", "bus_names"):
        assert np.array_equal(getattr(one, key), getattr(other, key))
    with pytest.raises(CaseError, match="Table acline, row 1: X is '0,1'"):
        opened(rawx(acline=("ibus jbus xpu", [1, 2, "0,1"])))


@pytest.mark.parametrize("name", ["a.raw", "a.csv", "a.aux", "a.json", "a.xml"])
def test_content_wins_over_the_extension(name):
    assert opened(TEXT, name).bus[:, 0].tolist() == [10, 30, 20]
    assert opened(raw(), name).bus_names[0] == "ONE"


def test_a_whole_case_opens_though_marked_as_changes():
    marked = raw().replace("0, 100", "1, 100", 1)
    assert "read as a whole one" in opened(marked).notices[-1]
    with pytest.raises(CaseError, match="changes to a case"):
        opened(marked.replace("110,3", "110,1"))


def test_revision_23_is_refused_by_name():
    with pytest.raises(CaseError, match="revision 23"):
        opened("0 100.0\n\n\n1,3,9.0,2.0,0,0,1,1.0,0.0,'ONE',110,1\n0\n0\n0\n")


def test_an_infeasible_case_names_what_was_left_out():
    """Bus 3 must export, and has only a DC line to do so."""
    units = "1,'1',50,0,90,-90,1,0,100,0,1,0,0,1,1,100,200,0\n"
    units += "3,'1',9,0,9,-9,1,0,100,0,1,0,0,1,1,100,20,5"
    sections = {"generator": units, "load": "2,'1',1,1,1,30", "branch": "1,2,'1',0.01,0.1"}
    sections["dc"] = "'L',1,5,20,400\n3\n2"
    without = opfcore.solve(opened(raw(**sections)))
    assert not without.feasible and "--dc-lines" in without.notes[-1]
    assert "--dc-lines" in opfcore.bound(opened(raw(**sections))).message
    linked = opfcore.solve(
        read_case(raw(**sections).encode(), "a.raw", dc_lines=True), bound="none"
    )
    assert linked.feasible and "may be why" not in " ".join(linked.notes)
    with_filter = raw(**sections, shunt="3,'1',1,0,25").encode()
    found = opfcore.solve(read_case(with_filter, "a.raw", dc_lines=True))
    assert "the reactive power of DC converters" in found.notes[-1]
