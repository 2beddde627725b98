"""Numbers as a spreadsheet writes them in any language."""

import math
import re
from collections.abc import Iterable
from typing import Any

_TO_ASCII = str.maketrans(
    dict.fromkeys("\u2212\u2012\u2013\u2014", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2019'", " ")
    | dict.fromkeys("\u200b\ufeff")
)
_WORDS = {"inf": math.inf, "infinity": math.inf, "∞": math.inf, "nan": math.nan}
_WORDS |= {"true": 1.0, "false": 0.0}
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""Matches a number such as 1,025, which is a little over one or over a thousand."""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:[{thousands} ][0-9]{{3}})+|[0-9]*+)"
    return re.compile(rf"[-+]?(?=.?[0-9]){whole}(?:[{decimal}][0-9]*+)?(?:[eE][-+]?[0-9]++)?")


_BY_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def cleaned(cell: Any) -> str:
    return "" if cell is None else str(cell).translate(_TO_ASCII).strip()


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark of the first number that shows one, or None."""
    for text in (cleaned(cell) for cell in cells if isinstance(cell, str)):
        fitting = [mark for mark, pattern in _BY_MARK.items() if pattern.fullmatch(text)]
        if len(fitting) == 1:
            return fitting[0]
    return None


def number_in(cell: Any, mark: str | None) -> float:
    """Read a cell's number; NaN if it is empty. A ValueError holds the rest of a sentence on it."""
    if isinstance(cell, int | float):
        return float(str(cell + 0))  # an integer too large for a float is infinite
    text = cleaned(cell)
    if (word := text.lower().lstrip("+-")) in _WORDS:
        return -_WORDS[word] if text.startswith("-") else _WORDS[word]
    if not text:
        return math.nan
    if mark is None and _EITHER.fullmatch(text) and "," in text:
        raise ValueError("which could hold a decimal mark or a thousands mark; write it without")
    if not _BY_MARK[mark or "."].fullmatch(text):
        other = any(pattern.fullmatch(text) for pattern in _BY_MARK.values())
        raise ValueError(
            f"but other numbers have {mark!r} as decimal mark" if other else "not a number"
        )
    digits = text.replace(" ", "").replace("." if mark == "," else ",", "")
    return float(digits.replace(",", "."))
