"""MATLAB's binary .mat files, level 5 (saved with -v6 or -v7).

SciPy's reader trusts the sizes and type codes in a file: a damaged one can crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_FILE_BYTES, OBJECT_SIZE, Budget

SAVE_AGAIN = (
    "It is not a .mat file of version 5 to 7. In MATLAB or Octave, save it again with "
    "save('case.mat', 'mpc', '-v7')."
)
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}
_COMPRESSED, _UTF8 = 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC = 1, 2, 4, 5, range(6, 16)
_COMPLEX_FLAG = 0x800
_DEEPEST = 2  # a name, in a cell array, in the case's struct

_Element = tuple[int, memoryview]
UNREAD = object()
"""Stands for a value that is there, but is of no use to a case."""


def is_matfile(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[_HEADER_BYTES - 2 : _HEADER_BYTES] in _BYTE_ORDERS


def read_variables(data: bytes) -> dict[str, Any]:
    if not is_matfile(data) or data.startswith(b"MATLAB 7.3"):
        raise CaseError(SAVE_AGAIN)
    reader = _Reader(_BYTE_ORDERS[data[_HEADER_BYTES - 2 : _HEADER_BYTES]])
    try:
        return dict(reader.variables(memoryview(data)[_HEADER_BYTES:]))
    except CaseError as error:
        raise CaseError(f"It is too large: {error}.") from None
    except (ValueError, LookupError, OverflowError, struct.error, zlib.error):
        raise CaseError("The .mat file is damaged or cut short.") from None


class _Reader:
    def __init__(self, order: str) -> None:
        self.order = order
        self.budget = Budget()
        self.unpacked = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Any]]:
        for kind, content in self._elements(data):
            if kind == _COMPRESSED:
                [(_, content)] = self._elements(self._unpack(content))
            yield self._array(content, depth=0)

    def _unpack(self, content: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        data = stream.decompress(content, MAX_FILE_BYTES - self.unpacked + 1)
        self.unpacked += len(data)
        if self.unpacked > MAX_FILE_BYTES:
            raise CaseError(f"it unpacks to more than {MAX_FILE_BYTES // 10**6} MB, the limit")
        if not stream.eof:
            raise ValueError
        return memoryview(data)

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        start = 0
        while start < len(data):
            self.budget.spend(OBJECT_SIZE)
            kind, size = struct.unpack_from(f"{self.order}II", data, start)
            if kind >> 16:  # up to four bytes share their eight with the tag
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
            elif start + 8 + size > len(data):
                raise ValueError
            else:
                yield kind, data[start + 8 : start + 8 + size]
                start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: _Element) -> Any:
        numbers = np.frombuffer(element[1], self.order + _NUMBER_TYPES[element[0]])
        self.budget.spend(numbers.size)
        return numbers

    def _array(self, content: memoryview, depth: int) -> tuple[str, Any]:
        if not content:
            return "", np.zeros((0, 0))
        flags, *parts = self._elements(content)
        flag = int(self._numbers(flags)[0])
        kind = flag & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC):
            return "", UNREAD
        sizes, (_, name), *parts = parts
        shape = [int(size) for size in self._numbers(sizes)[:32]]
        if min(shape) < 0:
            raise ValueError
        value: Any = UNREAD
        if 0 in shape:
            value = "" if kind == _CHAR else np.zeros((0, 0))
        elif kind in _NUMERIC:
            value = self._numbers(parts[0]).astype(float)
            if flag & _COMPLEX_FLAG:
                value = value + 1j * self._numbers(parts[1])
            value = value.reshape(shape, order="F")
        elif kind == _CHAR:
            value = self._text(parts[0], rows=shape[0])
        elif kind == _CELL and depth < _DEEPEST:
            value = np.fromiter((self._array(p, depth + 1)[1] for _, p in parts), dtype=object)
        elif kind == _STRUCT and depth == 0 and math.prod(shape) == 1:
            value = self._struct(parts)
        return bytes(name).decode("latin-1"), value

    def _text(self, element: _Element, rows: int) -> str | list[str]:
        if element[0] == _UTF8:
            text = bytes(element[1]).decode("utf-8", "replace")
        else:
            text = self._numbers(element).astype("<u2").tobytes().decode("utf-16-le", "replace")
        self.budget.spend(rows, OBJECT_SIZE)
        return text if rows == 1 else [text[row::rows].rstrip() for row in range(rows)]

    def _struct(self, parts: list[_Element]) -> dict[str, Any]:
        length, (_, names), *fields = parts
        width = int(self._numbers(length)[0])
        if width * len(fields) != len(names):
            raise ValueError
        keys = (bytes(names[k * width : (k + 1) * width]) for k in range(len(fields)))
        return {
            key.partition(b"\0")[0].decode("latin-1"): self._array(field, 1)[1]
            for key, (_, field) in zip(keys, fields, strict=True)
        }
