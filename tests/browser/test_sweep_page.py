import re
import xml.etree.ElementTree as ElementTree

import pytest
from playwright.sync_api import expect

from opfcore.paths import CASES

QUICK = {"points": 3, "cones": "socp"}
ONE_BUS = b"""function mpc = one
mpc.baseMVA = 100;
mpc.bus = [1 3 50 10 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 50 -50 1 100 1 100 0];
mpc.branch = zeros(0, 13);
mpc.gencost = [2 0 0 2 20 0];
"""


def points_of(app, cone):
    return next(t for t in app.traces("sweep") if t["meta"] == cone and t["yaxis"] == "y")


def test_figure_2_then_another_case_a_click_and_its_map(app, tmp_path):
    app.open()
    stars = {t["meta"]: t["x"][0] for t in app.traces("sweep") if t["name"] == "threshold"}
    assert stars == pytest.approx({"sdp": 207.95, "socp": 1257.37, "parabolic": 6392.23}, rel=1e-3)
    expect(app.sentence).to_contain_text("SDP is tight from μ = 207.9")
    expect(app.sentence).to_be_in_viewport(ratio=1)
    drawing = ElementTree.fromstring(app.download("figure_sweep", "SVG"))
    assert "Cost ($/h)" in "".join(drawing.itertext())
    offline = tmp_path / "sweep.html"
    offline.write_bytes(app.download("figure_sweep", "HTML"))

    curve = points_of(app, "socp")
    app.point_at("sweep", curve["x"][0], curve["y"][0] + 20)
    expect(app.page.locator(".opf-heading")).to_contain_text("SOCP at μ = 10Relaxed cost")
    assert not app.params

    app.fill("Points", 4)
    app.choose("Case", "case9")
    assert app.params == {"case": "case9", "points": "4"}
    curve = points_of(app, "parabolic")
    app.click_point("sweep", curve["x"][0], curve["y"][0])
    expect(app.page.locator(".opf-heading")).to_contain_text("parabolic at μ = 10Relaxed cost")
    expect(app.fact("Penalized parabolic tight")).to_contain_text("no")
    assert sum(len(t["x"]) for t in app.traces("map") if t["meta"] == "bus") == 9

    app.page.context.set_offline(True)
    app.page.goto(offline.as_uri())
    expect(app.page.locator("#figure")).to_contain_text("tight from μ = 207.9")


def test_bad_settings_get_one_line_and_can_be_mended(app):
    app.open(case="case99", **QUICK)
    expect(app.alerts).to_contain_text(re.compile("no case named 'case99'. Did you mean .*case9"))
    app.choose("Case", "case9")
    app.page.get_by_text("Penalty and solver").click()
    for label, bad, good, message in [
        ("μ from", 0, 10, "The smallest mu must be a finite number above 0"),
        ("μ to", 5, 14000, "The mu range is empty"),
        ("Diagonal weight α", -1, 5, "alpha must be a finite number above 0"),
        ("Loss share η", 1, 0, "eta must be at least 0 and below 1"),
    ]:
        app.fill(label, bad)
        expect(app.alerts).to_contain_text(message)
        app.fill(label, good)
    expect(app.alerts).to_have_count(0)
    expect(app.sentence).to_contain_text("SOCP")


def test_a_failed_upload_keeps_the_case_and_one_bus_is_enough(app):
    app.open(case="case9", **QUICK)
    broken = (CASES / "two_bus.m").read_bytes() + b"\nmpc.bus = system('ls');\n"
    app.upload("Upload", "<b>bad.m", broken)
    expect(app.alerts).to_contain_text(re.compile(r"<b>bad\.m: .*system"))
    assert app.params["case"] == "case9"
    expect(app.sentence).to_be_visible()

    app.upload("Upload", "one.m", ONE_BUS)
    expect(app.alerts).to_have_count(0)
    assert points_of(app, "socp")["y"] == pytest.approx([50 * 20] * 3)
    app.go("Solve")
    expect(app.fact("Cost")).to_have_text("1,000.00 $/h")
    for tab in ("Flows", "Prices"):
        app.press(tab)


def test_an_infeasible_case_and_extreme_weights_end_in_words(app):
    app.open(edits="load*5", **QUICK)
    expect(app.sentence).to_contain_text("The case is infeasible")
    app.go("Solve")
    expect(app.fact("Verdict")).to_have_text("infeasible")
    expect(app.fact("Cost")).to_have_count(0)
    expect(app.sentence).to_contain_text("infeasible")
    app.open(mu_min="1e-9", mu_max="1e12", **QUICK)
    expect(app.sentence).to_contain_text("SOCP is tight from μ = 1,257")
