"""The numbers of a spreadsheet, whose decimal mark is a point or a comma throughout."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from opfcore.errors import CaseError

_MISSING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""Matches a number such as 1,234, which is a little over one or over a thousand."""


class Cell(NamedTuple):
    line: int
    text: str


def read_numbers(cells: Sequence[Cell], delimiter: str, degrees: bool) -> list[float]:
    """Read the numbers; NaN for an empty cell. `degrees` have no thousands separator."""
    bare = [Cell(cell.line, _bare(cell.text)) for cell in cells]
    mark = "" if degrees else _decimal_mark(bare, delimiter)
    return [_number(cell, typed.text, mark) for cell, typed in zip(bare, cells, strict=True)]


def _bare(text: str) -> str:
    """Strip spaces and degree signs, and turn every way to write a minus into a hyphen."""
    if text.lower() in _MISSING:
        return ""
    text = re.sub(r"[\s°'\u2019]", "", text).replace("−", "-").replace("–", "-")
    if compass := re.fullmatch(r"([\d.,]+)([NESW])", text):
        return "-" * (compass[2] in "SW") + compass[1]
    return re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text)


def _decimal_mark(cells: Sequence[Cell], delimiter: str) -> str:
    marked = [cell for cell in cells if re.search("[.,]", cell.text)]
    for cell in marked:
        if not _EITHER_WAY.fullmatch(cell.text):
            last = re.findall("[.,]", cell.text)[-1]
            return str(last) if cell.text.count(last) == 1 else ",.".replace(last, "")
    usual = "," if delimiter == ";" else "."
    if unusual := [cell for cell in marked if usual not in cell.text]:
        # Where all are written alike, either reading gives the same map.
        if len(unusual) == sum(cell.text not in ("", "0") for cell in cells):
            return ",.".replace(usual, "")
        raise CaseError(
            f"Line {unusual[0].line}: {unusual[0].text} may have decimals or a thousands "
            "separator. Save the numbers without thousands separators."
        )
    return usual


def _number(cell: Cell, typed: str, mark: str) -> float:
    if not cell.text:
        return math.nan
    text = cell.text
    if mark:
        separator = re.escape(",.".replace(mark, ""))
        text = re.sub(rf"(?<=\d){separator}(?=\d{{3}}(?!\d))", "", text)
    point = f"[{mark or '.,'}]"
    number = re.fullmatch(rf"[-+]?(\d+{point}?\d*|{point}\d+)([eE][-+]?\d+)?", text)
    if not number or not abs(value := float(text.replace(",", "."))) < 1e15:
        hint = ", or has another decimal mark than the lines before" * bool(
            mark and re.fullmatch(r"[-+\d.,]+", text)
        )
        raise CaseError(f"Line {cell.line}: '{typed:.40}' is not a decimal number{hint}.")
    return value
