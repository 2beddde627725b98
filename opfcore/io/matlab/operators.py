"""MATLAB's operators, on real numbers."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import Budget
from opfcore.io.matlab.values import Array, Value, logical, numbers, one_number, shape_text


def real_only(function: Callable[..., Any]) -> Callable[..., Array]:
    """Wrap a function to refuse where it gives NaN and MATLAB would give a complex number."""

    def checked(*arguments: Array) -> Array:
        result: Array = function(*arguments)
        if np.any(np.isnan(result) & ~np.isnan(sum(map(abs, arguments)))):
            raise CaseError("the result is a complex number")
        return result

    return checked


_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": real_only(np.power),
    "==": np.equal,
    "~=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "&": lambda left, right: logical(left) & logical(right),
    "|": lambda left, right: logical(left) | logical(right),
}
_PRODUCTS_PER_NUMBER = 16


def unary(operator: str, value: Value, budget: Budget) -> Array:
    array = numbers(value)
    budget.spend(*array.shape)
    if operator == "~":
        return ~logical(array)
    return -array if operator == "-" else array


def binary(operator: str, left: Value, right: Value, budget: Budget) -> Array:
    a, b = numbers(left), numbers(right)
    if operator == "*" and a.size != 1 and b.size != 1:
        if a.shape[1] != b.shape[0]:
            raise CaseError(f"cannot multiply {shape_text(a)} by {shape_text(b)}; is .* meant?")
        budget.spend(a.shape[0], b.shape[1])
        budget.spend(a.size * max(b.shape[1], 1) // _PRODUCTS_PER_NUMBER)
        return np.asarray(a @ b)
    if (operator == "/" and b.size != 1) or (operator == "^" and a.size * b.size != 1):
        raise CaseError(f"{operator} of matrices is not supported; is .{operator} meant?")
    return elementwise(_ELEMENTWISE[operator.lstrip(".")], a, b, budget)


def elementwise(function: Callable[..., Any], a: Array, b: Array, budget: Budget) -> Array:
    try:
        shape = a.shape if a.shape == b.shape else np.broadcast_shapes(a.shape, b.shape)
    except ValueError:
        raise CaseError(f"the sizes {shape_text(a)} and {shape_text(b)} do not match") from None
    budget.spend(*shape)
    return np.asarray(function(a, b))


def number_range(parts: list[Value], budget: Budget) -> Array:
    first, *middle, last = map(one_number, parts)
    step = middle[0] if middle else 1.0
    steps = (last - first) / step if step else -1.0
    if not math.isfinite(steps):
        raise CaseError("a range needs finite ends")
    # Rounding must not lose the last element of 0:0.1:0.3.
    count = max(math.floor(min(steps, 1e18) * (1 + 1e-15)) + 1, 0) if steps >= 0 else 0
    budget.spend(count)
    values = first + step * np.arange(count, dtype=float)[None, :]
    return np.clip(values, min(first, last), max(first, last))
