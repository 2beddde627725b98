import re
from contextlib import suppress

import psutil
from playwright.sync_api import expect

from opfcore.executors.supervisor import ATTEMPTS
from opfcore.paths import CASES
from tests.browser.driver import has_ended, wait_until

HEAVY = {"case": "pglib_opf_case9241_pegase", "cones": "sdp", "cases": "", "models": ""}


def busy_worker(server):
    """The worker that uses a further two seconds of processor time."""
    before = {}

    def busy():
        for worker in server.workers():
            with suppress(psutil.NoSuchProcess):  # a cancelled one is being replaced
                used = worker.cpu_times().user
                if used > before.setdefault(worker, used) + 2:
                    return worker
        return None

    return wait_until(busy)


def test_heavy_work_waits_and_survives_cancel_a_crash_and_a_closed_tab(app, server):
    app.open("compare", **HEAVY)
    expect(app.page.locator(".st-key-gate_compare")).to_contain_text("will take roughly")
    app.press("Start", states=["running"])
    worker = busy_worker(server)
    app.press("Cancel")
    wait_until(lambda: has_ended(worker))
    expect(app.page.locator(".opf-status")).to_contain_text("Cancelled")

    app.press("Resume", states=["running"])
    for _ in range(ATTEMPTS):
        busy_worker(server).kill()
    expect(app.alerts).to_contain_text("The worker process crashed")
    app.press("Try again", states=["running"])
    worker = busy_worker(server)
    app.page.goto("about:blank")
    wait_until(lambda: has_ended(worker))


def test_curves_fill_in_and_a_new_setting_replaces_the_job(app):
    app.open(wait=False, case="case57", points=200, cones="parabolic", mu_min=0.01, mu_max=1)
    expect(app.page.locator(".opf-status")).to_contain_text(re.compile(r" [1-9]\d* of \d+"))
    expect(app.figure("sweep").locator(".point").nth(3)).to_be_attached()
    app.fill("Points", 2)
    assert {len(t["x"]) for t in app.traces("sweep") if t["meta"] and t["yaxis"] == "y"} == {2}


def test_two_browsers_share_the_pool_but_not_their_uploads(app, new_app, server):
    first, second = app.open("solve", wait=False), new_app().open("solve", wait=False)
    for each, case in ((first, "two_bus.m"), (second, "three_bus.m")):
        each.settle().upload("Upload", f"{case[:3]}.m", (CASES / case).read_bytes())
    expect(first.page.locator(".st-key-case_picker")).to_contain_text("2 buses")
    expect(second.page.locator(".st-key-case_picker")).to_contain_text("3 buses")
    second.open("solve", **first.params)
    expect(second.alerts).to_contain_text("stays with the browser tab that uploaded it")
    # Two workers, and at most two spare ones that earlier long tasks called in.
    wait_until(lambda: sum(not has_ended(worker) for worker in server.workers()) in (2, 3, 4))
