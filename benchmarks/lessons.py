"""Milliseconds from a movement of the held pointer to the painted figure, for each lesson, on the
Learn page and in the static course with the network off. The window is 1920 by 1080. CPU is
the processor time of the page's main thread for each change, with the benchmark's own reads.

The first slider is dragged across on the question's step, where the figure is fullest. The time
runs from the slider's input event to the first task after the screen has been updated.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.browser import using
from benchmarks.measuring import Row
from opfcore.lessons.site import write_course
from opfcore.lessons.text import lesson_texts
from tests.browser.dragging import drag_across

_WINDOW = {"width": 1920, "height": 1080}
_MOVES = 20
_STOPWATCH = """() => {
  const plot = document.querySelector('.opf-plot');
  let began;
  window.waits = [];
  document.addEventListener('input', event => (began = event.timeStamp), true);
  new MutationObserver(() => {
    if (plot.dataset.drawn !== 'true' || !began) return;
    const since = began;
    began = null;
    requestAnimationFrame(() => setTimeout(() => waits.push(performance.now() - since)));
  }).observe(plot, {attributeFilter: ['data-drawn']});
}"""


def _waits(page: Any, where: str) -> Row:
    page.locator(".opf-plot[data-drawn=true]").wait_for()
    page.evaluate(_STOPWATCH)
    browser = page.context.new_cdp_session(page)
    browser.send("Performance.enable", {"timeDomain": "threadTicks"})
    with drag_across(page, _MOVES):
        waits = page.evaluate("waits")
        metrics = browser.send("Performance.getMetrics")["metrics"]
    browser.detach()
    seconds = next(each["value"] for each in metrics if each["name"] == "TaskDuration")
    figures = {"median": median(waits), "longest": max(waits), "CPU": 1000 * seconds / len(waits)}
    return {f"{where}, {name}": round(value) for name, value in figures.items()}


def measure() -> list[Row]:
    rows: list[Row] = []
    checkout = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        write_course(Path(folder))
        with using([sys.executable, "-m", "opfcore"], checkout) as app:
            app.page.set_viewport_size(_WINDOW)
            offline = app.page.context.browser.new_context(
                offline=True, viewport=_WINDOW
            ).new_page()
            for number, text in lesson_texts().items():
                question = len(text.steps)
                app.open("learn", lesson=number, lesson_step=question)
                row: Row = {"lesson": number, **_waits(app.page, "Learn")}
                offline.goto(f"{Path(folder, f'lesson-{number}.html').as_uri()}#step={question}")
                rows.append(row | _waits(offline, "course"))
    return rows
