"""What every result can do: name its objective, show as a short table, and give DataFrames."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any, ClassVar, get_args, get_origin, get_type_hints

from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.records import json_ready
from opfcore.io.text import printable
from opfcore.notes import Note
from opfcore.units import DOLLARS, ObjectiveName, units

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]

_ROWS_SHOWN = 10
_COSTS = ("cost", "bound", "best_known_cost", "start_cost", "best.cost")
_ROUNDING = {"bound": ROUND_FLOOR, "gap_percent": ROUND_CEILING}
"""Rounded this way, a printed claim is still true."""
_NOT_IN_COLUMNS = ("message", "seconds", "method", "solved_by", "refined")


def table_names(kind: type) -> tuple[str, ...]:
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
        return {**json_ready(single), "objective": self.objective}

    def _tables(self) -> dict[str, list[Row]]:
        return {name: json_ready(getattr(self, name)) for name in table_names(type(self))}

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
        summary, unit = flat(self._summary()), units(self)
        summary["objective"] = None if unit is DOLLARS else unit.meaning
        facts = [
            (name, self._cell(summary, name))
            for name, value in summary.items()
            if value not in (None, "") and name not in self._details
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
        if not isinstance(value, float):
            return printable(str(value))
        rounded = Context(prec=7, rounding=_ROUNDING.get(name)).create_decimal(repr(value))
        text = f"{float(rounded):z.7g}" + f" {units(self).cost}" * (name in _COSTS)
        if name == "cost" and row.get("feasible") is False:
            return f"{text} (not a solution)"
        return text


def summary_of(result: Result) -> Row:
    """Return the single values of a result, in JSON's types."""
    return result._summary()


def tables_of(result: Result) -> dict[str, list[Row]]:
    """Return the rows of each table of a result, in JSON's types."""
    return result._tables()


def flat(row: Mapping[str, Any]) -> Row:
    """Return a row of single cells: a part becomes columns such as "best.mu", and a list text."""
    cells: Row = {}
    for name, value in row.items():
        if isinstance(value, Mapping):
            cells |= {f"{name}.{inner}": cell for inner, cell in flat(value).items()}
        elif isinstance(value, list):
            cells[name] = (" " if name in ("notes", "notices") else "; ").join(map(str, value))
        else:
            cells[name] = value
    return cells


def case_of_result(source: CaseSource, result: object) -> Case:
    """Open a result's case, with the objective and the edits that its study was given.

    A case that already has edits is taken to be the edited one.
    """
    if isinstance(result, list | tuple) and result:
        result = result[0]
    case = load_case(source)
    if not isinstance(result, Result) or result.objective is None:
        return case
    edits = () if case.edits else getattr(result, "settings", {}).get("edits", ())
    objective: ObjectiveName = "losses" if result.objective == "losses" else "cost"
    return load_case(case, edits=edits, objective=objective)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _html_row(headings: Iterable[str], values: Iterable[str]) -> str:
    cells = [("th", text) for text in headings] + [("td", text) for text in values]
    tags = (f'<{tag} style="text-align:left">{html.escape(text)}</{tag}>' for tag, text in cells)
    return f"<tr>{''.join(tags)}</tr>"
