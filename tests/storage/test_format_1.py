"""Format 1 opens whole, whatever has been renamed since."""

from collections import Counter

import pytest

import opfcore
from opfcore.dashboard.work.saved_results import OpenedResults
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.report.findings import solution_sentence
from opfcore.settings import Settings
from opfcore.storage.saved.study_file import read_study, study_json
from opfcore.studies.sweep import solve_point
from tests.storage.studies import RELEASED, released


@pytest.fixture(scope="module")
def pages():
    return opfcore.open_study(RELEASED / "pages.study.json.gz")


def unnamed(study):
    return [result.kind for result in study.results if "format_1" in result.request]


def test_every_result_is_read_and_its_request_is_found(pages):
    assert (pages.version, pages.page, pages.skipped) == (1, "sweep", ())
    assert pages.settings == {"case": "case9", "edits": "load*1.1", "points": "4", "alpha": "3"}
    assert Counter(result.kind for result in pages.results) == {
        **{"cell": 975, "bound": 21, "point": 12, "edge": 8, "threshold": 3, "solution": 2},
        **{"trial": 2, "layout": 1, "survey": 1, "theory": 1},
    }
    assert unnamed(pages) == ["layout"]
    threshold = next(result for result in pages.results if result.kind == "threshold")
    assert threshold.request == threshold.value.settings
    assert threshold.request == {
        **{"cone": "sdp", "alpha": 3, "eta": 0, "penalty": "voltage", "solver": "auto"},
        **{"start": "flat", "mu_min": 10, "mu_max": 14000},
    }


def test_each_page_keeps_the_range_that_it_was_saved_under(pages):
    sweep, tuning = pages.defaults["sweep"], pages.defaults["tuning"]
    assert (sweep["mu_min"], sweep["mu_max"], "points" in sweep) == ("10", "14000", False)
    assert (tuning["mu_min"], tuning["mu_max"], tuning["detail"]) == ("0.1", "100000", "fine")


@pytest.mark.parametrize(("name", "count"), [("lesson3", 9), ("lesson5", 4), ("lesson6", 1)])
def test_a_lesson_keeps_its_controls_and_its_numbers(name, count):
    study = read_study(released(name))
    assert (study.page, study.settings["lesson"], study.skipped) == ("learn", name[-1], ())
    assert [type(result.value) for result in study.results] == [dict] * count


def test_results_older_than_the_settings_are_found_when_asked_for():
    """The study also has one edit of every kind that format 1 knew."""
    study = read_study(released("older_pages"))
    assert unnamed(study) == ["point", "threshold", "bound"]
    for each in (study, read_study(study_json(study).encode())):
        case = each.edited_case
        find = OpenedResults(each.results, case.fingerprint).find
        search = {"alpha": 7, "mu_min": 3, "mu_max": 500, "on_progress": PROGRESS}
        assert (
            find(Task(solve_point, case, Settings(7, 0.25, "full"), "socp", 100)).result.mu == 100
        )
        assert find(Task(opfcore.threshold, case, "socp", **search)).result.alpha == 7
        assert find(Task(opfcore.bound, "case5", "socp")).result.cone == "socp"
        assert not find(Task(solve_point, case, Settings(7, 0.2, "full"), "socp", 100))
        assert not find(Task(opfcore.threshold, case, "socp", start="file", **search))
        assert not find(Task(opfcore.bound, case, "socp"))


def test_what_was_the_solvers_word_is_marked_also_after_saving_again(pages):
    assert {result.kind for result in pages.results if result.unchecked} == {"bound", "solution"}
    solution = next(r.value for r in pages.results if r.kind == "solution" and r.unchecked)
    assert "not checked" in solution.notes[0] and "without proof" in solution_sentence(solution)
    study = read_study(study_json(read_study(released("infeasible"))).encode())
    assert [(r.value.status, r.unchecked) for r in study.results] == [("infeasible", True)] * 2
    assert all(r.value.message.startswith("According to the solver") for r in study.results)
