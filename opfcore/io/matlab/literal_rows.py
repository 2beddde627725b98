"""The fast path: a run of table rows that hold only literal numbers, or one name each."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opfcore.io.matlab.source import Source

# Runs are short, so that one odd cell sends only its neighbourhood through the tokenizer.
_NUMBER_ROWS = re.compile(
    r"(?:[-+0-9.eE \t,]*+(?:(?:Inf|inf|NaN|nan)[-+0-9.eE \t,]*+)*+"
    r"(?:;\n?+|(?:%[^\n]*+)?\n|(?=\]))){1,500}+"
)
_NAME = r"'((?:[^'\n]++|'')*+)'"
_NAME_ROWS = re.compile(rf"(?:[ \t]*+{_NAME}[ \t]*+;?[ \t]*+\n){{1,500}}+")
_COMMENT = re.compile(r"%[^\n]*")
_EMPTY_CELL = re.compile(r",[ \t]*,")
_LONGEST_RUN = 2_000_000

Rows = NDArray[Any]


def number_rows(source: Source, start: int) -> tuple[Rows | None, int]:
    """Return the rows from `start` and where they end. None leaves them to the tokenizer."""
    match = _NUMBER_ROWS.match(source.code, start)
    if match is None or match.end() - start > _LONGEST_RUN:
        return None, match.end() if match else start
    run = _COMMENT.sub("", match[0]) if "%" in match[0] else match[0]
    if "," in run and _EMPTY_CELL.search(run):
        return None, match.end()
    run = run.replace(",", " ").replace(";", "\n")
    if not run or run.isspace():
        return np.zeros((0, 0)), match.end()
    try:
        return np.loadtxt(run.split("\n"), ndmin=2, comments=None), match.end()
    except ValueError:  # rows of unequal length, or arithmetic such as 1 - 2
        return None, match.end()


def name_rows(source: Source, start: int) -> tuple[Rows | None, int]:
    match = _NAME_ROWS.match(source.code, start)
    if match is None:
        return None, start
    names = re.findall(_NAME, source.text[start : match.end()])
    return np.array([name.replace("''", "'") for name in names], dtype=object)[:, None], match.end()
