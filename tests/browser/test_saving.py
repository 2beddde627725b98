import json

from playwright.sync_api import expect

from opfcore.io.load import load_case
from opfcore.io.write import case_text
from tests.browser.driver import Server, has_ended, wait_until


def test_a_deep_link_on_a_cold_server_then_a_saved_study_without_workers(app, new_app, tmp_path):
    app.open(points=3, cones="socp")
    app.upload("Upload", "mine.m", case_text(load_case("case9")).encode())
    app.go("Case")
    app.press("What-if edits")
    app.press("Apply")
    app.go("Solve")
    cost = app.fact("Cost").inner_text()
    app.go("Sweep")
    sentence, study = app.sentence.inner_text(), app.download("study", "Save study")
    assert json.loads(study)["settings"]["edits"] == "load*1.1"

    with Server(tmp_path, "app.py") as cold:
        other = new_app(cold).open("solve", mode="fixed", mu=213.6, rounds=1)
        expect(other.fact("Cost")).to_have_text("17,566.98 $/h")
        other.upload("Open", "cut.json", study[:-100])
        expect(other.alerts).to_contain_text(
            "cut.json: This is not a saved study, or it is damaged"
        )
        other.upload("Open", "new.json", study.replace(b'"version":', b'"version":9', 1))
        expect(other.alerts).to_contain_text("saved by a newer opfcore")

        workers = cold.workers()
        for worker in workers:
            worker.suspend()  # whatever shows now was not solved here
        try:
            other.upload("Open", "mine.study.json", study)
            expect(other.sentence).to_have_text(sentence)
            expect(other.page.locator(".opf-status")).to_have_text("Results from a saved study")
            other.go("Solve")
            expect(other.fact("Cost")).to_have_text(cost)
        finally:
            for worker in workers:
                worker.resume()
    wait_until(lambda: all(map(has_ended, workers)))  # although the server was killed outright
