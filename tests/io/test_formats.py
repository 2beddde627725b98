"""Version 1, .mat files, dictionaries, PSS/E and PowerModels."""

import io
import json
import math
import sys

import numpy as np
import powerio
import pytest
import scipy.io
from pypower.api import case9

from opfcore.errors import CaseError
from opfcore.io.columns import ANGMAX, ANGMIN, BS, GS, MU_PMAX, PC1, PF, QMAX
from opfcore.io.load import load_case, read_case
from opfcore.network.build import network_of
from tests.io.samples import TEXT, sample


def fields():
    case = sample()
    tables = {key: np.array(getattr(case, key)) for key in ("bus", "gen", "branch", "gencost")}
    return tables | {"version": "2", "baseMVA": 100, "bus_name": np.array(case.bus_names, object)}


def mat(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def converted(form):
    return powerio.emit(powerio.parse(TEXT.encode(), name="sample.m"), form).text


@pytest.mark.parametrize(
    "outputs", ["baseMVA, bus, gen, branch, areas, gencost", "b, bus, gen, branch, gencost"]
)
def test_version_1_has_results_where_version_2_has_limits(outputs):
    body = TEXT.partition("'2';")[2].replace("mpc.", "")
    results = "b = baseMVA; areas = []; gen(:, 11:14) = 7; branch(:, 12:17) = 5;"
    case = read_case(f"function [{outputs}] = old{body}{results}".encode(), "old.m")
    assert case.gen[0, [PC1, MU_PMAX]].tolist() == [0, 7]
    assert case.branch[1, [ANGMIN, ANGMAX, PF]].tolist() == [-360, 360, 5]
    assert case.gencost.tolist() == sample().gencost.tolist()
    assert case.notices == ()


def test_a_struct_without_a_version_loses_its_angle_limits_as_in_matpower_but_says_so():
    case = read_case(TEXT.replace("mpc.version", "%").encode(), "a.m")
    assert case.branch[1, ANGMAX] == 360
    assert "Set its version to '2'" in case.notices[0]


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("name", ["mpc", "results", None])
def test_mat_files(name, compressed):
    variables = {"note": "other", name: fields() | {"raw": {"x": 1}}} if name else fields()
    case = read_case(mat(variables, do_compression=compressed), "CASE.MAT")
    assert case.fingerprint == sample().fingerprint


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (lambda: mat({"a": fields(), "b": fields()}), "several cases"),
        (lambda: mat({"mpc": fields()})[:-40], "damaged or cut short"),
        (lambda: b"MATLAB 7.3" + mat({"mpc": fields()})[10:], "save it again"),
        (lambda: b"# Created by Octave", "save it again"),
    ],
)
def test_mat_files_that_cannot_be_read(content, problem):
    with pytest.raises(CaseError, match=problem):
        read_case(content(), "a.mat")


def test_a_pypower_dictionary_is_copied_not_shared():
    source = case9()
    case = load_case(source)
    source["bus"][:] = 0
    assert network_of(case).buses.load.sum() == pytest.approx(3.15 + 1.15j)
    assert load_case(case, dc_lines=True) is case


def test_a_dictionary_as_pandapower_makes_it():
    source = fields() | {"version": 2, "svc": np.zeros((0, 11)), "branch_g": np.full(3, 0.1)}
    for table, ends in (("bus", 1), ("gen", 1), ("branch", 2)):
        source[table][:, :ends] = source[table][:, :ends] / 10 - 1
    source["branch"] = np.pad(source["branch"], ((0, 0), (0, 9))).astype(complex)
    source["gen"][:, 6] = np.nan
    network = network_of(load_case(source))
    assert network.buses.ids.tolist() == [0, 2, 1]
    assert network.notices == ("The case's branch conductances (branch_g) are not modelled.",)
    source["branch"][0, 21] = 0.01
    assert "after the 21st" in load_case(source).notices[0]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"bus": [[1, 2], [3]]}, "differ in length"),
        ({"gen": None}, "does not define gen"),
        ({"baseMVA": [1, 2]}, "one number"),
        ({"branch": np.full((3, 13), 1j)}, "real numbers"),
        ({"ext_grid": []}, "network itself"),
    ],
)
def test_dictionaries_that_cannot_be_read(change, problem):
    with pytest.raises(CaseError, match=problem):
        load_case(fields() | change)


@pytest.mark.parametrize("field", ["A", "N", "reserves.req", "if.map", "softlims.VMAX.x", "dcbus"])
def test_what_is_not_modelled_is_noticed(field):
    assert f"({field.partition('.')[0]}) are not modelled" in sample(f"mpc.{field} = 1;").notices[0]


@pytest.mark.parametrize(("form", "name"), [("psse", "a.RAW"), ("powermodels-json", "a.json")])
def test_other_formats_give_the_same_network(form, name):
    network = network_of(read_case(converted(form).encode("utf-16"), name))
    order = np.argsort(network.buses.ids)
    assert network.buses.load[order] == pytest.approx([0, 1.2 + 0.35j, 0.4 - 0.1j])
    assert network.buses.shunt[order] == pytest.approx([0, 0.01 + 0.08j, 0])
    assert (1 / network.branches.admittance).sum() == pytest.approx(0.06 + 0.45j)
    assert network.cost(np.array([1, 0, 0, 0])) == pytest.approx(100 if form == "psse" else 1105)


def test_powermodels_line_shunts_places_and_infinite_limits_are_kept():
    data = json.loads(converted("powermodels-json"))
    data["branch"]["1"] |= {"g_fr": 0.1, "c_rating_a": 2}
    data["bus"]["30"] |= {"lat": 59.3, "lon": 18.1}
    data["gen"]["1"]["qmax"], data["gen"]["2"]["qmax"] = math.inf, None
    case = read_case(json.dumps(data).encode(), "a.json")
    row = case.bus[:, 0].tolist().index
    assert case.bus[row(10), [GS, BS]] == pytest.approx([10, 1])
    assert case.coordinates[row(30)].tolist() == [18.1, 59.3]
    assert case.left_out == ("current ratings",)
    assert case.gen[:, QMAX].tolist() == [math.inf] * 2


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("load", "pd", None),
        ("load", "pd", "0.4"),
        ("branch", "br_r", math.nan),
        ("gen", "qmax", "high"),
        ("gen", "gen_status", "0"),
        ("gen", "cost", [1, None, 3]),
    ],
)
def test_json_values_that_powerio_would_replace_silently(table, key, value):
    data = json.loads(converted("powermodels-json"))
    data[table]["1"][key] = value
    with pytest.raises(CaseError, match=f"Table {table}, record '1': {key} is"):
        read_case(json.dumps(data).encode(), "a.json")


@pytest.mark.parametrize(
    ("content", "name", "problem"),
    [
        (lambda: converted("psse").partition("0 / END OF BRANCH")[0], "a.raw", "cut short"),
        (lambda: "words", "a.raw", "not a PSS/E RAW file"),
        (lambda: '{\n"bus": 1,,}', "a.json", "Line 2: this is not valid JSON"),
        (lambda: "[" * 10**5, "a.json", "nested too deeply"),
        (lambda: "{}", "a.json", "powerio cannot read it"),
    ],
)
def test_other_formats_that_cannot_be_read(content, name, problem):
    with pytest.raises(CaseError, match=problem):
        read_case(content().encode(), name)


def test_without_powerio_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "powerio", None)
    with pytest.raises(CaseError, match="pip install powerio"):
        read_case(b"{}", "a.json")
