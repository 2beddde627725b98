"""The parts that a command's text is made of."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Facts(NamedTuple):
    rows: Sequence[tuple[str, object]]
    """Labels and their values."""


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str | None = None


class Sentences(NamedTuple):
    lines: Sequence[str]
    """An empty one leaves a blank line."""


class Heading(NamedTuple):
    text: str


Block: TypeAlias = Facts | Table | Sentences | Heading
