"""Bus coordinates from a CSV or GeoJSON file, as people and their programs save it."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.points import point_features, point_in
from opfcore.io.text import decode
from opfcore.io.typed_numbers import Cell, read_numbers

LARGEST_FILE = 20_000_000
_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30
_HEADINGS = {
    "bus": (
        "bus(i|id|no|nr|num|number)?",
        "(node|vertex)(id|no|nr|num|number)?|number|no|id|index",
        "(bus|node)?name",
        "feature",
    ),
    "x": ("(bus|pos)?x(coord|coordinate|pos)?|easting",),
    "y": ("(bus|pos)?y(coord|coordinate|pos)?|northing",),
    "longitude": ("(bus)?(longitude|long?|lng)", "sub(station)?(longitude|long?)"),
    "latitude": ("(bus)?(latitude|lat)", "sub(station)?(latitude|lat)"),
    "point": ("wkt(geom)?|geom(etry)?|geo",),
}
"""Patterns for a heading's letters, the best first."""
_DECIMAL = re.compile(r"[-+\u2212]?[\d.,]+([eE][-+]?\d+)?")
_COMMENT = re.compile(r"\s*(//|#|!|%)")
_EXPECTED = "It needs the columns bus, x and y, or bus, latitude and longitude."


class _Table(NamedTuple):
    rows: list[tuple[int, list[str]]]
    """The rows of cells, each with its line in the file."""
    columns: tuple[int, int, int]
    """The columns of the bus, of x or longitude, and of y or latitude. A point's cell has both."""
    degrees: bool
    delimiter: str
    width: int
    place: str = "Line"
    """What a message calls a row: "Line" or "Feature"."""


class Placed(NamedTuple):
    case: Case
    buses: int
    """How many of the case's buses got coordinates."""
    unknown: tuple[str, ...]
    """The file's buses that the case does not have."""


def load_coordinates(case: Case, path: str | PathLike[str]) -> Case:
    try:
        with Path(path).open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise CaseError(f"{path} cannot be read: {error.strerror}.") from None
    return read_coordinates(case, data, Path(path).name).case


def read_coordinates(case: Case, data: bytes, name: str) -> Placed:
    """Give the case these coordinates in place of its own. `name` is the file's, for messages."""
    try:
        text = _text(data)
        is_json = re.match(r'\s*\{\s*"', text)
        return _placed(case, _features(text) if is_json else _table(text))
    except (CaseError, csv.Error) as error:
        raise CaseError(f"{name}: {error}") from None


def _text(data: bytes) -> str:
    if len(data) > LARGEST_FILE:
        raise CaseError(f"It is larger than {LARGEST_FILE // 10**6} MB.")
    try:
        return decode(data).text
    except CaseError:
        raise CaseError("It is not a text file. Save the sheet as CSV.") from None


def _table(text: str) -> _Table:
    """Split the text by a delimiter that reveals a header, or else a bus and two numbers."""
    lines = text.split("\n")
    for delimiter in _DELIMITERS + " ":
        for position, (_, cells) in enumerate(_rows(lines[:_HEADER_WITHIN], delimiter)):
            if found := _columns(cells):
                return _Table(
                    _rows(lines, delimiter)[position + 1 :], *found, delimiter, len(cells)
                )
    lines = ["" if _COMMENT.match(line) else line for line in lines]
    for delimiter in _DELIMITERS + " ":
        first = [cells for _, cells in _rows(lines[:_HEADER_WITHIN], delimiter)[:1]]
        cells = first[0] if first else []
        if len(cells) >= 3 and all(map(_DECIMAL.fullmatch, cells[1:3])) and not any(cells[3:]):
            return _Table(_rows(lines, delimiter), (0, 1, 2), False, delimiter, 3)
    raise CaseError(f"No header was found. {_EXPECTED}")


def _features(text: str) -> _Table:
    """Read GeoJSON's points. The property that names the bus is found as a heading would be."""
    rows = []
    for number, properties, point in point_features(text):
        column = _headings(list(properties)).get("bus")
        if column is None:
            raise CaseError(f"Feature {number} needs a property named bus, id or name.")
        rows.append((number, [trimmed(list(properties.values())[column]), point]))
    return _Table(rows, (0, 1, 1), False, ",", 2, "Feature")


def _rows(lines: list[str], delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [trimmed(cell) for cell in cells]) for cells in reader)
    return [(line, cells) for line, cells in rows if any(cells)]


