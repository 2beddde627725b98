"""Results as strict JSON and back, to the last bit. Reading builds only the types in `tags`."""

import base64
import dataclasses
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from opfcore.storage.saved.fields import conforms, field_types
from opfcore.storage.saved.tags import TYPES, tag_of
from opfcore.storage.sealed_file import DamagedError

MAX_NESTING = 32
MAX_SIDES = 20_000_000
"""The most rows and columns in all sparse or empty arrays. They take memory, but no file space."""

_ARRAY_TYPES = {"b": "|b1", "i": "<i8", "u": "<i8", "f": "<f8", "c": "<c16"}
_LARGEST_INTEGER = 2**63 - 1


class UnknownError(DamagedError):
    """A type or a field that a later opfcore may have added."""


def encode(value: Any) -> Any:
    """Convert a value to JSON's types. Raise TypeError if it could not be read back."""
    if isinstance(value, Enum):
        return {"type": tag_of(type(value)), "value": value.value}
    if isinstance(value, np.generic):
        return encode(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, complex):
        return {"type": "complex", "value": encode((value.real, value.imag))}
    if isinstance(value, np.ndarray) and value.dtype.kind in _ARRAY_TYPES:
        dtype = _ARRAY_TYPES[value.dtype.kind]
        data = base64.b64encode(value.astype(dtype).tobytes()).decode()
        return {"type": "array", "dtype": dtype, "shape": list(value.shape), "value": data}
    if sparse.issparse(value):
        entries = value.tocoo()
        return {"type": "sparse", "value": encode((entries.data, entries.coords, entries.shape))}
    if type(value) in (tuple, list):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        return {"type": "dict", "value": encode(list(value.items()))}
    tag = tag_of(type(value))
    names = [field.name for field in dataclasses.fields(value) if field.init]
    return {"type": tag, "value": {name: encode(getattr(value, name)) for name in names}}


def decode_array(data: Mapping[str, Any]) -> NDArray[Any]:
    """Read an array, in no more memory than its text takes."""
    shape = data["shape"]
    if data["dtype"] not in _ARRAY_TYPES.values() or not _is_shape(shape):
        raise DamagedError("an array has an unknown type or shape")
    flat = np.frombuffer(base64.b64decode(data["value"], validate=True), data["dtype"])
    if math.prod(shape) != len(flat):
        raise DamagedError("an array does not fill its shape")
    return flat.reshape(shape).copy()


def _is_shape(shape: Any) -> bool:
    return len(shape) <= 3 and all(type(side) is int and 0 <= side <= MAX_SIDES for side in shape)


class Decoder:
    """Reads the values of one file, within one budget."""

    def __init__(self) -> None:
        self._sides_left = MAX_SIDES

    def decode(self, data: Any, depth: int = 0) -> Any:
        """Read a value, lists as tuples. Bad data raise ValueError, TypeError or LookupError."""
        if depth > MAX_NESTING:
            raise DamagedError(f"its values are nested deeper than {MAX_NESTING} levels")
        if isinstance(data, list):
            return tuple(self.decode(item, depth + 1) for item in data)
        if isinstance(data, dict):
            return self._tagged(data, depth + 1)
        if isinstance(data, int) and abs(data) > _LARGEST_INTEGER:
            raise DamagedError("a number is out of range")
        return data

    def _tagged(self, data: dict[str, Any], depth: int) -> Any:
        tag, value = data["type"], data["value"]
        if tag == "float":
            if value not in ("inf", "-inf", "nan"):
                raise DamagedError("a number is out of range")
            return float(value)
        if tag == "complex":
            return complex(*map(float, self.decode(value, depth)))
        if tag == "array":
            array = decode_array(data)
            self._spend(() if array.size else array.shape)
            return array
        if tag == "sparse":
            return self._sparse(*self.decode(value, depth))
        if tag == "dict":
            return dict(self.decode(value, depth))
        if tag not in TYPES:
            raise UnknownError(f"it holds an unknown type, {tag!r:.60}")
        if issubclass(TYPES[tag], Enum):
            return _member(tag, value)
        return _record(tag, {name: self.decode(item, depth) for name, item in value.items()})

    def _sparse(self, entries: Any, coordinates: Any, shape: Any) -> Any:
        if not (_is_shape(shape) and len(shape) == 2):
            raise DamagedError("a sparse matrix has an impossible size")
        if not all(isinstance(part, np.ndarray) for part in (entries, *coordinates)):
            raise DamagedError("a sparse matrix is not made of arrays")
        if any(part.dtype.kind != "i" for part in coordinates):
            raise DamagedError("the positions in a sparse matrix are not whole numbers")
        self._spend(shape)
        return sparse.coo_array((entries, coordinates), shape=shape).tocsr()

    def _spend(self, shape: tuple[int, ...]) -> None:
        self._sides_left -= sum(shape)
        if self._sides_left < 0:
            raise DamagedError(f"its matrices have more than {MAX_SIDES:,} rows and columns")


def _member(tag: str, value: Any) -> Any:
    try:
        return TYPES[tag](value)
    except ValueError:
        raise UnknownError(f"it holds an unknown {tag}, {value!r:.60}") from None


def _record(tag: str, values: dict[str, Any]) -> Any:
    """Build the dataclass with this tag. A field that the file lacks takes its default."""
    kind: Any = TYPES[tag]
    declared = field_types(kind)
    for name, value in values.items():
        if name not in declared:
            raise UnknownError(f"a {tag} has an unknown field, {name!r:.60}")
        if not conforms(value, declared[name]):
            raise DamagedError(f"the field {name} of a {tag} is of the wrong type")
    return kind(**values)
