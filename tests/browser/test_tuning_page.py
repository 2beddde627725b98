"""The Tuning page."""

import csv

from playwright.sync_api import expect

FEEDER = b"""function mpc = feeder
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [
  1 3 0   0   0 0 1 1 0 12.66 1 1.05 0.95;
  2 1 1.5 0.6 0 0 1 1 0 12.66 1 1.05 0.95;
  3 1 1.0 0.4 0 0 1 1 0 12.66 1 1.05 0.95;
  4 2 2.0 0.8 0 0 1 1 0 12.66 1 1.05 0.95;
];
mpc.gen = [1 0 0 10 -10 1 10 1 10 0; 4 0 0 1 -1 1 10 1 2 0];
mpc.branch = [
  1 2 0.02 0.03 0 0 0 0 0    0 1 -360 360;
  2 3 0.04 0.03 0 0 0 0 0    0 1 -360 360;
  2 4 0.05 0.04 0 0 0 0 0.98 0 1 -360 360;
];
mpc.gencost = [2 0 0 3 0 20 0; 2 0 0 3 2 18 0];
"""


def test_tune_an_uploaded_feeder_and_carry_a_setting_on(app):
    app.open("tuning", case="upload:feeder", cones="socp,parabolic", detail="coarse")
    expect(app.alerts).to_contain_text("Upload the file again")
    app.upload("Upload", "feeder.m", FEEDER)
    expect(app.sentence).to_contain_text("SOCP is tight at every setting tried")
    app.settle()
    expect(app.fact("AC feasible")).to_have_text("yes")
    names = {trace["name"] for trace in app.traces("tuning")}
    assert {"boundary", "best", "M outside the dual cone"} <= names
    table = app.download("download_tuning-csv", "CSV").decode("utf-8-sig").splitlines()
    assert {row["cone"] for row in csv.DictReader(table)} == {"socp", "parabolic"}

    app.click_point("tuning", 1, 0.1, axes="x2y2")
    expect(app.fact("Selected")).to_have_text("parabolic, μ = 1, α = 0.1")
    expect(app.fact("Penalized parabolic tight")).to_contain_text("no")
    expect(app.fact("M outside dual cone")).to_be_visible()
    app.press("See its rank gaps")
    assert app.path == "/rank_gaps"
    assert {"cone": "parabolic", "mu": "1", "alpha": "0.1"}.items() <= app.params.items()
    expect(app.sentence).to_contain_text("Not tight")


def test_a_link_a_bad_range_and_a_large_map_that_waits_and_stays_cancelled(app):
    view = {"cones": "sdp", "detail": "coarse", "mu_min": 100, "alpha_max": 1e-3, "mu": 213.6}
    app.open("tuning", **view)
    expect(app.alerts).to_contain_text("The alpha range is empty")
    app.fill("α to", 100)
    expect(app.fact("Cost (above best known)")).to_contain_text(
        "17,566.98"
    )  # off the grid: Figure 2
    app.press("Show the best")
    expect(app.fact("Best setting")).to_contain_text("SDP")

    app.open("tuning", case="case57", detail="fine", shade="rounds")
    expect(app.page.locator(".st-key-gate_map")).to_contain_text("will take roughly")
    app.page.get_by_role("button", name="Start").click()
    expect(app.sentence).to_contain_text("So far")
    app.page.get_by_role("button", name="Cancel").click()
    app.settle(states=["cancelled"])
    assert "solved" in {trace["name"] for trace in app.traces("tuning")}