def trimmed(cell: str) -> str:
    """Strip unseen characters, and the marks that make a spreadsheet keep a number as text."""
    seen = "".join(c for c in unicodedata.normalize("NFKC", cell) if c.isprintable()).strip()
    return re.sub(r'^="(.*)"$', r"\1", seen).removeprefix("'")


def _headings(cells: list[str]) -> dict[str, int]:
    """Return the column of each kind of heading that is among the cells."""
    words = [re.sub(r"[(\[].*|[^a-z]", "", cell.lower()).removesuffix("deg") for cell in cells]
    found: dict[str, int] = {}
    for heading, patterns in _HEADINGS.items():
        for pattern, (column, word) in product(patterns, enumerate(words)):
            if re.fullmatch(pattern, word):
                found.setdefault(heading, column)
    return found


def _columns(cells: list[str]) -> tuple[tuple[int, int, int], bool] | None:
    found = _headings(cells)
    if "bus" not in found and not cells[0]:  # pandas leaves its index without a heading
        found["bus"] = 0
    for across, up in (("longitude", "latitude"), ("x", "y"), ("point", "point")):
        if {"bus", across, up} <= found.keys():
            return (found["bus"], found[across], found[up]), across == "longitude"
    return None


def _placed(case: Case, table: _Table) -> Placed:
    row_of = rows_by_bus(case)
    rows, cells, unknown = [], [], []
    for line, texts in table.rows:
        bus, x, y = ((texts + [""] * table.width)[column] for column in table.columns)
        if table.columns[1] == table.columns[2]:
            x, y = point_in(x, f"{table.place} {line}")
        if (row := row_of.get(bus_key(bus))) is not None:
            if any(texts[table.width :]):  # so the columns may have slipped
                raise CaseError(
                    f"Line {line} has more cells than the header. Put quotes round a name or a "
                    "number that holds the separator."
                )
            rows.append(row)
            cells += [Cell(line, x), Cell(line, y)]
        elif x or y:
            unknown.append(bus)
    if "0" in unknown and int(case.bus[:, col.BUS_I].argmax()) not in rows:
        raise CaseError(
            f"It has a bus 0, which {case.name} lacks, and not the case's highest bus. So it seems "
            "to count rows from 0. Give it a column named bus, with the case's numbers."
        )
    delimiter = "," if table.columns[1] == table.columns[2] else table.delimiter
    places = np.reshape(read_numbers(cells, delimiter, table.degrees), (-1, 2))

    coordinates = np.full((len(case.bus), 2), np.nan)
    for row, place, cell in zip(rows, places, cells[::2], strict=True):
        where = f"{table.place} {cell.line}, bus {case.bus[row, col.BUS_I]:.0f}"
        if np.isnan(place).all():
            continue
        if np.isnan(place).any():
            raise CaseError(f"{where}: one of its two coordinates is missing.")
        if table.degrees and (abs(place) > (360, 90)).any():
            raise CaseError(f"{where}: latitude {place[1]:g}, longitude {place[0]:g} is nowhere.")
        if not np.isnan(coordinates[row, 0]) and (coordinates[row] != place).any():
            raise CaseError(f"{where}: an earlier line gives it other coordinates.")
        coordinates[row] = place
    placed = coordinates[~np.isnan(coordinates[:, 0])]
    if len(np.unique(placed, axis=0)) < min(2, len(case.bus)):
        raise CaseError(f"It gives fewer than two buses of {case.name} a place of their own.")
    return Placed(replace(case, coordinates=coordinates), len(placed), tuple(unknown))


def rows_by_bus(case: Case) -> dict[str, int]:
    """Return the row of each bus by its number, and by its name if no other bus has that."""
    names = [bus_key(trimmed(name)) for name in case.bus_names or ()]
    counts = Counter(names)
    by_name = {name: row for row, name in enumerate(names) if name and counts[name] == 1}
    return by_name | {f"{number:.0f}": row for row, number in enumerate(case.bus[:, col.BUS_I])}


def bus_key(text: str) -> str:
    """Return a key under which 007, 7.0 and "Bus 7" are the same bus, as are 7,023 and 7023."""
    text = text.casefold()
    if whole := re.fullmatch(r"(?:bus ?)?\+?0*(\d+)(?:[.,]0{1,2})?", text):
        return whole[1]
    return re.sub(r"\D", "", text) if re.fullmatch(r"\d{1,3}([., ']\d{3})+", text) else text
