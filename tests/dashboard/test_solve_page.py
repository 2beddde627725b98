"""Working on the map of the Solve page, without a browser."""

import io
import json

import numpy as np
import pytest
from scipy.io import savemat

from opfcore.dashboard.navigation import PAGES
from opfcore.io import columns as col
from opfcore.io.load import load_case


def figure(page):
    (data,) = (
        data
        for each in page.app.get("bidi_component")
        if "figure" in (data := json.loads(each.proto.json or "{}"))
    )
    return json.loads(data["figure"])


def legend(page):
    return {trace["name"] for trace in figure(page)["data"] if trace.get("showlegend")}


@pytest.mark.parametrize(
    ("case", "edit", "repair"),
    [("case30", "load*1.1", "rating@10="), ("case5", "load*1.6", "load*0.")],
    ids=["a rating", "too little capacity"],
)
def test_an_infeasible_case_is_marked_and_repaired_and_the_repair_is_undone(
    dashboard, case, edit, repair
):
    page = dashboard.open("solve", solve=False, case=case, edits=edit, bound="none")
    while page.work():
        page.app.run()
    assert "at fault" in legend(page) and "<dd>infeasible" in page.text
    assert "opf-fact good" not in page.text and "<dt>Cost" not in page.text
    page.press("Repair the case")
    assert page.view["edits"].startswith(f"{edit},{repair}") and page.results("solve")[0].feasible
    page.app.button(key="undo_last").click().run()
    assert page.view["edits"] == edit


def test_a_generators_cost_is_edited_in_its_own_unit(dashboard):
    page = dashboard.open("solve", case="case5", selected="gen@1", bound="none")
    label = next(field.label for field in page.app.number_input if "Linear cost" in field.label)
    assert page.field(label) == pytest.approx(14)
    page.fill(label, 14.5)
    # Generator 1 stays at its 40 MW.
    assert page.view["edits"] == "c1@1=14.5" and "Cost +20.00 $/h" in page.text


def test_an_outage_that_cuts_off_a_load_is_refused(dashboard):
    page = dashboard.open("solve", solve=False, case="case30", selected="branch@34")
    next(button for button in page.app.button if button.label == "Take out").click().run()
    assert "edits" not in page.view and "has load" in page.app.error[0].value


def test_the_released_link_to_the_difference_opens_it(dashboard):
    page = dashboard.open(
        "solve", case="case5", edits="pd@2=310", result="difference", bound="none"
    )
    assert (page.view["result"], page.view["change"]) == ("dispatch", "1")
    assert "The edits change the cost by +" in page.text


@pytest.mark.parametrize("selected", ["bus@77", "gen@0", "branch@7", "line@1"])
def test_a_link_to_an_element_that_is_not_there_selects_nothing(dashboard, selected):
    page = dashboard.open("solve", solve=False, case="case5", selected=selected)
    assert not page.app.error and "Click a bus" in "".join(each.value for each in page.app.caption)


def test_the_navigation_has_at_most_six_entries_and_begins_with_sweep():
    entries = list(dict.fromkeys(page.entry for page in PAGES.values()))
    assert len(entries) <= 6 and entries[0] == "Sweep"


def test_limits_have_matpowers_shadow_prices_in_the_table_and_on_the_map(dashboard):
    page = dashboard.open("solve", case="case30", result="limits", bound="none")
    table = page.app.dataframe[0].value.set_index("Element").iloc[:, -1]
    assert table["branch 10 (6-8)"] == pytest.approx(2.3868, abs=1e-3)
    assert table["bus 29"] == pytest.approx(29.810, abs=1e-2)
    labels = {note["text"] for note in figure(page)["layout"]["annotations"]}
    assert {"2.39 $/h per MVA", "29.8 $/h per p.u."} <= labels
    assert "<dt>Penalized SDP tight" in page.text


def test_an_upload_is_copied_by_its_files_name_and_may_have_no_limit(dashboard):
    case = load_case("two_bus").copy()
    case.gen[:, col.PMAX] = np.inf
    tables = {"baseMVA": case.base_mva} | {
        name: getattr(case, name) for name in ("bus", "gen", "branch")
    }
    savemat(file := io.BytesIO(), {"mpc": tables})
    page = dashboard.open("case", solve=False)
    page.app.file_uploader(key="sidebar_upload_0").upload("mine.mat", file.getvalue()).run()
    assert 'load_case("./mine.mat")' in page.recipe.python()
    assert "<dd>unlimited" in page.text and "2 buses · 1 branch" in page.app.sidebar.caption.values
