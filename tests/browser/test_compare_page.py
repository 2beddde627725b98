import csv
import io

import pytest
from playwright.sync_api import expect


def test_bounds_stand_beside_the_papers_but_not_for_an_edited_case(app):
    app.open("compare", case="case9", edits="load*1.1", cases="case9")
    expect(app.sentence).to_contain_text("the 3 bounds that the paper lists")
    text = app.download("download_compare-csv", "CSV").decode("utf-8-sig")
    rows = {(row["Case"], row["Cone"]): row for row in csv.DictReader(io.StringIO(text))}
    assert float(rows["case9", "parabolic"]["Bound ($/h)"]) == pytest.approx(5216.03, abs=0.01)
    assert rows["case9", "parabolic"]["Paper ($/h)"] == "5216.03"
    edited = rows["case9 (edited)", "SDP"]
    assert (edited["Paper ($/h)"], edited["Cost from"]) == ("", "automatic mode")
    assert 5400 < float(edited["Bound ($/h)"]) <= float(edited["Feasible cost ($/h)"]) + 0.01

    app.page.get_by_text("Other cases, and the solver").click()
    app.choose("Beside", "case14")
    assert app.params["cases"] == "case9,case14"
    expect(app.sentence).to_contain_text("the 6 bounds")


def test_qc_is_a_bound_dc_is_not_and_cuts_stay_in_the_url(app):
    def table(name):
        text = app.download(f"download_{name}-csv", "CSV").decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    app.open("compare", case="pglib_opf_case5_pjm", cases="", cones="sdp")
    expect(app.sentence).to_contain_text(
        "DC is an approximation, not a bound: its dispatch violates"
    )
    gaps = {row["Cone"]: float(row["Gap (%)"]) for row in table("compare")}
    assert gaps == pytest.approx({"SDP": 5.22, "QC": 14.55}, abs=0.02)
    assert "branch 6 (4-5)" in [row["Element"] for row in table("violations")]

    with app.changing():
        app.page.get_by_text("Add cuts").click()
    assert app.params["cuts"] == "1"
    expect(app.sentence).to_contain_text("With cuts")
    assert float(table("compare")[0]["Gap (%)"]) < 0.2
