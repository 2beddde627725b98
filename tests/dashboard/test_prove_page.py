"""Close the gap: what Cancel keeps, what a study keeps, and the links that lead there."""

import gzip
from contextlib import suppress
from urllib.parse import parse_qsl

import pytest

import opfcore
from opfcore.dashboard.work.saved_results import OpenedResults, results_to_save
from opfcore.dashboard.work.tasks import LATEST
from opfcore.executors.worker import Stopped
from opfcore.report.numbers import gap_text
from opfcore.storage.proof_file import proof_bytes
from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import read_study, study_json

SEARCH = {"case": "three_bus", "time_limit": 900}


def search_until(page, steps):
    """As a worker does, which is ended in the middle of its task."""
    for layout in page.queue.take(lambda entry: not entry.task.reports):
        page.queue.finish(layout, layout.task.perform())
    (entry,) = page.queue.take(lambda entry: entry.task.reports)

    def report(reached):
        entry.partials, entry.reports = [reached], entry.reports + 1
        if len(reached.proof.history) >= steps:
            raise Stopped

    with suppress(Stopped):
        entry.task.perform({LATEST: report})
    page.queue.requeue(entry)
    page.app.run()
    return entry.partials[0]


def test_cancel_keeps_a_gap_that_its_file_proves_and_that_a_study_saves(dashboard, tmp_path):
    page = dashboard.open("prove", solve=False, **SEARCH)
    assert "The search has begun" in page.text
    reached = search_until(page, 3)
    assert "running, " in page.text and not page.app.code

    page.press("Cancel")
    (kept,) = page.results("proof")
    assert (kept.stopped, kept.verdict, kept.bound) == ("interrupted", "open", reached.proof.bound)
    assert "cancelled, " in page.text and gap_text(kept.gap_percent) in page.text
    assert "Resume" not in page.text and not any(task.reports for task in page.performed)
    assert page.app.code[0].value == "opfcore verify three_bus three_bus.proof.json.gz"
    (file := tmp_path / "proof.gz").write_bytes(gzip.compress(proof_bytes(reached.tree, "")))
    assert opfcore.verify("three_bus", file).bound == kept.bound

    case = opfcore.load_case("three_bus")
    results = results_to_save(page.tab.shown_outside_lessons(), OpenedResults(), case.fingerprint)
    study = read_study(study_json(Study("prove", dict(page.view), case, results)).encode())
    assert not study.skipped

    other = dashboard.open("prove", solve=False, **SEARCH)
    assert other.results("proof") == [None]  # another tab gets no half-finished search
    other.tab.start_from(OpenedResults(study.results, case.fingerprint))
    other.app.run()
    assert kept.message in other.text and "Results from a saved study" in other.text
    other.press("Search again for a proof file")
    assert "proven to 0.01%" in other.text


def test_a_reload_shows_the_cancelled_search_until_it_is_started_again(dashboard):
    page = dashboard.open("prove", solve=False, **SEARCH)
    reached = search_until(page, 2)
    address = dict(page.press("Cancel").view)
    page = dashboard.open("prove", solve=False, **address)
    assert page.results("proof")[0].bound == reached.proof.bound and page.app.code
    assert "stopped" not in page.press("Start again").view and "proven to 0.01%" in page.text
    other = dashboard.open("prove", solve=False, **address | {"time_limit": 800})
    assert other.results("proof") == [None]


def test_leaving_the_page_keeps_the_gap_too(dashboard):
    page = dashboard.open("prove", solve=False, **SEARCH)
    reached = search_until(page, 1)
    page.tab.begin("case", page.tab.case)
    page.tab.end()
    page.app.run()
    assert page.results("proof")[0].bound == reached.proof.bound and "Start again" in page.text


@pytest.mark.parametrize(
    ("view", "words"),
    [
        ({"case": "case9"}, "The SDP relaxation proves that by itself"),
        ({"case": "case9", "edits": "load*5"}, "none: proven"),
        ({"case": "case9mod", "time_limit": 1e-6}, "Allow 1 s"),
    ],
)
def test_a_search_without_limits_to_show_says_why(dashboard, view, words):
    page = dashboard.open("prove", **view)
    assert words in page.text and "The limits after" not in page.text


def test_a_large_case_waits_for_a_click_and_says_what_to_expect(dashboard):
    page = dashboard.open("prove", solve=False, case="case9241pegase")
    assert "Nothing is proven yet" in page.text and "Start" in page.text
    assert any("expect little more" in caption.value for caption in page.app.caption)


@pytest.mark.parametrize("view", [{"gap": 0}, {"time_limit": -1}])
def test_a_setting_that_is_not_positive_gets_a_message(dashboard, view):
    assert "above 0" in dashboard.open("prove", solve=False, **view).app.error[0].value


@pytest.mark.parametrize(
    ("name", "view"),
    [
        ("solve", {}),
        ("rank_gaps", {"cones": "socp"}),
        ("compare", {"cones": "socp", "models": "", "cases": ""}),
        ("sweep", {"cones": "socp", "points": 2, "mu_min": 1e4, "mu_max": 1e5}),
    ],
)
def test_a_page_with_a_gap_links_here_with_its_case_and_edits(dashboard, name, view):
    case = {"case": "two_bus", "edits": "load*1.02"}
    links = dashboard.open(name, **case, **view).links
    (link,) = (each for each in links if each.page == "prove" and each.help)
    assert case.items() <= dict(parse_qsl(link.query_string)).items()
