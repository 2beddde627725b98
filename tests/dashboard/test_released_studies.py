"""A study of any released format shows on the pages whole. Add a file for each new format."""

import sys
from dataclasses import replace

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from opfcore.dashboard.navigation import PAGES
from opfcore.dashboard.work import pool
from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.paths import ROOT
from opfcore.storage.saved.study_file import read_study, study_json
from tests.storage.studies import released


@pytest.fixture
def app(monkeypatch):
    """With no workers, so whatever it shows is from the file."""
    idle = pool.Pool(TaskQueue(), workers=0)
    idle.workers = 1  # for the estimates of time
    monkeypatch.setattr(pool, "_shared", [idle])
    st.cache_resource.clear()  # every AppTest has the same session id
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest replaces it
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params["case"] = "none yet"
    return app.run()


def open_study(app, name):
    app.file_uploader(key="study_file").upload("old.json", released(name)).run()
    return app.session_state["tab_jobs"]


def go(app, page):
    app.query_params = dict(app.session_state["view"])
    app.switch_page(PAGES[page].script).run()
    assert app.session_state["tab_jobs"].page == page and not app.error and not app.exception


@pytest.mark.parametrize("name", ["format-1", "pages", "format-2"])
def test_every_saved_result_is_shown_by_a_page(app, name):
    tab, shown = open_study(app, name), set()
    for page in PAGES:
        go(app, page)
        shown.update(tab.saved_on_page())
    unused = [(r.kind, r.request) for r in tab.opened.results if r not in shown]
    assert tab.opened.results and not [each for each in unused if each[0] != "layout"], (
        "A page no longer asks for these. Has a default, an argument or a grid changed?"
    )


def test_the_solvers_word_is_not_shown_as_proof_and_can_be_solved_again(app):
    tab = open_study(app, "older_pages")
    go(app, "solve")
    assert [warning.value[:10] for warning in app.warning] == ["Not proven"]
    next(button for button in app.button if button.label == "Solve again").click()
    go(app, "solve")
    assert not app.warning and not tab.saved_on_page()
    assert {result.kind for result in tab.opened.results} == {"point", "threshold"}


@pytest.mark.parametrize("page", ["solve", "rank_gaps"])
def test_no_tooltip_calls_an_unchecked_bound_proven(app, page):
    open_study(app, "pages")
    go(app, page)
    (facts,) = (each.proto.body for each in app.get("html") if "<dl class=" in each.proto.body)
    assert "Not proven" in facts and "No feasible point costs less" not in facts


def test_a_lessons_study_reopens_the_lesson(app):
    open_study(app, "lesson5")
    go(app, "learn")
    assert app.title[0].value.startswith("5")


def test_a_study_saved_today_reopens_with_the_defaults_that_it_was_saved_under(app):
    old = read_study(released("pages"))
    defaults = {"sweep": {**old.defaults["sweep"], "mu_max": "2000"}}
    study = replace(old, defaults=defaults, attachments={"table": (1, 2)})
    app.file_uploader(key="study_file").upload("new.json", study_json(study).encode()).run()
    go(app, "sweep")
    assert app.session_state["attachments"] == {"table": (1, 2)}
    assert 2000 in [field.value for field in app.number_input]
    assert app.session_state["used_defaults"][1]["sweep"]["mu_max"] == "2000"
    assert "mu_max" not in app.session_state["view"]
