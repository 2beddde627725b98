"""The text that Octave's `save` writes unless told otherwise, often under the name `.mat`."""

import io
import math
import re
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import OBJECT_SIZE, Budget, check_nesting
from opfcore.io.matfile import UNREAD


def is_octave_text(text: str) -> bool:
    return text.startswith(("# Created by Octave", "# name: ")) and "\n# type: " in text[:2000]


def read_variables(text: str) -> dict[str, Any]:
    reader, variables = _Reader(text), {}
    try:
        while reader.at_value():
            name, value = reader.value(depth=0)
            variables[name] = value
    except (ValueError, LookupError, OverflowError):
        raise CaseError(f"Line {reader.number}: Octave's text is damaged or cut short.") from None
    return variables


class _Reader:
    def __init__(self, text: str) -> None:
        self.lines, self.budget = io.StringIO(text), Budget()
        self.number, self.line = 0, ""
        self._advance()

    def _advance(self) -> str:
        line, self.line = self.line, self.lines.readline()
        self.number += 1
        return line

    def at_value(self) -> bool:
        while self.line and not self.line.startswith("# name: "):
            self._advance()
        return bool(self.line)

    def _take(self, key: str) -> str:
        if not self.line.startswith(f"# {key}:"):
            raise ValueError
        return self._advance().partition(":")[2].strip()

    def _shape(self) -> list[int]:
        if self.line.startswith("# ndims:"):
            self._advance()
            shape = [int(size) for size in self._advance().split(maxsplit=32)]
        else:
            shape = [int(self._take("rows")), int(self._take("columns"))]
        self.budget.spend(math.prod(shape))
        return shape

    def value(self, depth: int) -> tuple[str, Any]:
        check_nesting(depth)
        self.budget.spend(4 * OBJECT_SIZE)
        self.at_value()
        name, kind = self._take("name"), self._take("type").removeprefix("global ")
        if kind.endswith("struct"):
            single = math.prod(self._shape()) == 1 if self.line.startswith("# ndims") else True
            fields = dict(self.value(depth + 1) for _ in range(int(self._take("length"))))
            if kind == "struct":  # an array of structs holds each field as a cell array
                return name, {
                    key: np.ravel(v)[0] for key, v in fields.items()
                } if single else UNREAD
            return name, fields
        if kind == "cell":
            cells = (self.value(depth + 1)[1] for _ in range(math.prod(self._shape())))
            return name, np.fromiter(cells, dtype=object)
        if kind.endswith("string") and self.line.startswith("# elements:"):
            rows = [self._string() for _ in range(int(self._take("elements")))]
            return name, rows[0] if len(rows) == 1 else [row.rstrip() for row in rows]
        if kind.startswith("null_"):
            return name, np.zeros((0, 0))
        return name, UNREAD if "complex" in kind or "sparse" in kind else self._numbers(kind)

    def _string(self) -> str:
        self.budget.spend(OBJECT_SIZE)
        self._take("length")
        return self._advance().removesuffix("\n")

    def _numbers(self, kind: str) -> Any:
        if kind.endswith(("scalar", "bool")):
            return np.array([[float(self._advance().replace("NA", "nan"))]])
        if not kind.endswith("matrix") or "diagonal" in kind or "permutation" in kind:
            return UNREAD
        by_columns = self.line.startswith("# ndims:")
        shape, rows = self._shape(), []
        while self.line.strip() and not self.line.startswith("#"):
            rows.append(self._advance())
        words = re.finditer(r"\S+", "".join(rows).replace("NA", "nan"))
        numbers = np.fromiter((float(word[0]) for word in words), dtype=float)
        return numbers.reshape(shape, order="F" if by_columns else "C")
