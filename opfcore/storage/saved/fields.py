"""Whether a value read from a file is of the type that its field is declared with."""

import types
import typing
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal, get_args, get_origin

import numpy as np

_NUMBERS = {float: (float, int), complex: (complex, float, int), int: (int,)}
_ARRAY_KINDS = {np.complexfloating: "cf", np.floating: "fi", np.integer: "i", np.bool_: "b"}


@cache
def field_types(kind: Any) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def conforms(value: Any, declared: Any) -> bool:
    """Tell whether a value fits a type annotation. A tuple passes for any sequence."""
    origin, parts = get_origin(declared) or declared, get_args(declared)
    if origin in (types.UnionType, typing.Union):
        return any(conforms(value, part) for part in parts)
    if origin is Literal:
        return type(value) in map(type, parts)
    if origin is Any or not isinstance(origin, type):
        return True
    if origin in _NUMBERS:
        return type(value) in _NUMBERS[origin]
    if origin is np.ndarray:
        return isinstance(value, np.ndarray) and value.dtype.kind in _array_kinds(parts)
    if origin in (dict, Mapping):
        key_type, item_type = parts or (Any, Any)
        return isinstance(value, dict) and all(
            conforms(key, key_type) and conforms(item, item_type) for key, item in value.items()
        )
    if origin in (tuple, list, Sequence):
        return isinstance(value, tuple) and _items_conform(value, origin, parts)
    return isinstance(value, origin)


def _items_conform(items: tuple[Any, ...], origin: type, parts: tuple[Any, ...]) -> bool:
    if origin is tuple and parts and parts[-1] is not ...:
        return len(items) == len(parts) and all(map(conforms, items, parts))
    return not parts or all(conforms(item, parts[0]) for item in items)


def _array_kinds(parts: tuple[Any, ...]) -> str:
    """Return the NumPy kinds that the arguments of `ndarray[shape, dtype[...]]` allow."""
    scalar: Any = get_args(parts[1])[0] if parts else None
    return _ARRAY_KINDS.get(get_origin(scalar) or scalar, "bifc")
