"""The feasible region on Compare: its axes, its link and its saved study."""

import opfcore
from opfcore.dashboard.work.saved_results import OpenedResults, results_to_save
from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import read_study, study_json

VIEW = {"case": "case9", "compare": "region", "cones": "socp", "grid": 3}


def test_an_axis_changes_alone_and_a_wrong_one_in_a_link_is_named(dashboard):
    page = dashboard.open("compare", **VIEW, x="pg@77")
    assert "77" in page.app.warning[0].value
    next(box for box in page.app.selectbox if box.label == "Horizontal axis").select("vm@5").run()
    page.settle().press("Refine")
    (found,) = page.results("region")
    assert (found.x, found.y, found.settings["grid"]) == ("vm@5", "pg@3", 5)


def test_a_saved_study_shows_the_region_without_solving(dashboard):
    page, case = dashboard.open("compare", **VIEW), opfcore.load_case("case9")
    (found,) = page.results("region")
    results = results_to_save(page.tab.shown_outside_lessons(), OpenedResults(), case.fingerprint)
    study = read_study(study_json(Study("compare", dict(page.view), case, results)).encode())

    other = dashboard.open("compare", solve=False, **VIEW)
    other.tab.start_from(OpenedResults(study.results, case.fingerprint))
    other.app.run()
    (again,) = other.results("region")
    assert again is not found and "Results from a saved study" in other.text
    for name in "outlines", "points", "contours":
        assert getattr(again, name) == getattr(found, name)
