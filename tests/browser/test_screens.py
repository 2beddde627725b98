"""Every page on a phone, a tablet and a projector, and by keyboard."""

import pytest
from playwright.sync_api import expect

from opfcore.dashboard.navigation import PAGES
from tests.browser.legibility import faults, faults_by_width, resize

LESS_WORK = {
    "prove": {"case": "two_bus"},
    "scenarios": {"case": "two_bus", "loads": "0.9:1:2"},
    "tuning": {"detail": "coarse"},
    "compare": {"cases": "case9,case14"},
}


@pytest.mark.parametrize("name", PAGES)
def test_no_label_overlaps_and_nothing_scrolls_sideways(app, name):
    app.open("" if name == "sweep" else name, **LESS_WORK.get(name, {}))
    assert faults_by_width(app) == {}


def test_panels_stack_on_a_phone_and_the_check_sees_what_is_wrong(app):
    app.open("learn", lesson_qmin=10)
    resize(app, 768, 1024)  # the widest screen that starts with the sidebar closed
    assert faults(app) == []
    widths = "plot => ['xaxis', 'xaxis2'].map(axis => plot._fullLayout[axis].domain.join())"
    resize(app, 390, 844)
    assert app.figure("lesson").evaluate(widths) == ["0,1", "0,1"]
    app.page.add_style_tag(
        content=".opf-sentence { width: 900px } .ytick text { font-size: 90px !important }"
    )
    found = " ".join(faults(app))
    assert "scrolls sideways" in found and "overlaps" in found and "is cut off" in found


def test_presentation_enlarges_text_and_marks_and_stays_on(app):
    def heights():
        parts = (".opf-sentence", ".st-key-figure_sweep .xtitle", ".st-key-figure_sweep .point")
        sizes = [app.page.locator(part).first.bounding_box()["height"] for part in parts[1:]]
        font = "text => parseFloat(getComputedStyle(text).fontSize)"
        return [app.page.locator(parts[0]).first.evaluate(font), *sizes]

    app.open()
    resize(app, 1920, 1080)
    before = heights()
    with app.changing():
        app.page.get_by_text("Presentation", exact=True).click()
    expect(app.figure("sweep")).not_to_have_css("transform", "none")
    resize(app, 1920, 1080)
    assert heights() == pytest.approx([1.5 * each for each in before], rel=0.1)
    assert faults(app) == []

    curve = next(t for t in app.traces("sweep") if t["meta"] == "socp" and t["yaxis"] == "y")
    app.click_point("sweep", curve["x"][2], curve["y"][2])
    assert float(app.params["mu"]) == pytest.approx(curve["x"][2])
    app.go("Learn")
    app.page.keyboard.press("Escape")
    app.press("Open in Solve")
    assert app.params["present"] == "1"


def test_a_point_of_a_figure_can_be_chosen_by_keyboard(app):
    figure = app.open().figure("sweep")
    figure.press("ArrowRight")
    figure.press("ArrowRight")
    expect(figure.locator(".hovertext").first).to_contain_text("μ =")
    with app.changing():
        figure.press("Enter")
    first = next(trace for trace in app.traces("sweep") if trace["meta"])
    assert float(app.params["mu"]) == pytest.approx(first["x"][1])
