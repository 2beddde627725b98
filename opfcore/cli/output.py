"""Results to standard output; notices and progress to standard error. Text is never markup."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from shutil import get_terminal_size
from typing import Any

import click

from opfcore.io.records import json_text
from opfcore.io.text import printable
from opfcore.report.terminal.blocks import Block, Facts, Heading, Sentences, Table

NO_ANSWER = 1
BAD_INPUT = 2


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def say(message: str) -> None:
    click.echo(one_line(message), err=True)


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        say(f"Notice: {notice}")


def print_json(result: Any) -> None:
    """Print dictionaries and result dataclasses as one strict JSON object."""
    click.echo(json_text(result), nl=False)


def print_sentences(sentences: Iterable[str]) -> None:
    width = min(get_terminal_size().columns, 100) if sys.stdout.isatty() else sys.maxsize
    for sentence in sentences:
        click.echo(textwrap.fill(one_line(sentence), width))


def print_facts(facts: Iterable[tuple[str, object]]) -> None:
    """Print labels and their values in two columns."""
    rows = [(label, one_line(str(value))) for label, value in facts]
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        click.echo(f"{label:<{width}}  {value}")


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """Print a table with its numbers aligned right. A narrow terminal cuts none short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(str(cell)) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        numeric = all(row[index][:1] in "(-0123456789" for row in cells)
        table.add_column(Text(heading), justify="right" if numeric else "left")
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=10_000)
    with console.capture() as captured:
        console.print(table)
    if title is not None:
        click.secho(f"\n{one_line(title)}", bold=True)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        match block:
            case Facts(rows):
                print_facts(rows)
            case Table(headings, cells, title):
                print_table(headings, cells, title)
            case Sentences(lines):
                print_sentences(lines)
            case Heading(text):
                click.secho(f"\n{one_line(text)}", bold=True)
