import csv
import io
import re

import pytest
from playwright.sync_api import expect

from opfcore.io.load import load_case, read_case
from opfcore.io.write import case_text

_PIXELS = """plot => {
  const {xaxis, yaxis} = plot._fullLayout, {x, y} = plot.getBoundingClientRect();
  const pixel = (axis, at) => axis._offset + axis.d2p(at);
  return [0, 1].flatMap(at => [x + pixel(xaxis, at), y + pixel(yaxis, at)]);
}"""


def open_chart(app):
    with app.changing():
        app.page.get_by_text("Chart and table").click()


def click_on_map(app, meta, position):
    trace = next(t for t in app.traces("map") if t["meta"] == meta and position in t["customdata"])
    at = trace["customdata"].index(position)
    app.click_point("map", trace["x"][at], trace["y"][at])


def test_automatic_mode_then_the_papers_rounds(app):
    app.page.emulate_media(color_scheme="dark")
    app.open("solve", result="rounds")
    expect(app.figure("rounds")).to_contain_text(re.compile(r"k\W*f\W+1"))
    expect(app.figure("rounds").locator(".xtick text").first).to_have_css(
        "fill", "rgb(231, 236, 242)"
    )
    expect(app.fact("Cost")).to_have_text("17,551.89 $/h")
    expect(app.fact("SDP bound with cuts")).to_contain_text("17,535.")
    expect(app.fact("AC feasible")).to_have_text("yes")
    solved = read_case(app.download("exports", "MATPOWER"), "solved.m")
    assert solved.gen[:, 1] == pytest.approx([40, 170, 324.5, 0, 470.69], abs=0.01)
    for tab in ("Voltages", "Dispatch", "Flows", "Limits", "Prices"):
        app.press(tab)
    open_chart(app)
    prices = next(trace["y"] for trace in app.traces("prices"))
    assert prices == pytest.approx([16.935, 26.550, 30, 39.712, 10], abs=0.01)  # MATPOWER's

    app.press("Voltages")
    app.press("Fixed μ")
    app.fill("Penalty weight μ", 100)
    expect(app.fact("Verdict")).to_have_text("undecided")  # below the threshold no round is tight
    expect(app.fact("Cost")).to_have_count(0)
    app.click_point("rounds", 1, 16729.09)
    expect(app.page.locator(".opf-heading")).to_contain_text("Round 1: SDP, μ = 100Relaxed cost")
    with app.changing():
        app.page.get_by_role("slider").press("ArrowRight")
    expect(app.page.locator(".opf-heading")).to_contain_text("Round 2")


def test_bus_names_stay_text_on_the_map_and_in_csv(app):
    names = "mpc.bus_name = {'<b>x</b>'; '=1+1'; 'c'; 'd'; 'e'};"
    app.open("solve")
    app.upload("Upload", "named.m", f"{case_text(load_case('case5'))}\n{names}\n".encode())
    generators = next(t for t in app.traces("map") if t["meta"] == "bus" and 0 in t["customdata"])
    place = generators["customdata"].index(0)
    hover = app.point_at("map", generators["x"][place], generators["y"][place])
    expect(hover).to_contain_text("Bus 1 · <b>x</b>")
    open_chart(app)
    text = app.download("download_voltages-csv", "CSV").decode("utf-8-sig")
    assert [row["Name"] for row in csv.DictReader(io.StringIO(text))][:2] == ["<b>x</b>", "'=1+1"]


def test_an_edit_on_the_map_shows_its_difference_in_the_same_view_and_is_undone(app):
    app.open("solve", case="case30", result="prices")
    beside, plot = app.page.locator(".st-key-beside_map"), app.figure("map")
    box = plot.bounding_box()
    app.page.mouse.move(box["x"] + 30, box["y"] + 200)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 70, box["y"] + 180, steps=3)
    app.page.mouse.up()
    app.page.wait_for_timeout(400)  # or Plotly takes the next click for a double one
    view = plot.evaluate(_PIXELS)

    click_on_map(app, "bus", 7)
    expect(beside).to_contain_text(re.compile(r"Rating of branch 10 \(6-8\)\+1\.57.*5\.38"))
    app.fill("Load (MW)", 25)
    assert app.params["edits"] == "pd@8=25"
    expect(beside).to_contain_text("Cost -")
    expect(plot).to_contain_text(re.compile(r"-1\.\d+ \$/MWh"))  # the congestion has gone
    assert plot.evaluate(_PIXELS) == pytest.approx(view, abs=1)

    click_on_map(app, "line", 4)
    app.press("Take out")
    assert app.params["edits"] == "pd@8=25,branch_on@5=0"
    assert plot.evaluate(_PIXELS) == pytest.approx(view, abs=1)
    app.press("Close")
    click_on_map(app, "outage", 4)
    expect(beside.get_by_role("button", name="Put back").first).to_be_visible()
    for _ in range(2):
        with app.changing():
            beside.get_by_role("button", name="Undo").click()
    expect(app.fact("Cost")).to_have_text("576.89 $/h")
    assert "edits" not in app.params and plot.evaluate(_PIXELS) == pytest.approx(view, abs=1)
