"""A profile from a CSV file, a workbook or a DataFrame, as people and their programs save it."""

import math
import os
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError, SettingsError
from opfcore.io.case import Case
from opfcore.io.coordinates import trimmed
from opfcore.io.demand import demand
from opfcore.io.limits import MAX_FILE_BYTES, check_size
from opfcore.io.profile import Profile
from opfcore.io.profile_headings import Column, columns_of, names_buses
from opfcore.io.sheets.files import csv_rows, is_zip, zip_sheets
from opfcore.io.sheets.numbers import decimal_mark, number_in
from opfcore.io.text import decode

Line: TypeAlias = tuple[int, list[Any]]
"""A row's number in its table, and its cells."""

LARGEST_FACTOR = 1e6
_LARGEST_UNSTATED = 10.0
"""A larger number is more likely in MW or percent than a factor, so its heading must say."""
_LINES_SAMPLED = 200


def load_profile(case: Case, source: Any) -> Profile:
    """Read the profile at a path, or in a pandas DataFrame or Series."""
    if isinstance(source, Profile):
        return source
    if hasattr(source, "iloc"):
        return _from_frame(case, source)
    if not isinstance(source, str | os.PathLike):
        raise SettingsError(
            f"A profile is a file's path or a DataFrame, not a {type(source).__name__}. Give a "
            "list of factors as `loads`."
        )
    try:
        with open(os.path.expanduser(source), "rb") as file:  # noqa: PTH111, PTH123 (never raises)
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise CaseError(f"{source} cannot be read: {error.strerror}.") from None
    return read_profile(case, data, Path(source).name)


def read_profile(case: Case, data: bytes, name: str) -> Profile:
    """Read the content of a CSV file or a workbook. `name` is the file's, for messages."""
    try:
        lines = _filled(enumerate(_rows(data, name), start=1))
        first = list(islice(lines, _LINES_SAMPLED))
        headings = _take_headings(case, first)
        return _profile(case, headings, first, lines, "Line")
    except CaseError as error:
        raise CaseError(f"{name}: {error}") from None


def _from_frame(case: Case, frame: Any) -> Profile:
    if frame.ndim == 1:
        frame = frame.to_frame("demand" if frame.name is None else frame.name)
    headings = [_text(heading) for heading in frame.columns]
    has_stamps = not frame.index.equals(frame.reset_index(drop=True).index)
    rows = map(list, frame.itertuples(index=has_stamps, name=None))
    lines = enumerate(rows, start=1)
    try:
        first = list(islice(lines, _LINES_SAMPLED))
        return _profile(case, ["time"] * has_stamps + headings, first, lines, "Row")
    except CaseError as error:
        raise CaseError(f"The profile: {error}") from None


def _rows(data: bytes, name: str) -> Iterable[list[Any]]:
    if is_zip(data):
        sheets = zip_sheets(data)[0].values()
        return next((sheet for sheet in sheets if any(map(any, sheet))), [])
    try:
        text = decode(data).text
    except CaseError:
        raise CaseError("It is no text file or workbook. Save it as CSV or .xlsx.") from None
    check_size(text, "CSV")
    return csv_rows(name, text)


def _filled(lines: Iterable[Line]) -> Iterator[Line]:
    """Leave out empty lines, comments, and the empty cells at the end of a line."""
    for number, cells in lines:
        while cells and not _text(cells[-1]):
            cells.pop()
        if cells and not _text(cells[0]).startswith(("# ", "//", "% ")):
            yield number, cells


def _take_headings(case: Case, first: list[Line]) -> list[str]:
    """Remove any titles and the header from the first lines, and return the headings."""
    while len(first) > 1 and _is_title(first[0][1], first[1][1]):
        del first[0]
    if not first:
        raise CaseError("It is empty.")
    cells = [_text(cell) for cell in first[0][1]]
    starts_with_word = len(cells) > 1 and not cells[0][:1].isdigit()
    of_buses = len(cells) > 1 and names_buses(case, cells[starts_with_word:])
    if of_buses or not _is_number(cells[-1]) or len(cells) > 2 or not re.search("[0-9]", cells[0]):
        del first[0]
        return cells
    # Without a header there is a factor, perhaps after a time stamp or split at a decimal comma.
    wholes = [cells[0] for _, cells in first if all(_text(cell).isdigit() for cell in cells)]
    is_split = len(wholes) == len(first) and len(set(wholes)) < len(wholes)
    return ["demand"] if len(cells) == 1 or is_split else ["time", "demand"]


