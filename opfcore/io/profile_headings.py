"""What the headings of a profile mean: time stamps, a factor on all demand, or a bus's demand."""

import re
from typing import NamedTuple

from opfcore.errors import CaseError
from opfcore.io.case import Case
from opfcore.io.coordinates import bus_key, rows_by_bus

_LABEL = re.compile(
    r"(date|time|utc|local)*(stamp|step)?|t|h|hours?|minute|day|week|month|year|period|interval"
    r"|snapshots?|index|row|scenario|sample|name|label|id|unnamed"
)
_UNIT = re.compile(r"(?<![a-z])(mw|kw|mvar|kvar|pd|qd|p\.?u\.?|factor|percent)(?![a-z])|%")
_FILLER = re.compile(r"(?<![a-z])(bus|load|demand|at|in|p|q)(?![a-z])|[()\[\]@/:]")
_UNITS = {
    "mw": ("active", 1.0),
    "pd": ("active", 1.0),
    "kw": ("active", 1e-3),
    "mvar": ("reactive", 1.0),
    "qd": ("reactive", 1.0),
    "kvar": ("reactive", 1e-3),
    "%": ("factor", 1e-2),
    "percent": ("factor", 1e-2),
}
"""By unit: what a column gives, and what turns its numbers into MW, MVAr or a factor."""


class Column(NamedTuple):
    place: int
    heading: str
    bus_row: int | None = None
    """None for a column about all buses."""
    gives: str = "unstated"
    """ "active" or "reactive" power, a "factor", or "unstated", which is read as a factor."""
    scale: float = 1.0


def names_buses(case: Case, cells: list[str]) -> bool:
    """Say whether the cells could be headings: each names another bus of the case."""
    row_of = rows_by_bus(case)
    rows = {row_of.get(bus_key(cell)) for cell in cells}
    return None not in rows and len(rows) == len(cells)


def columns_of(case: Case, headings: list[str]) -> tuple[list[int], list[Column]]:
    """Return the places of the columns that label a row, and the columns that hold its demand."""
    row_of, labels, columns = rows_by_bus(case), [], []
    for place, heading in enumerate(headings):
        column, rest = _column(place, heading, row_of)
        letters = re.sub(r"[(\[].*|[^a-z]", "", heading.lower())
        is_label = letters and _LABEL.fullmatch(letters)
        is_unnamed = heading == "0" and len(headings) <= 2  # as pandas heads a lone column
        if column.bus_row is None and re.fullmatch("[0-9]+", rest) and not is_unnamed:
            raise CaseError(f"The column {heading!r:.40} is of a bus that {case.name} lacks.")
        if column.bus_row is None and column.gives == "unstated" and is_label:
            labels.append(place)
        else:
            columns.append(column)
    if len(columns) > 1 and columns[0] == Column(0, headings[0]):  # time stamps, by any heading
        labels.insert(0, columns.pop(0).place)
    _require_one_meaning(case, columns)
    return labels, columns


def _column(place: int, heading: str, row_of: dict[str, int]) -> tuple[Column, str]:
    """Read a heading as a column, and return what is left of it without its unit."""
    if bus_key(heading) in row_of:
        return Column(place, heading, row_of[bus_key(heading)]), heading
    words = heading.lower().replace("_", " ")
    units = [unit[0] for unit in _UNIT.finditer(words)]
    gives, scale = _UNITS.get(units[-1], ("factor", 1.0)) if units else ("unstated", 1.0)
    named = " ".join(re.sub(r"[()\[\]]", " ", _UNIT.sub(" ", heading.lower())).split())
    rest = " ".join(_FILLER.sub(" ", _UNIT.sub(" ", words)).split())
    row = row_of.get(bus_key(named), row_of.get(bus_key(rest)))
    return Column(place, heading, row, gives, scale), rest


def _require_one_meaning(case: Case, columns: list[Column]) -> None:
    if not columns:
        raise CaseError("It needs a column of factors, or a column for each bus.")
    if len(columns) == 1 and columns[0].bus_row is None and columns[0].gives == "reactive":
        raise CaseError("A single column must hold factors, or the whole demand in MW.")
    seen: dict[tuple[int | None, bool], str] = {}
    for column in columns:
        if column.bus_row is None and len(columns) > 1:
            raise CaseError(
                f"The column {column.heading!r:.40} names no bus of {case.name}. Beside its time "
                "stamps, a profile has one column of factors, or only columns of buses."
            )
        key = column.bus_row, column.gives == "reactive"
        if key in seen:
            raise CaseError(
                f"The columns {seen[key]!r:.40} and {column.heading!r:.40} are of one bus."
            )
        seen[key] = column.heading
