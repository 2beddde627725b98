import csv
import io
import re

import pytest
from playwright.sync_api import expect

from opfcore.io.load import load_case, read_case
from opfcore.io.write import case_text


def test_automatic_mode_then_the_papers_rounds(app):
    app.page.emulate_media(color_scheme="dark")
    app.open("solve")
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
    prices = next(trace["y"] for trace in app.traces("prices"))
    assert prices == pytest.approx([16.935, 26.550, 30, 39.712, 10], abs=0.01)  # MATPOWER's

    app.press("Rounds")
    app.press("Fixed μ")
    app.fill("Penalty weight μ", 100)
    expect(app.fact("Cost")).to_have_text("no solution")  # below the threshold no round is tight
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
    app.press("Voltages")
    text = app.download("download_voltages-csv", "CSV").decode("utf-8-sig")
    assert [row["Name"] for row in csv.DictReader(io.StringIO(text))][:2] == ["<b>x</b>", "'=1+1"]