def _is_title(cells: list[Any], next_cells: list[Any]) -> bool:
    is_one_text = len(cells) == 1 and not _is_number(cells[0])
    return is_one_text and not _is_number(",".join(map(_text, next_cells)))


def _profile(
    case: Case, headings: list[str], first: list[Line], rest: Iterable[Line], noun: str
) -> Profile:
    label_places, columns = columns_of(case, headings)
    width = len(headings)
    sample = (_fitted(cells, width) for _, cells in first)
    written = (cells[each.place] for cells in sample for each in columns)
    mark = decimal_mark(cell.removesuffix("%") for cell in written if isinstance(cell, str))
    labels, numbers = list[str](), array("d")
    for number, given in chain(first, rest):
        cells = _fitted(given, width)
        if len(cells) > width:
            raise CaseError(f"{noun} {number} has more cells than there are headings.")
        stamp = " ".join(filter(None, (_text(cells[place]) for place in label_places)))
        labels.append(stamp or f"row {len(labels) + 1}")
        for column in columns:
            try:
                numbers.append(_value(cells[column.place], column, mark))
            except ValueError as problem:
                where = f"{noun} {number}, column {column.heading!r:.40}"
                shown = _text(cells[column.place])
                raise CaseError(f"{where} holds {shown!r:.40}, {problem}.") from None
    if not labels:
        raise CaseError("It has no rows.")
    return _as_factors(
        case, tuple(labels), columns, np.frombuffer(numbers).reshape(len(labels), -1)
    )


def _fitted(cells: list[Any], width: int) -> list[Any]:
    """Fill a short line, and join a lone number that was split at its decimal comma."""
    if width == 1 and len(cells) == 2 and all(isinstance(cell, str) for cell in cells):
        return [",".join(cells)]
    return cells + [None] * (width - len(cells))


def _value(cell: Any, column: Column, mark: str | None) -> float:
    """Return a cell as a factor, in MW or in MVAr. Raise ValueError with the rest of a sentence."""
    in_percent = isinstance(cell, str) and cell.rstrip().endswith("%")
    if in_percent and column.gives in ("factor", "unstated"):
        value = number_in(cell.rstrip()[:-1], mark) / 100
    else:
        value = column.scale * (cell if isinstance(cell, float) else number_in(cell, mark))
    if not math.isfinite(value):
        raise ValueError("where a number is needed")
    if column.gives == "unstated" and value > _LARGEST_UNSTATED:
        raise ValueError("which is large for a factor. Write MW, % or factor in the heading")
    if column.gives in ("factor", "unstated") and not 0 <= value <= LARGEST_FACTOR:
        raise ValueError(f"but a factor lies between 0 and {LARGEST_FACTOR:,.0f}")
    return value


def _as_factors(
    case: Case, labels: tuple[str, ...], columns: list[Column], values: Floats
) -> Profile:
    """Turn powers into factors. Reactive demand follows active demand, unless it has a column."""
    loads = demand(case)
    for place, column in enumerate(columns):
        if column.gives in ("active", "reactive"):
            load = loads.sum() if column.bus_row is None else loads[column.bus_row]
            own = load.real if column.gives == "active" else load.imag
            values[:, place] = _shares(values[:, place], own, column)
    if columns[0].bus_row is None:
        return Profile.of_factors(values[:, 0], labels)
    of_active = {each.bus_row: k for k, each in enumerate(columns) if each.gives != "reactive"}
    of_reactive = {each.bus_row: k for k, each in enumerate(columns) if each.gives == "reactive"}
    if not of_reactive:
        return Profile(labels, values, values, np.array(list(of_active)))
    of_reactive = of_active | of_reactive
    with_ones = np.column_stack([values, np.ones(len(values))])
    active = with_ones[:, [of_active.get(row, -1) for row in of_reactive]]
    reactive = values[:, list(of_reactive.values())]
    return Profile(labels, active, reactive, np.array(list(of_reactive)))


def _shares(powers: Floats, own: float, column: Column) -> Floats:
    if own == 0 and not powers.any():
        return np.ones(len(powers))
    with np.errstate(all="ignore"):
        shares = powers / own
    if not ((shares >= 0) & (shares <= LARGEST_FACTOR)).all():
        raise CaseError(
            f"The column {column.heading!r:.40} is no multiple of the case's demand there, which "
            f"is {own:g}. Give that demand the column's sign first, with an edit such as pd@5=1."
        )
    return shares


def _text(cell: Any) -> str:
    return "" if cell is None else trimmed(str(cell))


def _is_number(cell: Any) -> bool:
    text = _text(cell).removesuffix("%")
    try:
        return not math.isnan(number_in(text, decimal_mark([text]) or "."))
    except ValueError:
        return False
