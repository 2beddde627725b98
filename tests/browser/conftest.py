"""One dashboard server and one Chromium for the whole run; each test gets a session of its own."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import PATIENCE_MS, App, Server, launch_chromium

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        # Pages that live for seconds never repay the optimizing compilers' work.
        chromium = launch_chromium(playwright, "--js-flags=--no-turbofan --no-maglev")
        yield chromium
        chromium.close()


@pytest.fixture
def new_app(browser, request):
    """Opens a separate browser, on the shared server unless given another."""
    apps = []

    def make(on=None, **options):
        apps.append(App(browser, (on or request.getfixturevalue("server")).url, **options))
        return apps[-1]

    yield make
    problems = [problem for app in apps for problem in app.problems]
    for app in apps:
        app.close()
    assert not problems


@pytest.fixture(scope="session")
def shared_tab(browser, server):
    """Loading the scripts into a new browser costs more than most tests do."""
    return App(browser, server.url)


@pytest.fixture
def app(shared_tab):
    yield shared_tab
    shared_tab.page.goto("about:blank")
    shared_tab.page.set_viewport_size({"width": 1280, "height": 720})
    shared_tab.page.context.set_offline(False)
    shared_tab.page.emulate_media(color_scheme="light")
    problems, shared_tab.problems = shared_tab.problems, []
    assert not problems
