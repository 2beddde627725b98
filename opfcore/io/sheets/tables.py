"""Sheets in the layout of `matpowercaseframes` as the fields of a MATPOWER struct.

There is one sheet for each table, with MATPOWER's column names, and `info` for `baseMVA`.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.limits import MAX_ARRAY
from opfcore.io.sheets.costs import cost_numbers
from opfcore.io.sheets.files import Sheet
from opfcore.io.sheets.numbers import cleaned, decimal_mark, number_in
from opfcore.io.tables import NOT_MODELLED_FIELDS

_NAMES = ("bus_name", "gen_name", "branch_name", "gentype", "genfuel")
_NEEDED = ("info", "bus", "gen", "branch")
_MAY_BE_EMPTY = re.compile(
    r"BUS_AREA|V[MAGFT]|BASE_KV|ZONE|[PQ][GFT]|MBASE|RATE_[BC]|RAMP_.*|APF|LAM_.|MU_.*"
    r"|STARTUP|SHUTDOWN|[CXY][0-9]+"
)
_LAST_NEEDED = {"bus": col.VMIN, "gen": col.PMIN, "branch": col.BR_STATUS, "dcline": col.LOSS1}
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe):?")
_COST_TERM = re.compile(r"([CXY])([0-9]{1,4})")


def set_of(names: list[str], member: str | None = None) -> dict[str, str]:
    """Find each table's sheet or file. The names of one set share a prefix and a suffix."""
    stems = {re.sub(r"\.csv$", "", name.strip().lower()): name for name in names}
    sets = []
    for stem in stems:
        prefix, found, suffix = stem.rpartition("branch")
        if found and f"{prefix}bus{suffix}" in stems:
            inside = (s for s in stems if s.startswith(prefix) and s.endswith(suffix))
            sets.append({s[len(prefix) : len(s) - len(suffix)]: stems[s] for s in inside})
    # bus_name and branch_name look like a set with the suffix "_name".
    sets = [each for each in sets if not each["bus"].lower().count("bus_name")]
    sets = [each for each in sets if member is None or member in each.values()]
    if len(sets) > 1:
        listed = ", ".join(repr(each["bus"]) for each in sets)
        raise CaseError(f"It holds the tables of several cases ({listed:.80}); open one alone.")
    tables = sets[0] if sets else {}
    if missing := [table for table in _NEEDED if table not in tables]:
        missing = [table for table in missing if table not in stems] or missing
        raise CaseError(
            "A case in tables needs a sheet or a CSV file for each of info, bus, gen and branch. "
            f"Missing: {', '.join(missing)}."
        )
    wanted = (*_NEEDED, *col.HEADINGS, *_NAMES, *NOT_MODELLED_FIELDS)
    return {table: name for table, name in tables.items() if table in wanted}


@dataclass(frozen=True)
class _Table:
    place: str
    """The sheet or file, for messages."""
    columns: dict[str, int]
    rows: list[tuple[int, list[Any]]]
    """The rows of cells, each with its number in the sheet."""

    def cells(self, heading: str) -> list[Any]:
        k = self.columns[heading]
        return [row[k] if k < len(row) else None for _, row in self.rows]

    def labels(self, *headings: str) -> list[str]:
        heading = next((each for each in headings if each in self.columns), None)
        return [] if heading is None else [_label(cell) for cell in self.cells(heading)]


