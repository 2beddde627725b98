"""Format 2 gives back what was saved, and goes on doing so while the code changes."""

import json
from dataclasses import dataclass, fields, make_dataclass, replace

import numpy as np
import pytest
from scipy import sparse

import opfcore
from opfcore.dashboard.work import saved_results
from opfcore.dashboard.work.saved_results import OpenedResults, results_to_save
from opfcore.dashboard.work.task_queue import QueuedTask
from opfcore.dashboard.work.tasks import PARTIAL, Task
from opfcore.executors.interface import Lost
from opfcore.paths import ASSETS
from opfcore.settings import Settings
from opfcore.storage.saved import tags
from opfcore.storage.saved.study import VERSION, SavedResult, Study
from opfcore.storage.saved.study_file import MIGRATIONS, read_study, study_json
from opfcore.storage.saved.values import Decoder, encode
from opfcore.studies.sweep import solve_point
from tests.storage.studies import released, signed


@pytest.fixture(scope="module")
def study():
    case = replace(opfcore.load_case("nesta_case5_pjm"), bus_names=("<b>x</b>", "=1", "é", "", "e"))
    empty = Study("solve", {"edits": "load*1.1"}, case, attachments={"table": np.eye(2)})
    edited = empty.edited_case
    tasks = [
        Task(opfcore.solve, edited, cone="socp", mu=100, rounds=2, on_round=PARTIAL),
        Task(opfcore.bound, "case9", "socp"),
        Task(solve_point, edited, Settings(alpha=7), "socp", 10),
        Task(abs, -1),
    ]
    shown = [(task, QueuedTask(task.key, finished=True, result=task.perform())) for task in tasks]
    return replace(empty, results=results_to_save(shown, OpenedResults(), edited.fingerprint))


@pytest.fixture(scope="module")
def data(study):
    return study_json(study).encode()


def test_a_study_comes_back_to_the_last_bit(study, data):
    back = read_study(data)
    assert (back.page, back.settings, back.skipped) == (study.page, study.settings, ())
    assert back.case.fingerprint == study.case.fingerprint
    assert np.array_equal(back.attachments["table"], np.eye(2))
    before, after = study.results[0].value, back.results[0].value
    assert after.status is before.status
    assert (after.cost, after.buses, after.binding) == (before.cost, before.buses, before.binding)
    assert np.array_equal(after.rounds[0].state.voltage, before.rounds[0].state.voltage)
    assert study_json(back).encode() == data


def test_each_result_has_its_kind_and_names_every_argument(data):
    solution, bound, point = json.loads(data)["results"]
    assert [each["kind"] for each in (solution, bound, point)] == ["solution", "bound", "point"]
    assert (solution["request"]["mu"], solution["request"]["penalty"]) == (100, "voltage")
    assert bound["request"]["case"] == "case9" and "case" not in point["request"]
    assert point["request"].items() >= {"alpha": 7, "eta": 0, "cone": "socp", "mu": 10}.items()


@dataclass(frozen=True)
class LaterSettings(Settings):
    accelerate: bool = False


def later_point(case, settings, cone, mu, cuts=False):
    """`solve_point` under another name, with one more setting and one more argument."""


@pytest.mark.parametrize(("version", "alpha"), [(1, 3), (2, 7)])
def test_new_defaulted_settings_leave_a_study_whole(data, monkeypatch, version, alpha):
    study = read_study(released("pages") if version == 1 else data)
    monkeypatch.setitem(saved_results.KINDS, later_point, "point")
    find = OpenedResults(study.results, study.edited_case.fingerprint).find
    points = [result.value for result in study.results if result.kind == "point"]
    for point in points:
        call = later_point, study.edited_case, LaterSettings(alpha), point.cone, point.mu
        assert find(Task(*call)).result is point
        assert find(Task(*call, cuts=True)) is None
        assert find(Task(*call[:2], LaterSettings(alpha, accelerate=True), *call[3:])) is None
    assert points


def test_a_changed_default_does_not_pass_an_old_result_off_as_its_own(study, monkeypatch):
    def later_bound(case, cone, solver="scs", time_limit=None): ...

    monkeypatch.setitem(saved_results.KINDS, later_bound, "bound")
    saved = SavedResult("bound", {"case": "case9", "cone": "socp", "solver": "clarabel"}, 1.0)
    find = OpenedResults([saved]).find
    assert find(Task(later_bound, "case9", "socp")) is None
    assert find(Task(later_bound, "case9", "socp", "clarabel")).result == 1.0


@pytest.mark.parametrize("version", [1, 2])
def test_a_renamed_class_with_a_new_field_leaves_a_study_whole(data, monkeypatch, version):
    file = released("pages") if version == 1 else data
    before = read_study(file)
    old_fields = [(field.name, field.type, field) for field in fields(opfcore.Bound)]
    renamed = make_dataclass("LowerBound", [*old_fields, ("new", int, 4)], frozen=True)
    monkeypatch.setitem(tags.TYPES, "bound", renamed)
    after = read_study(file)
    assert (len(after.results), after.skipped) == (len(before.results), ())
    bounds = [(r.value.bound, r.value.new) for r in after.results if type(r.value) is renamed]
    assert bounds == [(r.value.bound, 4) for r in before.results if r.kind == "bound"] != []


def test_every_older_format_has_its_migration():
    assert sorted(MIGRATIONS) == list(range(1, VERSION))


@pytest.mark.parametrize("change", [{"type": "later"}, {"value": {"later": 1}}])
def test_a_result_from_a_later_opfcore_is_skipped_and_spoils_no_other(data, change):
    file = json.loads(data)
    file["results"][1]["value"] |= change
    study = read_study(signed(file))
    assert [result.kind for result in study.results] == ["solution", "point"]
    assert len(study.skipped) == 1 and "'later'" in study.skipped[0]


def test_what_could_not_be_read_is_not_written(study):
    odd = replace(study, results=(SavedResult("odd", {}, Lost()), *study.results))
    back = read_study(study_json(odd).encode())
    assert len(back.results) == 3 and "storage/saved/tags.py" in back.skipped[0]


def test_saving_again_keeps_what_no_page_has_shown_unless_the_case_has_changed(study):
    opened = OpenedResults(study.results, "the case")
    task = Task(opfcore.bound, "case9", "socp")
    assert len(results_to_save([(task, opened.find(task))], opened, "the case")) == 3
    assert results_to_save([], opened, "another case") == ()


def test_awkward_values_survive_strict_json():
    values = (float("inf"), 1 - 2j, {("sdp", 1): None}, np.array([[np.nan], [1]]), np.int32(3))
    matrix = sparse.csr_array([[0, 1j], [2, 0]])
    text = json.dumps(encode((*values, matrix)), allow_nan=False)
    *back, back_matrix = Decoder().decode(json.loads(text))
    np.testing.assert_equal(back, list(values))
    assert (back_matrix != matrix).nnz == 0


def test_reformatting_the_file_does_no_harm(study, data):
    text = json.dumps(json.loads(data), indent=1, sort_keys=True, ensure_ascii=False)
    assert read_study(text.encode()).case.bus_names == study.case.bus_names


def test_the_example_in_format_2_opens_whole():
    study = opfcore.open_study(ASSETS / "example.study.json")
    find = OpenedResults(study.results, study.case.fingerprint).find
    assert (study.version, study.skipped) == (2, ())
    for cone in ("sdp", "socp", "parabolic"):
        assert find(Task(opfcore.bound, study.case, cone)).result.cone == cone
