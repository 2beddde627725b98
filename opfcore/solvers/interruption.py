"""Ctrl-C that keeps what was found until then."""

from typing import Any


class Interrupted(KeyboardInterrupt):
    """Each layer that it passes puts its own kind of result into `partial`."""

    def __init__(self, partial: Any) -> None:
        super().__init__()
        self.partial = partial
