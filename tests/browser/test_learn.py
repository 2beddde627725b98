"""A walk through the lessons, and the Theory page."""

import json

from playwright.sync_api import expect

from opfcore.cli import run
from tests.browser.dragging import drag_across, lesson_state
from tests.browser.legibility import faults_by_width, resize

# Title, words under the figure with the first slider at its left end, and words of the answer.
WALK = (
    ("Why OPF is hard", "one piece", "5,930"),
    ("Lifting and the cones", "are feasible", "segment"),
    ("Bounds and gaps", "globally optimal", "the gap is 6.3%"),
    ("The penalty", "still in the hole", "threshold"),
    ("Why parabolic needs more", "holds for no cone", "bus 3"),
    ("Rounds", "not feasible", "2,753"),
    ("Closing the gap", "a gap of 3.39%", "from 3.4% to 0.01%"),
)


def press_until_the_question(page):
    while not page.locator(".opf-question").count():
        page.keyboard.press("PageDown")


def check_the_drag_and_the_answer(page, messages, at_left_end, answer):
    """`messages` is a list that grows with whatever the page sends."""
    before, sent = lesson_state(page), len(messages)
    with drag_across(page) as seen:
        assert len(messages) == sent
        expect(page.locator(".opf-sentence")).to_contain_text(at_left_end)
        for part in before:
            assert len({state[part] for state in [before, *seen]}) > 1, part
    expect(page.locator(".opf-answer")).to_have_count(0)
    page.keyboard.press("PageDown")
    expect(page.locator(".opf-answer")).to_contain_text(answer)
    expect(page.locator(".opf-answer")).to_be_in_viewport(ratio=0.99)


def test_a_clicker_walks_through_the_lessons_and_each_follows_a_drag_without_the_server(app):
    page, messages = app.page, []

    def listen(socket):
        socket.on("framesent", lambda frame: messages.append(frame))

    page.once("websocket", listen)
    page.emulate_media(reduced_motion="reduce")
    app.open("learn")
    assert messages
    for number, (title, at_left_end, answer) in enumerate(WALK, start=1):
        expect(page.get_by_role("heading", name=f"{number}. {title}", level=1)).to_be_visible()
        expect(page.locator(".opf-slider input").first).to_be_enabled()
        with app.changing():
            page.get_by_role("button", name="The question").click()
        expect(page.get_by_role("img", name="A network of")).to_be_in_viewport()
        assert faults_by_width(app) == {}, title
        check_the_drag_and_the_answer(page, messages, at_left_end, answer)
        expect(page.get_by_role("link", name="Open in")).to_be_visible()
        page.keyboard.press("PageDown")
    page.emulate_media(reduced_motion="no-preference")


def test_the_static_course_works_from_a_file_with_the_network_off(browser, tmp_path, capsys):
    assert run(["course", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["bytes"] < 15e6
    with browser.new_context(offline=True, reduced_motion="reduce") as context:
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "index.html").as_uri())
        expect(page.locator("footer")).to_contain_text("computed on")
        page.get_by_role("link", name=WALK[0][0]).click()
        for number, (title, at_left_end, answer) in enumerate(WALK, start=1):
            expect(page.locator(".opf-story h2")).to_contain_text(f"{number}. {title}")
            press_until_the_question(page)
            check_the_drag_and_the_answer(page, requests, at_left_end, answer)
            page.keyboard.press("PageDown")
        page.get_by_text("Equations:").click()
        expect(page.locator("math[display=block]").first).to_be_visible()
        page.set_viewport_size({"width": 390, "height": 844})
        page.reload()
        expect(page.locator(".opf-answer")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert not errors
    assert all(url.startswith(tmp_path.as_uri()) for url in requests)


def test_a_presentation_gives_most_of_the_screen_to_the_figure_and_glides_the_sliders(app):
    page = app.open("learn", lesson=4, lesson_step=3, present=1).page
    box = app.figure("lesson").bounding_box()
    assert box["width"] * box["height"] > 0.5 * 1280 * 720
    page.keyboard.press("Tab")
    expect(page.get_by_role("slider").first).to_be_focused()
    with app.changing():
        page.keyboard.press("PageDown")
    expect(app.sentence).to_contain_text("is tight")
    assert (app.params["lesson_step"], app.params["lesson_mu"]) == ("4", "1500")
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Open in Sweep")).to_be_visible()


def test_a_lesson_keeps_its_place_and_its_settings_to_itself(app):
    app.open("learn", lesson=5, lesson_alpha=1, case="case9")
    with app.changing():
        app.page.keyboard.press("p")
    assert app.params == {"lesson": "4", "lesson_step": "1", "case": "case9"}
    with app.changing():
        app.page.get_by_role("slider").first.press("ArrowRight")  # moves the slider, not the step
    place = app.params
    assert (place["lesson_step"], place["lesson_start"]) == ("1", "10")
    app.press("Open in Sweep")
    assert app.params["case"] == "three_bus"
    app.go("Case")
    app.go("Learn")
    assert app.params == place
    expect(app.page.get_by_role("slider")).to_have_attribute("aria-valuetext", "10°")

    resize(app, 390, 844)
    expect(app.page.get_by_role("slider")).to_be_in_viewport()
    expect(app.figure("lesson")).to_be_in_viewport(ratio=0.9)


def test_a_link_reopens_a_lesson_and_leads_on_to_the_workbench(app):
    app.open("learn", lesson=3, lesson_qmin=-10, case="case30")
    expect(app.sentence).to_contain_text("globally optimal")
    app.press("Open in Rank gaps")
    assert (app.path, app.params) == ("/rank_gaps", {"case": "three_bus", "edits": "qmin@2=-10"})
    expect(app.alerts).to_have_count(0)


def test_the_theorems_fail_from_the_flat_start_and_apply_from_a_feasible_one(app):
    app.open("theory")
    expect(app.figure("theory_margins")).to_be_in_viewport(ratio=0.99)
    expect(app.sentence).to_contain_text("sufficient, not necessary")
    expect(app.page.locator(".opf-facts")).to_contain_text("proven to be the least")
    expect(app.page.locator(".st-key-theorem_1")).to_contain_text("unknown")
    assert len(app.traces("theory_margins")) == 2

    app.press("Use a feasible start")
    expect(app.sentence).to_contain_text("Both theorems apply")
    expect(app.page.locator(".st-key-offers")).to_have_count(0)
    app.fill("Diagonal weight α", 0.2)
    app.press("Raise α to 1")
    expect(app.sentence).to_contain_text("Both theorems apply")

    app.choose("Start", "The solved optimum")
    expect(app.sentence).to_contain_text("Both theorems apply")
    expect(app.sentence).to_contain_text("17,551.89")  # the best known cost
    assert json.loads(app.download("download_theory-json", "JSON"))["licq"] == "holds"
