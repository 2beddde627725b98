"""The parts that a command's text is made of."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from opfcore.io.case import Case

_LISTED_TABLES = {"Generator": "gen", "Branch": "branch"}


class Facts(NamedTuple):
    rows: Sequence[tuple[str, object]]
    """Labels and their values."""


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str | None = None


class Sentences(NamedTuple):
    lines: Sequence[str]
    """The sentences. An empty one leaves a blank line."""


class Heading(NamedTuple):
    text: str


Block: TypeAlias = Facts | Table | Sentences | Heading


def with_names(case: "Case", block: Block) -> Block:
    """Return a table of generators or branches with the file's names for its row numbers."""
    from opfcore.io.names import short_name  # a command's help loads no NumPy

    if not isinstance(block, Table) or not (table := _LISTED_TABLES.get(block.headings[0])):
        return block
    rows = [
        (short_name(case, table, first - 1) if isinstance(first, int) else first, *others)
        for first, *others in block.rows
    ]
    return block._replace(rows=rows)
