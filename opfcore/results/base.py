"""What every result can do: name its objective, show as a short table, and give DataFrames."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, get_args, get_origin, get_type_hints

from opfcore.io.records import plain
from opfcore.io.text import printable
from opfcore.notes import Note
from opfcore.units import DOLLARS, units

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]

_ROWS_SHOWN = 10
_COSTS = ("cost", "bound", "best_known_cost", "start_cost")
_ROUNDING = {"bound": ROUND_FLOOR, "gap_percent": ROUND_CEILING}
"""Rounded this way, a printed claim is still true."""
_NOT_IN_COLUMNS = ("message", "seconds", "method", "solved_by", "refined")


@cache
def table_names(kind: Any) -> tuple[str, ...]:
    """Return the fields of a result type that hold rows: tuples of dataclasses, notes aside."""
    declared = get_type_hints(kind).items()
    rows = {name: get_args(hint)[0] for name, hint in declared if get_origin(hint) is tuple}
    return tuple(name for name, row in rows.items() if is_dataclass(row) and row is not Note)


@dataclass(frozen=True, eq=False)
class Result:
    """The base of all results. Their fields decide what is shown, so a new type needs no code.

    The summary holds the single values that the repr shows. Each tuple of dataclasses is a table,
    and the first rows are shown of one that the repr shows.
    """

    objective: str | None = field(default=None, kw_only=True, repr=False)
    """What was minimized: "cost", "losses", or "generation" if the case has no costs."""

    _details: ClassVar[tuple[str, ...]] = ()
    """Fields that the short table leaves out."""

    def to_frames(self) -> dict[str, "DataFrame"]:
        """Return the summary and each table as a pandas DataFrame, by name. Rows count from 1."""
        import pandas as pd

        frames = {}
        for name, rows in {"summary": [self._summary()], **self._tables()}.items():
            frames[name] = pd.json_normalize(rows).set_axis(range(1, len(rows) + 1))
        return frames

    def _summary(self) -> Row:
        tables = table_names(type(self))
        shown = [each.name for each in fields(self) if each.repr and each.name not in tables]
        values = {name: getattr(self, name) for name in shown}
        single = {name: value for name, value in values.items() if not is_dataclass(value)}
        return {"objective": self.objective, **plain(single)}

    def _tables(self) -> dict[str, list[Row]]:
        return {name: plain(getattr(self, name)) for name in table_names(type(self))}

    def __str__(self) -> str:
        lines = [type(self).__name__, *_aligned(self._facts())]
        if preview := self._preview():
            lines += ["", *_aligned(preview)]
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        facts = "".join(_html_row([name], [value]) for name, value in self._facts())
        tables = f"<table><caption>{type(self).__name__}</caption>{facts}</table>"
        if preview := self._preview():
            rows = [_html_row(preview[0], []), *(_html_row([], row) for row in preview[1:])]
            tables += f"<table>{''.join(rows)}</table>"
        # The classes keep Jupyter from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{tables}</div>'

    def _facts(self) -> list[tuple[str, str]]:
        summary, unit = self._summary(), units(self)
        summary["objective"] = None if unit is DOLLARS else unit.meaning
        facts = [
            (name, self._cell(summary, name))
            for name, value in summary.items()
            if value not in (None, "", []) and name not in self._details
        ]
        if sizes := [f"{name} ({len(rows)})" for name, rows in self._tables().items() if rows]:
            facts.append(("to_frames()", ", ".join(sizes)))
        return facts

    def _preview(self) -> list[list[str]]:
        """Return the headings and the first rows of the table that is the result's main content."""
        shown = {each.name for each in fields(self) if each.repr and each.name not in self._details}
        rows = next((rows for name, rows in self._tables().items() if name in shown), [])
        if not rows:
            return []
        single = [name for name, value in rows[0].items() if not isinstance(value, list | dict)]
        columns = [name for name in single if name not in _NOT_IN_COLUMNS]
        cells = [[self._cell(row, name) for name in columns] for row in rows[:_ROWS_SHOWN]]
        return [columns, *cells, *[["..."]] * (len(rows) > _ROWS_SHOWN)]

    def _cell(self, row: Mapping[str, Any], name: str) -> str:
        value = row[name]
        if value is None:
            return "-"
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            value = " ".join(value) if name in ("notes", "notices") else "; ".join(value)
        if not isinstance(value, float):
            return printable(str(value))
        rounded = Context(prec=7, rounding=_ROUNDING.get(name)).create_decimal(repr(value))
        text = f"{float(rounded):z.7g}" + f" {units(self).cost}" * (name in _COSTS)
        if name == "cost" and row.get("feasible") is False:
            return f"{text} (not a solution)"
        return text


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _html_row(headings: Iterable[str], values: Iterable[str]) -> str:
    cells = [("th", text) for text in headings] + [("td", text) for text in values]
    tags = (f'<{tag} style="text-align:left">{html.escape(text)}</{tag}>' for tag, text in cells)
    return f"<tr>{''.join(tags)}</tr>"
