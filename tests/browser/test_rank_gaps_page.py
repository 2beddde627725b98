"""The Rank gaps page."""

import csv
import re

from playwright.sync_api import expect

from tests.browser.driver import wait_until


def test_find_why_case300_is_not_tight_try_a_remedy_and_see_what_it_did(app):
    app.open("rank_gaps", case="case300", cones="sdp")
    expect(app.sentence).to_contain_text("most on branch 402 (7023-23)")
    expect(app.page.get_by_text("Not unique")).to_contain_text("402 (7023-23) in all of them")
    expect(app.figure("waterfall")).to_contain_text("branch 402 (7023-23)")
    expect(app.fact("Gap")).to_contain_text(re.compile(r"13\.\d\d \$/h \(0\.0019%\)"))
    drawing = app.download("figure_rank_gaps", "SVG").decode()
    assert all(text in drawing for text in ("7023–23", "case300, no penalty"))
    table = app.download("download_worst_worth-csv", "CSV").decode("utf-8-sig").splitlines()
    assert "branch 38 (9053-9533)" in [row["Branch"] for row in csv.DictReader(table)]

    grid, first_row = app.page.get_by_test_id("stDataFrame").first, {"x": 60, "y": 52}
    assert grid.bounding_box()["y"] + 35 < 720  # above the fold

    def clicked():  # the grid is a canvas, which gives no sign of when it starts to listen
        grid.click(position=first_row, delay=50)
        return grid.locator("td[aria-selected=true]").count() or "bus" in app.params

    with app.changing():
        wait_until(clicked)
    assert (app.params["bus"], app.params["item"]) == ("7023", "401")
    assert "selected" in {trace["name"] for trace in app.traces("rank_gaps")}
    expect(app.sentence).to_contain_text(
        re.compile("no resistance.*Bus 23 is at its upper voltage")
    )
    expect(app.sentence).to_be_in_viewport(ratio=1)

    app.press("Add a reactor")
    expect(app.sentence).to_contain_text(re.compile(r"gap goes from 13\.\d\d .* to 0\.\d\d \$/h"))
    assert {trace["xaxis"] for trace in app.traces("before_and_after")} == {"x", "x2"}
    assert "edits" not in app.params
    app.press("Keep")
    assert app.params["edits"].startswith("bs@23=-") and "bus" not in app.params
    expect(app.figure("rank_gaps")).to_contain_text("case300 with bs@23=-")


def test_the_maps_follow_a_drag_and_the_waterfall_selects_a_branch(app):
    app.open("rank_gaps", cones="socp")
    expect(app.figure("rank_gaps")).to_contain_text("gap 2,552.18")
    box = app.page.get_by_role("slider").bounding_box()
    app.page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + box["width"] - 4, box["y"] + box["height"] / 2, steps=4)
    expect(app.figure("rank_gaps")).to_contain_text("SOCP: tight")
    assert "mu" not in app.params
    app.page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2, steps=2)
    app.page.mouse.up()
    app.click_point("waterfall", 500, 1)
    assert app.params["item"] == "5" and "selected" in {t["name"] for t in app.traces("rank_gaps")}


def test_cycles_cliques_and_the_gap_closing(app):
    app.open("rank_gaps", measure="cycle", cone="parabolic", mu=1000)
    expect(app.sentence).to_contain_text(re.compile("Not tight.*Angle mismatch"))
    assert {trace["xaxis"] for trace in app.traces("rank_gaps")} == {"x", "x2", "x3"}
    app.choose("Show", "Cliques: eigenvalues")
    assert "negative, by size" in {trace["name"] for trace in app.traces("spectra")}

    app.page.get_by_role("button", name="Play").click()
    expect(app.sentence).to_contain_text("Tight, by its certificate")
    expect(app.page.get_by_role("button", name="Play")).to_be_visible()
    app.settle()
    assert app.params["mu"] == "10000"  # the first stop above the last threshold, 6392
    with app.changing():
        app.page.get_by_role("slider").press("ArrowLeft")
    assert app.params["mu"] == "3160"


def test_remedies_that_change_the_relaxation_and_cuts_in_the_link(app):
    app.open("rank_gaps", cones="socp")
    branches = next(trace for trace in app.traces("rank_gaps") if trace["meta"] == "line")
    app.click_point("rank_gaps", branches["x"][5], branches["y"][5])
    expect(app.sentence).to_contain_text(
        re.compile(r"Branch 6 \(4-5\) .* round cycles.*It is at its rating")
    )
    neighbours = app.download("download_neighbours-csv", "CSV").decode("utf-8-sig").splitlines()
    listed = {row["Branches here"][0] for row in csv.DictReader(neighbours)}
    assert listed == {"2", "3", "5", "6"}

    for remedy, after in (
        ("Use a stronger cone", r"\(14\.54\d%\) to 916\.1\d \$/h"),  # the paper's Table I
        ("Add a penalty", "now tight"),
        ("Take it out", "gap goes from"),
    ):
        app.press(remedy)
        expect(app.sentence).to_contain_text(re.compile(after))
        app.press("Back")
    app.press("Add cuts")
    app.press("Keep")
    assert app.params == {"cones": "socp", "cone": "socp", "cuts": "1"}
    expect(app.figure("rank_gaps")).to_contain_text("no penalty, with cuts")


def test_an_edited_case_beside_the_plain_one(app):
    app.open("rank_gaps", cones="socp", edits="rating@6=0", maps="full")
    assert app.figure("rank_gaps").bounding_box()["width"] > 900
    app.press("Compare with the plain case")
    expect(app.sentence).to_contain_text("The gap goes from 2,552.")
    app.press("See the change of dispatch and limits")
    change = app.page.locator(".opf-sentence").last
    expect(change).to_contain_text(re.compile("change the cost by -.*Generator [35] at bus"))
    assert "edited" in {trace["name"] for trace in app.traces("map")}
    assert b"released,branch 6 (4-5)" in app.download("download_changed_limits-csv", "CSV")