def sheet_fields(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    names = set_of(list(sheets))
    tables = {
        key: _located(f"{names[key]!r:.80}", sheets[names[key]], headings)
        for key, headings in col.HEADINGS.items()
        if key in names and (key in _NEEDED or any(map(any, sheets[names[key]])))
    }
    marks = {key: _mark_of(table) for key, table in tables.items()}
    usual = next(filter(None, marks.values()), None)
    fields: dict[str, Any] = {"version": "2"} | _info(sheets[names["info"]], usual)
    fields |= {key: _numbers(key, table, marks[key] or usual) for key, table in tables.items()}
    for key in tables.keys() - _LAST_NEEDED.keys():
        fields[key] = _costs_by_heading(fields[key], _headings(key, tables[key]), tables[key])
    for key in _NAMES:
        # An index of names stays with its rows when they are sorted; a sheet of names does not.
        table = tables.get(key.removesuffix("_name"))
        fields[key] = table.labels(key.upper()) if table else []
        if not fields[key] and key in names:
            fields[key] = _located(key, sheets[names[key]], (key.upper(),)).labels(key.upper())
    if "gencost" in tables:
        fields["gencost"] = _in_order_of_generators(fields["gencost"], tables)
    return fields | {key: True for key in NOT_MODELLED_FIELDS if key in names}


def _label(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def _heading(cell: Any) -> str:
    return re.sub(r"\s+", "_", cleaned(cell).upper().lstrip("#% "))


def _located(place: str, sheet: Sheet, headings: tuple[str, ...]) -> _Table:
    """Find the table in a sheet, skipping titles, empty rows and repeated headings."""
    start = next((k for k, row in enumerate(sheet) if headings[0] in map(_heading, row)), None)
    if start is None:
        raise CaseError(f"{place} has no row of MATPOWER's column names, such as {headings[0]}.")
    named = [_heading(cell) for cell in sheet[start]]
    if repeated := [name for name in headings if named.count(name) > 1]:
        raise CaseError(f"{place} has two columns named {repeated[0]}.")
    rows = [
        (number, row)
        for number, row in enumerate(sheet[start + 1 :], start + 2)
        if any(map(cleaned, row)) and row != sheet[start]
    ]
    for number, row in rows:
        if any(map(cleaned, row[len(named) :])):
            raise CaseError(f"{place}, row {number}: it has more cells than there are headings.")
    if rows and any(_TOTAL.fullmatch(cleaned(cell)) for cell in rows[-1][1]):
        raise CaseError(f"{place}, row {rows[-1][0]}: it looks like a row of totals; delete it.")
    return _Table(place, {name: k for k, name in enumerate(named)}, rows)


def _mark_of(table: _Table) -> str | None:
    known = {name for names in col.HEADINGS.values() for name in names}
    numeric = (name for name in table.columns if name in known or _COST_TERM.fullmatch(name))
    return decimal_mark(cell for name in numeric for cell in table.cells(name))


def _info(sheet: Sheet, mark: str | None) -> dict[str, Any]:
    found, column = {}, 1
    for row in sheet:
        words = [_heading(cell) for cell in row]
        column = words.index("INFO") if "INFO" in words else column
        for key in ("version", "baseMVA"):
            if key.upper() in words and any(words[column:]):
                value = [*row, None][column + (words[column] == key.upper())]
                try:
                    found[key] = number_in(value, decimal_mark([value]) or mark)
                except ValueError as error:
                    raise CaseError(f"In info, {key} is {value!r:.30}, {error}.") from None
    if "baseMVA" not in found:
        raise CaseError("The info table needs a row with baseMVA and its value.")
    return found


def _headings(key: str, table: _Table) -> list[str]:
    """Return MATPOWER's columns in its order, as far as the table has them."""
    every = col.HEADINGS[key]
    last = max(k for k, name in enumerate(every) if name in table.columns)
    last += every[last] == "ANGMIN"  # half a pair of limits is a mistake
    headings = list(every[: max(last, _LAST_NEEDED.get(key, col.NCOST)) + 1])
    if missing := [
        h for h in headings if h not in table.columns and not _MAY_BE_EMPTY.fullmatch(h)
    ]:
        raise CaseError(f"{table.place} has no column {missing[0]}.")
    if key in _LAST_NEEDED:
        return headings
    terms = [match for name in table.columns if (match := _COST_TERM.fullmatch(name))]
    if not terms:
        raise CaseError(f"{table.place} needs cost columns named C2, C1, C0 or X1, Y1, X2, ...")
    terms.sort(key=lambda term: (-int(term[2]) if term[1] == "C" else int(term[2]), term[1]))
    return headings + [term[0] for term in terms]


def _numbers(key: str, table: _Table, mark: str | None) -> Floats:
    headings = _headings(key, table)
    if len(headings) * len(table.rows) > MAX_ARRAY:
        raise CaseError(f"{table.place} would hold more than {MAX_ARRAY:,} numbers, the limit.")
    values = np.zeros((len(table.rows), len(headings)))
    for k, heading in enumerate(headings):
        for row, cell in enumerate(table.cells(heading) if heading in table.columns else ()):
            try:
                values[row, k] = number = number_in(cell, mark)
                if math.isnan(number) and not _MAY_BE_EMPTY.fullmatch(heading):
                    raise ValueError("but it needs a number")
            except ValueError as error:
                shown = f"{cell!r:.30}" if cleaned(cell) else "empty"
                place = f"{table.place}, row {table.rows[row][0]}"
                raise CaseError(f"{place}: {heading} is {shown}, {error}.") from None
    return values


def _costs_by_heading(costs: Floats, headings: list[str], table: _Table) -> Floats:
    for row, (number, _) in zip(costs, table.rows, strict=True):
        try:
            row[col.COST :] = cost_numbers(row, headings[col.COST :])
        except ValueError as error:
            raise CaseError(f"{table.place}, row {number}: {error}.") from None
    return costs


def _in_order_of_generators(costs: Floats, tables: Mapping[str, _Table]) -> Floats:
    """Sort the costs as the generators are, since a user may have sorted one table alone."""
    units, priced = (tables[key].labels("GEN", "GEN_NAME") for key in ("gen", "gencost"))
    row_of = {label: row for row, label in enumerate(priced[: len(units)])}
    if not units or len(row_of) != len(units) or set(row_of) != set(units):
        return costs
    order = np.array([row_of[label] for label in units])
    blocks = 2 if len(costs) == 2 * len(units) else 1
    in_order = np.concatenate([order + block * len(units) for block in range(blocks)])
    return np.vstack([costs[in_order], costs[len(in_order) :]])
