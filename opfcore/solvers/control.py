"""How a caller controls a running solver: a time limit, progress reports and Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def time_limited(seconds: float | None) -> Iterator[None]:
    end = math.inf if seconds is None else time.monotonic() + seconds
    token = _DEADLINE.set(min(end, _DEADLINE.get()))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def seconds_left() -> float:
    return max(_DEADLINE.get() - time.monotonic(), 0.0)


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


class Interrupted(KeyboardInterrupt):
    """Each layer that it passes puts its own kind of result into `partial`."""

    def __init__(self, partial: Any) -> None:
        super().__init__()
        self.partial = partial
