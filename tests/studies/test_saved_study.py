import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from opfcore.errors import OpfError
from opfcore.executors.interface import Lost
from opfcore.io.load import load_case
from opfcore.storage.study import VERSION, SavedResult, Study, read_study, study_json
from opfcore.storage.values import decode, encode
from opfcore.studies.bound import bound
from opfcore.studies.solve import solve


@pytest.fixture(scope="module")
def study():
    case = replace(load_case("nesta_case5_pjm"), bus_names=("<b>x</b>", "=1+1", "é", "", "e"))
    results = {
        "a": SavedResult("solve", solve(case, cone="socp", mu=100, rounds=2)),
        "b": SavedResult("bound", bound(case, "socp")),
    }
    return Study("solve", {"edits": "load*1.1", "alpha": "7"}, case, results)


@pytest.fixture(scope="module")
def text(study):
    return study_json(study)


def test_a_study_comes_back_exactly(study, text):
    back = read_study(text.encode())
    assert (back.page, back.settings) == (study.page, study.settings)
    assert back.case.fingerprint == study.case.fingerprint
    before, after = study.results["a"].value, back.results["a"].value
    assert after.status is before.status
    assert (after.cost, after.buses, after.binding) == (before.cost, before.buses, before.binding)
    assert np.array_equal(after.rounds[0].state.voltage, before.rounds[0].state.voltage)
    assert study_json(back) == text


def test_awkward_values_survive_strict_json():
    values = (float("inf"), 1 - 2j, {("sdp", 1): None}, np.array([[np.nan], [1]]), np.int32(3))
    matrix = sparse.csr_array([[0, 1j], [2, 0]])
    *back, back_matrix = decode(json.loads(json.dumps(encode((*values, matrix)), allow_nan=False)))
    np.testing.assert_equal(back, list(values))
    assert (back_matrix != matrix).nnz == 0


def test_reformatting_the_file_does_no_harm(study, text):
    assert read_study(json.dumps(json.loads(text), indent=1, sort_keys=True)).page == study.page


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged: it is not JSON"),
        (lambda text: b"\xff\x00\x81", "not JSON"),
        (lambda text: "[" * 100_000, "not JSON"),
        (lambda text: "[1, 2]", "not a saved study"),
        (lambda text: text.replace('"version":1', f'"version":{VERSION + 1}'), "newer opfcore"),
        (lambda text: text.replace('"version":1', '"version":"one"'), "damaged"),
        (lambda text: text.replace('"base_mva":100', '"base_mva":101'), "content has changed"),
        (lambda text: text.replace('"results"', '"other"'), "a part is missing"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(text, spoil, message):
    with pytest.raises(OpfError, match=message):
        read_study(spoil(text))


@pytest.mark.parametrize(
    "data",
    [
        {"type": "Path", "value": {}},
        {"type": "DaskCluster", "value": {"address": ""}},
        {"type": "Bound", "value": {"surprise": 1}},
        {"type": "array", "dtype": "O", "shape": [0], "value": ""},
    ],
)
def test_only_listed_types_are_read(data):
    with pytest.raises(ValueError, match="unknown kind of result"):
        decode(data)


def test_what_could_not_be_read_is_not_written():
    with pytest.raises(TypeError, match="cannot be saved"):
        encode(Lost())
