"""Seconds to a page's first figure, beside a bare Streamlit page with one Plotly chart.

Each figure is the median of several new servers. Nothing is solved beforehand. The first page opens
in a new browser, and then again as `/?`. The others follow in the same browser.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import click
from playwright.sync_api import sync_playwright

from benchmarks.browser import bare_server, serving
from benchmarks.measuring import Row
from benchmarks.report import machine, markdown_table
from tests.browser.driver import PATIENCE_MS, launch_chromium

_FIRST, _AGAIN = "/", "/?"
_OTHERS = ("rank_gaps", "solve", "compare", "theory", "case", "learn", "tuning", "?case=case118")
_PAGES = (_FIRST, _AGAIN, *(f"/{page}" for page in _OTHERS))
_DRAWN = "!!document.querySelector('.js-plotly-plot :is(.point, .js-line, .hm image)')"
"""Empty axes do not count."""
_QUIET = """() => {
  const running = document.querySelector('.opf-status[data-state=running]');
  if (running || !window.busyAt) window.busyAt = performance.now();
  return performance.now() - window.busyAt > 1000;
}"""
"""No job has run for a second. Between two jobs, the status bar can be absent for a moment."""
_BARE = """import plotly.graph_objects as go, streamlit as st
st.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))
"""
_START_SECONDS = 4


def _waits(browser: Any, address: str, pages: tuple[str, ...]) -> Iterator[tuple[str, float]]:
    time.sleep(_START_SECONDS)
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        tab = context.new_page()
        tab.set_default_timeout(PATIENCE_MS)
        for page in pages:
            began = time.perf_counter()
            tab.goto(address + page)
            tab.wait_for_function(_DRAWN, polling=25)
            yield page, time.perf_counter() - began
            tab.wait_for_function(_QUIET, polling=100)  # its jobs must not slow the next page
            tab.goto("about:blank")


@click.command(help=__doc__)
@click.option("--earlier", type=click.Path(exists=True, path_type=Path), help="Another checkout.")
@click.option("--runs", default=5, help="The number of servers of each kind.")
def main(earlier: Path | None, runs: int) -> None:
    checkouts = {"now": Path(__file__).parents[1]} | ({"earlier": earlier} if earlier else {})
    seconds: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(runs):
            with bare_server(_BARE) as address:
                for page, wait in _waits(browser, address, (_FIRST, _AGAIN)):
                    seconds[page]["bare"].append(wait)
            for name, folder in checkouts.items():
                with serving([sys.executable, "-m", "opfcore"], folder) as address:
                    for page, wait in _waits(browser, address, _PAGES):
                        seconds[page][name].append(wait)
    rows: list[Row] = [
        {"page": page, **{name: median(waits) for name, waits in by_name.items()}}
        for page, by_name in seconds.items()
    ]
    click.echo(f"{machine()}\n\n{markdown_table(rows)}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.first_figure")
