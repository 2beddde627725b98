"""The text of a RAW file as sections of records, and the tables that those records fill."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from opfcore.errors import CaseError
from opfcore.io.grid import Grid

REVISIONS = range(29, 36)
_LONGEST_LINE = 2000
_DATA = re.compile(r"""(?:[^'"/]++|'[^']*+'|"[^"]*+")*+""")
_FIELD = re.compile(r"""\s*+(?:'([^']*+)'|"([^"]*+)"|([^\s,'"]*+))\s*+,?""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?")
_STATED_REVISION = re.compile(r"(?i)PSS.{0,4}E[- ]*([0-9]{2})\b")
_BUS_OF_REVISION_23 = re.compile(r"""(?:[-+.\deE]++[\s,]++){9}['"]""")
"""A bus record of revision 23, which holds the load, and has the name in its tenth field."""

# Each section in order, the revisions that have it there, and its name in a comment.
_SECTIONS = (
    ("bus", 29, 35, "BUS"),
    ("load", 29, 35, "LOAD"),
    ("fixed shunt", 31, 35, "FIXED (BUS )?SHUNT"),
    ("generator", 29, 35, "GENERATOR"),
    ("branch", 29, 35, "(NON.?TRANSFORMER )?BRANCH"),
    ("switching device", 34, 35, "SYSTEM SWITCHING"),
    ("transformer", 29, 35, "TRANSFORMER DATA"),
    ("area", 29, 35, "AREA"),
    ("two-terminal DC", 29, 35, "TWO.TERMINAL"),
    ("VSC DC", 29, 35, "VSC|VOLTAGE SOURCE"),
    ("switched shunt", 29, 30, "SWITCHED SHUNT"),
    ("impedance correction", 29, 35, "(TRANSFORMER )?IMPEDANCE"),
    ("multi-terminal DC", 29, 35, "MULTI.TERMINAL"),
    ("multi-section line", 29, 35, "MULTI.SECTION"),
    ("zone", 29, 35, "ZONE"),
    ("transfer", 29, 35, "INTER.AREA"),
    ("owner", 29, 35, "OWNER"),
    ("FACTS", 29, 35, "FACTS"),
    ("switched shunt", 31, 35, "SWITCHED SHUNT"),
    ("GNE", 32, 35, "GNE"),
    ("induction machine", 33, 35, "INDUCTION"),
    ("substation", 34, 35, "SUBSTATION"),
)
_MAY_HOLD_A_LEADING_ZERO = ("transformer", "impedance correction", "GNE", "substation")


class Record(NamedTuple):
    """One line. A field that is empty or absent takes its default, as in PSS/E."""

    place: str
    """Where it stands, for messages, such as "Line 4"."""
    fields: list[str]

    def text(self, index: int) -> str:
        return self.fields[index].strip() if index < len(self.fields) else ""

    def number(self, index: int, name: str, default: float | None = None) -> float:
        if not (text := self.text(index)):
            if default is None:
                raise self.fault(f"{name} is missing")
            return default
        value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
        if not abs(value) < 1e30:
            raise self.fault(f"{name} is {text!r:.30}, not a usable number")
        return value

    def choice(self, index: int, name: str, choices: range) -> int:
        """Return a field that must be one of `choices`, and is 1 by default."""
        if (value := self.number(index, name, 1)) not in choices:
            raise self.fault(f"{name} is {value:g}; it must be from {choices[0]} to {choices[-1]}")
        return int(value)

    def fault(self, problem: str) -> CaseError:
        return CaseError(f"{self.place}: {problem}.")


@dataclass
class RawFile:
    header: Record
    revision: int
    lines: dict[str, list[tuple[int, str]]]
    """The numbered lines of each section. They are split when read, which saves memory."""
    notices: list[str]

    def records(self, section: str) -> Iterator[Record]:
        return (_record(number, data) for number, data in self.lines.get(section, ()))


def next_line(records: Iterator[Record], first: Record, element: str) -> Record:
    if (record := next(records, None)) is None:
        raise first.fault(f"this {element} lacks some of its lines")
    return record


def read_raw(text: str) -> RawFile:
    lines = [
        each for each in enumerate(text.split("\n"), 1) if not each[1].lstrip().startswith("@!")
    ]
    start = next((k for k, (_, line) in enumerate(lines) if line.strip()), len(lines))
    if len(lines) < start + 4:
        raise CaseError("This is not a PSS/E RAW file: it needs three header lines, then buses.")
    number, first_line = lines[start]
    header = _record(number, _split_comment(number, first_line)[0])
    header.number(0, "IC, the first field of a RAW file,", 0)
    body = [(number, *_split_comment(number, line)) for number, line in lines[start + 3 :]]
    body = [line for line in body if line[1]]
    notices: list[str] = []
    revision = _revision(header, first_line, body, notices)
    sections = _sections(_without_solver_settings(body), revision, notices)
    return RawFile(header, revision, sections, notices)


def _split_comment(number: int, line: str) -> tuple[str, str]:
    if len(line) > _LONGEST_LINE:
        raise CaseError(f"Line {number}: it has more than {_LONGEST_LINE} characters, the limit.")
    match = _DATA.match(line)
    end = match.end() if match else 0
    if line.startswith(("'", '"'), end):
        raise CaseError(f"Line {number}: a quotation mark is never closed.")
    return line[:end].strip(), line[end:]


def _record(number: int, data: str) -> Record:
    """Split a line into its fields, at commas or spaces."""
    return Record(f"Line {number}", ["".join(groups) for groups in _FIELD.findall(data)][:-1])


_Line = tuple[int, str, str]
"""A line's number, its data and its comment."""


def _revision(header: Record, first_line: str, body: list[_Line], notices: list[str]) -> int:
    stated = header.number(2, "REV", 0)
    if not stated and (named := _STATED_REVISION.search(first_line)):
        stated = int(named[1])
    if not stated and body and _BUS_OF_REVISION_23.match(body[0][1]):
        stated = 23
    if not stated:
        bus = _record(*body[0][:2]) if body else header
        # Only up to revision 30 does a bus have 11 fields, with its voltage in the ninth.
        old = len(bus.fields) == 11 and bus.text(10).isdigit() and bus.number(8, "VM", 0) > 0.5
        stated = 30 if old else 33
        notices.append(f"The file states no revision; by its buses it is read as {stated}.")
    if stated not in REVISIONS:
        raise header.fault(
            f"this is a RAW file of revision {stated:g}, and only {REVISIONS[0]} to "
            f"{REVISIONS[-1]} are read. Save it from PSS/E as revision 33"
        )
    return int(stated)


def _without_solver_settings(body: list[_Line]) -> list[_Line]:
    """Drop the section of keyword lines that may precede the buses from revision 34 on."""
    first = next((k for k, line in enumerate(body) if not line[1][0].isalpha()), 0)
    return body[first + 1 :] if body and body[first][1] == "0" else body


def _sections(
    body: list[_Line], revision: int, notices: list[str]
) -> dict[str, list[tuple[int, str]]]:
    order = [name for name, first, last, _ in _SECTIONS if first <= revision <= last]
    sections: dict[str, list[tuple[int, str]]] = defaultdict(list)
    section = order[0]
    for number, data, comment in body:
        if data in ("Q", "q"):
            return sections
        ends = data.rstrip(", ") == "0"
        if section not in _MAY_HOLD_A_LEADING_ZERO:
            ends = ends or data.startswith(("0,", "0 "))
        if ends and section != "substation":
            section = _following(section, order, comment)
        elif section:
            sections[section].append((number, data))
        else:
            raise CaseError(f"Line {number}: data follow the last section of revision {revision}.")
    if not body or body[-1][1] != "0":
        raise CaseError("The file is cut short: its last section does not end with a 0 record.")
    if section in order[: order.index("branch") + 1]:
        raise CaseError(f"The file is cut short: it ends before its {section} data.")
    if revision > 30 or section:
        notices.append("The file does not end with a Q record; check that it is complete.")
    return sections


def _following(section: str, order: list[str], comment: str) -> str:
    """Return the next section. A comment that names it is believed, as some programs skip some."""
    for name, _, _, pattern in _SECTIONS:
        if re.search(rf"(?i)BEGIN(NING OF)? +({pattern})", comment):
            return name
    later = order[order.index(section) + 1 :] if section in order else []
    return later[0] if later else ""


@dataclass(kw_only=True)
class RawGrid(Grid):
    revision: int

    def bus(self, record: Record, index: int) -> list[float]:
        """Return the row of the bus that a field names. A minus sign only marks the metered end."""
        number = abs(record.number(index, "the bus number"))
        if number not in self.by_number:
            raise record.fault(f"bus {number:.15g} is not in the bus data")
        return self.by_number[number]


def ratings_of(record: Record, first: int) -> list[float]:
    return [record.number(first + k, f"rating {k + 1}", 0) for k in range(3)]
