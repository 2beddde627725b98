"""Progress on standard error: a live bar on a terminal, a line now and then in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass

from opfcore.cli.output import one_line, say

LOG_SECONDS = 5.0


@dataclass
class Progress:
    text: str
    total: int | None = None
    done: int = 0
    aside: str = ""

    def describe(self, text: str) -> None:
        self.text = text

    def remark(self, aside: str) -> None:
        self.aside = aside

    def count(self, done: int, total: int | None = None) -> None:
        self.done, self.total = done, total or self.total

    def advance(self, _finished: object = None) -> None:
        self.done += 1

    def __str__(self) -> str:
        count = f": {self.done} of {self.total}" if self.total else ""
        return one_line(self.text + count + (f"; {self.aside}" if self.aside else ""))


@contextmanager
def showing_progress(text: str, total: int | None = None) -> Iterator[Progress]:
    """Show the yielded `Progress` while the block runs. Without a total there is no bar."""
    progress = Progress(text, total)
    # SCS prints its failures even when told to be quiet, and they must stay out of the JSON.
    with (_live if sys.stderr.isatty() else _logged)(progress), redirect_stdout(sys.stderr):
        yield progress


@contextmanager
def _live(progress: Progress) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.spinner import Spinner
    from rich.table import Table
    from rich.text import Text

    console, began = Console(stderr=True), time.monotonic()
    spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")

    def line() -> Table:
        bar = [ProgressBar(progress.total, progress.done, width=24)] if progress.total else []
        grid = Table.grid(padding=(0, 1))
        grid.add_row(spinner, *bar, Text(f"{progress} ({time.monotonic() - began:.0f} s)"))
        return grid

    with Live(console=console, get_renderable=line, transient=True, refresh_per_second=8):
        yield


@contextmanager
def _logged(progress: Progress) -> Iterator[None]:
    finished, began = threading.Event(), time.monotonic()

    def log() -> None:
        while not finished.wait(LOG_SECONDS):
            say(f"{progress} ({time.monotonic() - began:.0f} s)")

    threading.Thread(target=log, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
