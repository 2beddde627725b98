from playwright.sync_api import expect


def test_from_the_catalog_through_edits_to_another_page_and_back(app):
    app.open("case", tab="catalog")
    app.fill("Search the catalog, then click a case to open it", "case9mod")
    with app.changing():
        app.page.locator(".dvn-scroller").click(position={"x": 40, "y": 52})
    assert app.params["case"] == "case9mod"
    app.choose("Case", "case9")
    expect(app.fact("Load")).to_have_text("315 MW")

    app.press("What-if edits")
    app.press("Apply")
    lines = next(trace for trace in app.traces("map") if trace["meta"] == "line")
    app.click_point("map", lines["x"][2], lines["y"][2])
    app.press("Apply")
    assert app.params["edits"] == "load*1.1,branch_on@3=0"
    expect(app.page.locator(".st-key-edit_list")).to_contain_text("Take branch 3 (bus 5 to 6) out")
    app.fill("Branch number", 99)
    app.press("Apply")
    expect(app.alerts).to_contain_text("the case has no branch 99")

    with app.changing():
        app.page.locator(".st-key-undo_1 button:visible").click()
    app.press("Tables")
    assert b",137.5," in app.download("download_bus-csv", "CSV")  # 125 MW at bus 9
    app.go("Solve")
    assert app.params["edits"] == "load*1.1"
    expect(app.fact("Cost")).not_to_have_text("5,296.69 $/h")
    app.press("Undo all")
    expect(app.fact("Cost")).to_have_text("5,296.69 $/h")


def test_a_large_map_uses_webgl_and_zooms_to_a_bus(app):
    app.open("case", case="case1354pegase")
    assert {trace["type"] for trace in app.traces("map") if trace["meta"] == "bus"} == {"scattergl"}
    app.open("case", case="case1354pegase", bus=3)
    traces = app.traces("map")
    assert sum(len(trace["x"]) for trace in traces if trace["meta"] == "bus") == 24
    assert any("3" in trace["text"] for trace in traces if trace["text"])
