"""MATLAB's values: a text is a `str`, a struct a `dict`, the rest are arrays of two dimensions.

An array holds floats, booleans or, as a cell array, objects. Faults are raised as a `CaseError`
with a bare phrase, which the interpreter completes with the line.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from opfcore.errors import CaseError
from opfcore.io.limits import OBJECT_SIZE, Budget, check_nesting

Array: TypeAlias = NDArray[Any]
Value: TypeAlias = Array | str | dict[str, Any]


def scalar(number: float | np.number[Any] | np.bool_) -> Array:
    return np.array([[number]], dtype=bool if isinstance(number, bool | np.bool_) else float)


def is_cell(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def array_of(value: Value) -> Array:
    if not isinstance(value, np.ndarray):
        raise CaseError(
            f"an array is needed, not a {'text' if isinstance(value, str) else 'struct'}"
        )
    return value


def numbers(value: Value) -> Array:
    if is_cell(value):
        raise CaseError("numbers are needed, not a cell array")
    return array_of(value).astype(float, copy=False)


def one_number(value: Value) -> float:
    if (array := numbers(value)).size != 1:
        raise CaseError(f"one number is needed, not a {shape_text(array)} array")
    return float(array.item())


def count_of(value: Value) -> int:
    if not (number := one_number(value)).is_integer():
        raise CaseError(f"a size must be a whole number, not {number:g}")
    return max(int(number), 0)


def logical(value: Value) -> Array:
    if np.isnan(array := numbers(value)).any():
        raise CaseError("NaN is neither true nor false")
    return np.not_equal(array, 0)


def shape_of(value: Value) -> tuple[int, ...]:
    if isinstance(value, str):
        return (1, len(value)) if value else (0, 0)
    return (1, 1) if isinstance(value, dict) else value.shape


def size_of(value: Value) -> int:
    rows, columns = shape_of(value)
    return rows * columns


def shape_text(array: Array) -> str:
    return "{}×{}".format(*array.shape)


def copy_of(value: Value, budget: Budget, depth: int = 0) -> Value:
    """Copy a value. Variables never share an array, so assigning to a part can work in place."""
    if isinstance(value, dict):
        check_nesting(depth)
        budget.spend(len(value) + 1, 4 * OBJECT_SIZE)
        return {key: copy_of(field, budget, depth + 1) for key, field in value.items()}
    if isinstance(value, str):
        return value
    budget.spend(*value.shape)
    return value.copy()


def cell_of(value: Value, budget: Budget) -> Array:
    """Return a cell array that holds this one value."""
    if isinstance(value, dict) or is_cell(value):
        raise CaseError("a cell array may hold only texts and numbers")
    cell = np.empty((1, 1), dtype=object)
    cell[0, 0] = copy_of(value, budget)
    return cell


def joined(parts: Sequence[Value], axis: int, budget: Budget) -> Value:
    """Join the parts one above another (axis 0) or side by side (axis 1)."""
    filled = [part for part in parts if size_of(part)]
    if len(filled) <= 1:
        return (filled or parts or [np.zeros((0, 0))])[0]
    budget.spend(sum(map(size_of, filled)))
    texts = [part for part in filled if isinstance(part, str)]
    if len(texts) == len(filled) and axis == 1:
        return "".join(texts)
    if len(texts) == len(filled) or any(map(is_cell, filled)):
        filled = [part if is_cell(part) else cell_of(part, budget) for part in filled]
    arrays = [array_of(part) for part in filled]
    if len({array.shape[1 - axis] for array in arrays}) > 1:
        raise CaseError("the parts in brackets do not fit together")
    return np.concatenate(arrays, axis=axis)
