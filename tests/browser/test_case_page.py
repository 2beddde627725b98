from playwright.sync_api import expect

from opfcore.io.load import load_case
from opfcore.io.write import case_text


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


def test_the_edit_form_starts_from_what_is_there_and_names_what_it_refuses(app):
    app.open("case", case="case30", tab="edits")
    app.choose("Change", "Branch: rating")
    expect(app.page.get_by_label("Factor", exact=True)).to_have_value("1.1")
    app.fill("Branch number", 34)
    expect(app.page.get_by_label("Value (MVA)", exact=True)).to_have_value("16")
    app.choose("Change", "Branch: take out or put in")
    app.press("Apply")
    expect(app.alerts).to_contain_text("Not done: take branch 34 (bus 25 to 26) out of service")
    assert "edits" not in app.params


def test_an_upload_and_its_coordinates_outlive_a_reload_and_a_bus_is_found_by_name(app):
    names = "mpc.bus_name = {'Aarau'; 'Basel'; 'Bern Nord'; 'Bern Ost'; 'Chur'};"
    text = f"{case_text(load_case('case5'))}\n{names}\nmpc.gen(1, 8) = 0;"
    app.open("case")
    app.upload("Upload", "swiss.m", text.encode())
    expect(app.fact("Generators")).to_have_text("4 of 5")

    app.page.get_by_role("button", name="Map options").click()
    menu = app.page.get_by_test_id("stPopoverBody")
    places = {"name": "places.csv", "mimeType": "text/csv", "buffer": b"bus;x;y\n1;0;0\n2;8,5;0"}
    menu.locator("input[type=file]").set_input_files(places)
    expect(menu).to_contain_text("2 of 5 buses have coordinates")
    app.fill("Find a bus", "bern")
    app.press("Bern Ost")
    assert app.params["bus"] == "4"

    app.page.reload()
    app.settle()
    expect(app.fact("Generators")).to_have_text("4 of 5")
    buses = [trace for trace in app.traces("map") if trace["meta"] == "bus"]
    x_of = {bus: x for t in buses for bus, x in zip(t["customdata"], t["x"], strict=True)}
    assert (x_of[0], x_of[1]) == (-1, 1)
