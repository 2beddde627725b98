"""A walk through the lessons, and the Theory page."""

import json

from playwright.sync_api import expect

from tests.browser.legibility import faults_by_width, resize

# Title, words at first, keys for the first slider, words after them, and words of the answer.
WALK = (
    ("Why OPF is hard", "2 pieces", "Home", "one piece", "5,930 $/h"),
    ("Lifting and the cones", "allows 41%", "End", "allows 0%", "convex set"),
    ("Bounds and gaps", "is not tight", "Home", "globally optimal", "the gap is 6.3%"),
    ("The penalty", "still in the hole", "End", "is tight", "threshold"),
    ("Why parabolic needs more", "fails at buses", "ArrowRight", "SOCP and parabolic", "bus 3"),
    ("Rounds", "38% too high", "Home", "no feasible point", "2,753 $/h"),
    ("Closing the gap", "a gap of 3.39%", "End", "is the global optimum", "from 3.4% to 0.01%"),
)


def test_each_lesson_answers_its_control_and_hides_its_answer_until_asked(app):
    page = app.open("learn").page
    for number, (title, before, key, after, answer) in enumerate(WALK, start=1):
        if number > 1:
            page.keyboard.press("n" if number % 2 else "ArrowRight")
        expect(page.get_by_role("heading", name=f"{number}. {title}")).to_be_visible()
        expect(app.sentence).to_contain_text(before)
        app.settle()
        expect(page.get_by_role("img", name="A network of")).to_be_in_viewport()
        assert faults_by_width(app) == {}, title
        page.get_by_role("slider").first.press(key)
        expect(app.sentence).to_contain_text(after)
        expect(app.figure(f"lesson_{number}")).to_have_attribute("data-drawn", "true")

        hidden = page.locator(".st-key-answer").filter(has_text=answer)
        expect(hidden).to_be_hidden()
        page.get_by_text("Show the answer").click()
        expect(hidden).to_be_in_viewport(ratio=0.99)
        expect(page.get_by_role("link", name="Open in")).to_be_visible()
        page.get_by_text("Equations:").click()
        expect(page.locator(".katex-display").first).to_be_visible()
        expect(page.locator(".katex-error")).to_have_count(0)


def test_a_lesson_keeps_its_place_and_its_settings_to_itself(app):
    app.open("learn", lesson=5, case="case9")
    app.press("Previous")
    with app.changing():
        app.page.get_by_role("slider").first.press("ArrowRight")  # moves the slider, not the page
    place = {"lesson": "4", "lesson_mu": "700", "case": "case9"}
    assert app.params == place
    app.press("Open in Sweep")
    assert app.params["case"] == "three_bus"
    app.go("Case")
    app.go("Learn")
    assert app.params == place
    app.go("Case")
    app.go("Learn")
    assert app.params == place

    resize(app, 390, 844)
    slider = app.page.get_by_test_id("stSlider").last.bounding_box()
    assert 0 < app.figure("lesson_4").bounding_box()["y"] - slider["y"] < 120


def test_a_link_reopens_a_lesson_and_leads_on_to_the_workbench(app):
    app.open("learn", lesson=3, lesson_qmin=-10, case="case30")
    expect(app.sentence).to_contain_text("globally optimal")
    app.press("Open in Rank gaps")
    assert (app.path, app.params) == ("/rank_gaps", {"case": "three_bus", "edits": "qmin@2=-10"})
    expect(app.alerts).to_have_count(0)


def test_the_theorems_fail_from_the_flat_start_and_apply_from_a_feasible_one(app):
    app.open("theory")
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
