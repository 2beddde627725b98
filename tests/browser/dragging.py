"""Drag a lesson's slider as a person would, and read what the lesson then shows."""

from contextlib import contextmanager

_STATE = """() => ({
  figure: [...document.querySelectorAll('.opf-plot .cartesianlayer path')]
    .map(path => path.getAttribute('d') + path.getAttribute('transform')).join(),
  sentence: document.querySelector('.opf-sentence').textContent,
  network: document.querySelector('.opf-network').textContent,
})"""


def lesson_state(page):
    page.locator(".opf-plot[data-drawn=true]").wait_for()
    return page.evaluate(_STATE)


@contextmanager
def drag_across(page, stops=3):
    """Drag the first slider from right to left. The block gets each state, with the button down."""
    box = page.get_by_role("slider").first.bounding_box()
    left, width, middle = box["x"] + 4, box["width"] - 8, box["y"] + box["height"] / 2
    page.mouse.move(left + width, middle)
    page.mouse.down()
    seen = []
    for stop in reversed(range(stops)):
        page.mouse.move(left + width * stop / stops, middle)
        page.evaluate("new Promise(requestAnimationFrame)")
        seen.append(lesson_state(page))
    yield seen
    page.mouse.up()
