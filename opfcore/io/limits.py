"""What reading one file may use. case_SyntheticUSA has 23 MB and 4 million numbers."""

from typing import NamedTuple

from opfcore.errors import CaseError

MAX_FILE_BYTES = 100_000_000
MAX_TOKENS = 300_000
"""The most words and symbols in a file. Five table rows of literals count as one."""
MAX_NESTING = 32
MAX_STEPS = 500_000
"""The most values and operators that may be evaluated inside loops."""
MAX_ARRAY = 10_000_000
MAX_ALLOCATED = 60_000_000
"""The most numbers in all the values that a file makes, intermediate ones included."""

OBJECT_SIZE = 32
"""What a text in a cell array or a field of a struct counts for, in numbers."""


class Budget:
    """Counts allocations before they are made."""

    def __init__(self) -> None:
        self._left = MAX_ALLOCATED

    def spend(self, rows: int, columns: int = 1) -> None:
        size = max(rows * columns, rows, columns)  # work on an empty array still follows its sides
        if size > MAX_ARRAY:
            raise CaseError(f"an array would hold more than {MAX_ARRAY:,} numbers, the limit")
        self._left -= size
        if self._left < 0:
            raise CaseError(f"the file makes more than {MAX_ALLOCATED:,} numbers, the limit")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise CaseError(f"the nesting is deeper than {MAX_NESTING} levels, the limit")


class TextLimit(NamedTuple):
    """What a format's parser may be given. Its memory follows the marks, not the bytes."""

    megabytes: int
    most: int
    marks: str
    """The characters that are counted, and `unit` is what they stand for."""
    unit: str = "values"


TEXT_LIMITS = {
    "RAW": TextLimit(60, 600_000, "\n", "lines"),
    "JSON": TextLimit(50, 3_000_000, ",[{"),
    "XML": TextLimit(100, 3_000_000, "<", "tags"),
    "CDF and PowerWorld": TextLimit(60, 600_000, "\n", "lines"),
    "CSV": TextLimit(50, 5_000_000, ",;\t\n"),
    "Python": TextLimit(3, 500_000, ",;:\n([{+-*/<>=&|%@^~"),
    "Octave": TextLimit(100, 10_000_000, " \t\n"),
}
MAX_CELLS = 3_000_000
"""The most cells in a workbook."""


def check_size(text: str, kind: str) -> None:
    limit = TEXT_LIMITS[kind]
    if len(text) > limit.megabytes * 10**6:
        raise CaseError(f"It is larger than {limit.megabytes} MB, the limit for {kind} files.")
    if sum(map(text.count, limit.marks)) > limit.most:
        raise CaseError(
            f"It has more than {limit.most:,} {limit.unit}, the limit for {kind} files."
        )
