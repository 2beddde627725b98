"""A file that is damaged, forged or too large gets a message, and never a traceback."""

import base64
import copy
import gzip
import json
import random

import numpy as np
import pytest

from opfcore.cli.study import _record, _row
from opfcore.errors import OpfError
from opfcore.io.records import json_text
from opfcore.storage.saved.study import VERSION
from opfcore.storage.saved.study_file import read_study, study_json
from opfcore.storage.saved.values import MAX_SIDES, encode
from tests.storage.studies import released, signed

HUGE = 10**10


def one_of_each_kind():
    file = json.loads(released("format-1"))
    last = {result["function"]: digest for digest, result in reversed(file["results"].items())}
    return file | {"results": {digest: file["results"][digest] for digest in last.values()}}


@pytest.fixture(scope="module", params=[1, 2])
def whole(request):
    file = one_of_each_kind()
    return file if request.param == 1 else json.loads(study_json(read_study(signed(file))))


@pytest.fixture
def file(whole):
    return copy.deepcopy(whole)


def result_of(file, *names):
    results = file["results"].values() if file["version"] == 1 else file["results"]
    return next(each for each in results if each.get("function", each.get("kind")) in names)


def array(shape, values=(), dtype="<f8"):
    data = base64.b64encode(np.array(values, dtype).tobytes()).decode()
    return {"type": "array", "dtype": dtype, "shape": shape, "value": data}


def sparse(shape):
    return {"type": "sparse", "value": [array([1], [1]), [array([1], [0], "<i8")] * 2, shape]}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "damaged: it is not JSON"),
        (lambda data: gzip.compress(data)[:-50], "not JSON"),
        (lambda data: b"\xff\x00\x81", "not JSON"),
        (lambda data: b"[" * 100_000, "not JSON"),
        (lambda data: data.replace(b"null", b"NaN"), "not JSON"),
        (lambda data: b"[1, 2]", "not a saved study"),
        (lambda data: data.replace(b'"version": ', b'"version": %d' % VERSION), "newer opfcore"),
        (lambda data: data.replace(b'"version": ', b'"version": -'), "damaged"),
        (lambda data: data.replace(b'"base_mva": 1', b'"base_mva": 2'), "content has changed"),
        (lambda data: data.replace(b'"results"', b'"other"'), "content has changed"),
        (lambda data: data.replace(b'"sha256"', b'"other"'), "a part is missing"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(whole, spoil, message):
    with pytest.raises(OpfError, match=message):
        read_study(spoil(signed(whole)))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bus_names", ["too few"]),
        ("bus_names", [1, 2, 3]),
        ("base_mva", "100"),
        ("bus", array([3], [1, 2, 3])),
        ("gen", array([1, 2], [1, 2])),
        ("branch", None),
        ("notices", "text"),
    ],
)
def test_a_malformed_case_is_damage(file, name, value):
    file["case"]["value"][name] = value
    with pytest.raises(OpfError, match="This study is damaged"):
        read_study(signed(file))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bound", {"type": "float", "value": 10**400}),
        ("bound", 10**400),
        ("bound", "5"),
        ("cone", None),
        ("state", sparse([HUGE, 1])),
        ("state", array([0, HUGE])),
        ("state", array([-1], [1])),
        ("state", array([5], [1])),
        ("state", array([0]) | {"dtype": "O"}),
        ("state", json.loads("[" * 200 + "]" * 200)),
    ],
)
def test_a_malformed_field_is_damage(file, name, value):
    result_of(file, "bound")["value"]["value"][name] = value
    with pytest.raises(OpfError, match="This study is damaged"):
        read_study(signed(file))


def test_many_empty_arrays_share_one_budget(file):
    result_of(file, "place_buses", "layout")["value"] = [array([0, MAX_SIDES])] * 2
    with pytest.raises(OpfError, match="damaged"):
        read_study(signed(file))


def test_indexes_must_exist(file):
    result_of(file, "solve", "solution")["value"]["value"]["best_round"] = 1000
    with pytest.raises(OpfError, match="a round that it does not have"):
        read_study(signed(file))


def test_a_result_with_the_arrays_of_another_case_is_skipped(file):
    point = result_of(file, "solve_point", "point")["value"]["value"]
    point["state"]["value"]["voltage"] = encode(np.ones(7, complex))
    assert read_study(signed(file)).skipped == (
        "A result of the kind point does not fit the case.",
    )


NONSENSE = [
    *(None, True, 0, -1, 1.5, 1e308, HUGE, 10**400, "", "x", "point", [], [[]], [HUGE, 0], {}),
    *(array([0]), array([2], [1, 2]), sparse([1, 1]), sparse([HUGE, 1])),
    *({"type": "float", "value": "nan"}, {"type": "dict", "value": []}),
    {"type": "complex", "value": [1, 2]},
]


def damage(node, chance):
    """Remove or replace one part, at a random depth."""
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], dict | list) and node[key] and chance.random() < 0.9:
        damage(node[key], chance)
    elif chance.random() < 0.2:
        del node[key]
    else:
        node[key] = copy.deepcopy(chance.choice(NONSENSE))


def test_any_damage_gives_a_message_or_a_study_that_prints_and_saves(whole):
    count = 60
    chance, text, refused = random.Random(1), json.dumps(whole), 0
    for _ in range(count):
        file = json.loads(text)
        damage(file["results"] if chance.random() < 0.6 else file, chance)
        try:
            study = read_study(signed(file))
        except OpfError:
            refused += 1
        else:
            json_text(_record(study))
            assert all(_row(result, study) for result in study.results)
            assert len(read_study(study_json(study).encode()).results) == len(study.results)
    assert count / 2 < refused < count
