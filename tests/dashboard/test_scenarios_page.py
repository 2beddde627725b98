"""The Scenarios page."""

import base64

import pytest


@pytest.fixture(autouse=True)
def without_cones(monkeypatch):
    """They take most of the time, and the tests of `scan` check them."""
    monkeypatch.setattr("opfcore.algorithms.scan.rows.cone_gaps", lambda *_: None)
    monkeypatch.setattr("opfcore.algorithms.scan.rows.thresholds", lambda *_: None)


def test_the_levels_end_at_the_bracket(dashboard, monkeypatch):
    monkeypatch.setattr("opfcore.dashboard.views.scenario_jobs._LEVELS", 2)
    page = dashboard.open("scenarios", case="two_bus")
    (bracket,) = page.results("bracket")
    rows = [row for block in page.results("scan") for row in block]
    assert bracket.reached - 0.005 <= rows[-1].factor <= bracket.reached
    assert "It is proven that no factor above" in page.text


def test_an_outage_is_offered_as_an_edit_after_the_cases_own(dashboard):
    page = dashboard.open("scenarios", case="case9", edits="cost*2", vary="outages", scenario=2)
    assert "Of 9 scenarios: " in page.text
    offered = [each.query_string for each in page.links if each.label == "Solve"]
    assert any("edits=cost%2A2%2Cbranch_on%402%3D0" in query for query in offered)


def test_an_uploaded_profile_keeps_its_time_stamps_as_text(dashboard):
    page = dashboard.open("scenarios", solve=False, case="case9", vary="profile", scenario=2)
    content = base64.b64encode(b"time,5\nnoon,1\n<b>night,9\n").decode()
    page.app.session_state["attachments"] = {"profile": ("day.csv", content)}
    page.app.run()
    assert "1 feasible and 1 infeasible" in page.settle().text
    assert "<b>night: infeasible" in page.text
    assert any(r"\<b\>night" in each.value for each in page.app.markdown)
