from playwright.sync_api import expect

from tests.io.samples import TEXT, csv_files
from tests.io.test_other_formats import profiles


def test_a_set_of_tables_opens_and_what_is_left_out_stands_beside_feasible(app):
    app.open("solve")
    app.upload("Upload", "reserves.m", f"{TEXT}mpc.reserves.req = 5;".encode())
    expect(app.fact("AC feasible")).to_have_text("yes")
    expect(app.fact("Left out")).to_have_text("reserve requirements")
    cost = app.fact("Cost").inner_text()

    with app.changing():
        app.page.get_by_test_id("stSidebar").get_by_role("button", name="Upload").first.click()
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": content}
        for name, content in csv_files().items()
    ]
    app.page.get_by_test_id("stPopoverBody").locator("input").set_input_files(files)
    expect(app.fact("Left out")).to_have_count(0)
    expect(app.fact("Cost")).to_have_text(cost)
    assert app.params["case"] == "upload:tables"


def test_the_files_of_a_cgmes_model_open_together(app):
    app.open("solve")
    with app.changing():
        app.page.get_by_test_id("stSidebar").get_by_role("button", name="Upload").first.click()
    files = [
        {"name": name, "mimeType": "text/xml", "buffer": content}
        for name, content in profiles().items()
    ]
    with app.changing():
        app.page.get_by_test_id("stPopoverBody").locator("input").set_input_files(files)
    expect(app.page.get_by_text("2 buses · 1 branch")).to_be_visible()
