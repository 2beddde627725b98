"""A RAWX file, which holds the records of revision 35 as JSON tables, as those records."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from opfcore.errors import CaseError
from opfcore.io.psse.records import RawFile, Record

_RATES = " ".join(f"rate{k}" for k in range(1, 13))
_OWNERS = "o1 f1 o2 f2 o3 f3 o4 f4"


def _winding(k: int) -> str:
    rates = " ".join(f"wdg{k}rate{rate}" for rate in range(1, 13))
    return f"windv{k} nomv{k} ang{k} {rates} cod{k} cont{k} node{k} rma rmi vma vmi ntp tab{k}"


# For each section of a RAW file: its table here, and the fields of each line of one element.
_LAYOUTS = {
    "bus": ("bus", "ibus name baskv ide area zone owner vm va nvhi nvlo"),
    "load": (
        "load",
        "ibus loadid stat area zone pl ql ip iq yp yq owner scale intrpt dgenp dgenq dgenm",
    ),
    "fixed shunt": ("fixshunt", "ibus shntid stat gl bl"),
    "generator": (
        "generator",
        "ibus machid pg qg qt qb vs ireg nreg mbase zr zx rt xt gtap stat rmpct pt pb baslod "
        f"{_OWNERS} wmod wpf",
    ),
    "branch": ("acline", f"ibus jbus ckt rpu xpu bpu name {_RATES} gi bi gj bj stat"),
    "switching device": ("sysswd", f"ibus jbus ckt xpu {_RATES} stat"),
    "transformer": (
        "transformer",
        f"ibus jbus kbus ckt cw cz cm mag1 mag2 nmet name stat {_OWNERS} vecgrp zcod",
        "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1 vmstar anstar",
        *map(_winding, (1, 2, 3)),
    ),
    "two-terminal DC": ("twotermdc", "name mdc rdc setvl vschd", "ipr", "ipi"),
    "VSC DC": ("vscdc", "name mdc", "ibus1", "ibus2"),
    "multi-terminal DC": ("ntermdc", "name"),
    "FACTS": ("facts", "name ibus jbus mode"),
    "switched shunt": (
        "swshunt",
        "ibus shntid modsw adjm stat vswhi vswlo swreg nreg rmpct rmidnt binit",
    ),
    "GNE": ("gne", "name"),
    "induction machine": ("indmach", "ibus imid stat"),
}

_Row = tuple[str, dict[str, Any]]
"""A row's place, for messages, and its cells by field."""


def is_rawx(data: Any) -> bool:
    network = data.get("network") if isinstance(data, dict) else None
    return isinstance(network, dict) and "caseid" in network


def read_rawx(data: dict[str, Any]) -> RawFile:
    heads = [_record(row, "ic sbase rev xfrrat nxfrat") for row in _rows(data["network"], "caseid")]
    if not heads:
        raise CaseError("Table caseid is empty.")
    return _RawxFile(heads[0], 35, {}, [], data["network"])


@dataclass
class _RawxFile(RawFile):
    tables: dict[str, Any]

    def records(self, section: str) -> Iterator[Record]:
        if section == "impedance correction":
            yield from self._corrections()
        elif section == "substation":
            yield from self._substations()
        else:
            table, *lines = _LAYOUTS[section]
            for row in _rows(self.tables, table):
                records = [_record(row, fields) for fields in lines]
                has_two_windings = table == "transformer" and not records[0].number(2, "kbus", 0)
                yield from records[:-1] if has_two_windings else records

    def _corrections(self) -> Iterator[Record]:
        """Gather RAWX's row for each point into RAW's record for each table, ended by zeros."""
        points: dict[str, list[str]] = defaultdict(list)
        for row in _rows(self.tables, "impcor"):
            number, *point = _record(row, "itable tap refact imfact").fields
            points[number] += point
        for number, cells in points.items():
            yield Record("Table impcor", [number, *cells, "0", "0", "0"])

    def _substations(self) -> Iterator[Record]:
        inside: dict[tuple[str, str], list[Record]] = defaultdict(list)
        layouts = {"subnode": "inode name ibus", "subswd": "inode jnode swdid name type stat"}
        for table, fields in layouts.items():
            for row in _rows(self.tables, table):
                inside[table, str(row[1].get("isub"))].append(_record(row, fields))
        for row in _rows(self.tables, "sub"):
            yield _record(row, "isub name lati long")
            for table in (*layouts, "subterm"):
                yield from inside[table, str(row[1].get("isub"))]
                yield Record(row[0], ["0"])


def _rows(tables: dict[str, Any], name: str) -> Iterator[_Row]:
    table = tables.get(name, {"fields": []})
    if not isinstance(table, dict) or not isinstance(fields := table.get("fields"), list):
        raise CaseError(f"Table {name} needs a list of its fields.")
    rows = table.get("data") or []
    if not isinstance(rows, list):
        raise CaseError(f"Table {name} needs a list of its data.")
    is_one_row = rows and not isinstance(rows[0], list)
    for number, row in enumerate([rows] if is_one_row else rows, 1):
        place = f"Table {name}, row {number}"
        if not isinstance(row, list) or len(row) > len(fields):
            raise CaseError(f"{place}: it does not fit the table's {len(fields)} fields.")
        yield place, {str(field).lower(): cell for field, cell in zip(fields, row, strict=False)}


def _record(row: _Row, fields: str) -> Record:
    place, cells = row
    return Record(
        place, ["" if cells.get(key) is None else str(cells[key]) for key in fields.split()]
    )
