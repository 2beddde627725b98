"""Word from a long local solve, to whoever listens above it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_INTERVAL = 2.0
"""Seconds between two reports."""
_LISTENER: ContextVar[Callable[[int, float], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[int, float], object]) -> Iterator[None]:
    """`listener` gets the number of the iteration and its largest violation, now and then."""
    last = time.monotonic()

    def now_and_then(iteration: int, violation: float) -> None:
        nonlocal last
        if iteration == 1 or time.monotonic() - last >= _INTERVAL:
            last = time.monotonic()
            if iteration > 1:  # a quick solve says nothing
                listener(iteration, violation)

    token = _LISTENER.set(now_and_then)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report_iteration(iteration: int, violation: float) -> None:
    if listener := _LISTENER.get():
        listener(iteration, violation)
