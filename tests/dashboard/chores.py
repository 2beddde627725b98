"""Functions for workers to run."""

import os
import time
from pathlib import Path

from opfcore.errors import CaseError


def process_id(_=None):
    return os.getpid()


def count_up(to, on_number, on_text):
    for number in range(to):
        on_text(f"at {number}")
        on_number(number)
    return to


def spin(on_start):
    """Busy for ever, and deaf to every request to stop."""
    on_start(os.getpid())
    while True:
        pass


def report_for_ever(on_tick):
    while True:
        on_tick(os.getpid())
        time.sleep(0.01)


def crash():
    os._exit(1)


def crash_once(mark, on_step):
    on_step("began")
    if not Path(mark).exists():
        Path(mark).touch()
        crash()
    on_step("ended")


def report_once_then_hang(mark, on_step):
    with Path(mark).open("a") as file:
        file.write("x")
    if Path(mark).read_text() == "x":
        on_step("first")
    time.sleep(600)


def refuse():
    raise CaseError("Bus 7 has no name.")


def panic():
    raise BaseException("the solver panicked")
