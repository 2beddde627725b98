"""The functions that a case file may call."""

import inspect
import re
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import Budget
from opfcore.io.matlab.case_functions import INDEX_FUNCTIONS, Catalog, call_on_case, dcline_columns
from opfcore.io.matlab.operators import elementwise, real_only
from opfcore.io.matlab.values import (
    Array,
    Value,
    array_of,
    count_of,
    logical,
    numbers,
    one_number,
    scalar,
    shape_of,
    size_of,
)

_OF_SHAPE_ALONE = ("size", "numel", "length", "isempty")
_PLACE = re.compile(r"(%[-+0]?[0-9]{0,2}(?:\.[0-9]{1,2})?[dgfes])")


def _text_of(value: Value) -> str:
    if not isinstance(value, str):
        raise CaseError("a text is needed")
    return value


def _char(_: Budget, value: Value) -> str:
    if isinstance(value, str):
        return value
    codes = numbers(value)
    if len(codes) > 1 or not np.all((codes >= 0) & (codes <= sys.maxunicode) & (codes % 1 == 0)):
        raise CaseError("char needs a row of character codes")
    return "".join(chr(int(code)) for code in codes.ravel())


def _num2str(_: Budget, value: Value) -> str:
    if isinstance(value, str):
        return value
    number = one_number(value)
    return f"{number:.0f}" if number.is_integer() else f"{number:.4f}".rstrip("0")


def _sprintf(_: Budget, form: Value, *values: Value) -> str:
    parts = _PLACE.split(_text_of(form), maxsplit=len(values) + 1)
    if len(parts) != 2 * len(values) + 1:
        raise CaseError("sprintf needs one value for each %d, %g, %f, %e or %s")
    for k, value in enumerate(values):
        place = parts[2 * k + 1]
        if place.endswith("s"):
            parts[2 * k + 1] = place % _text_of(value)
        else:
            number = one_number(value)
            parts[2 * k + 1] = (place if number.is_integer() else place.replace("d", "g")) % number
    return "".join(parts)


def call(
    name: str, arguments: list[Value], outputs: int, budget: Budget, catalog: Catalog
) -> list[Value]:
    """Call a function, and return at least `outputs` values."""
    for argument in () if name in _OF_SHAPE_ALONE else arguments:
        budget.spend(*shape_of(argument))
    if name in INDEX_FUNCTIONS and not arguments:
        results: list[Value] = [scalar(number) for number in INDEX_FUNCTIONS[name].values()]
    elif name == "size" and outputs == 2 and len(arguments) == 1:
        results = [scalar(length) for length in shape_of(arguments[0])]
    elif name in _FUNCTIONS:
        try:
            _signature(name).bind(budget, *arguments)
        except TypeError:
            raise CaseError(f"{name} is not supported with {len(arguments)} arguments") from None
        results = [_FUNCTIONS[name](budget, *arguments)]
    else:
        results = call_on_case(name, arguments, budget, catalog)
    if len(results) < outputs:
        raise CaseError(f"{name} is not supported with {outputs} outputs")
    return results


@cache
def _signature(name: str) -> inspect.Signature:
    return inspect.signature(_FUNCTIONS[name])


def _mapped(function: Callable[..., Any], _: Budget, value: Value) -> Array:
    return np.asarray(function(numbers(value)))


def _paired(function: Callable[..., Any], budget: Budget, left: Value, right: Value) -> Array:
    return elementwise(function, numbers(left), numbers(right), budget)


def _constant(number: float, _: Budget) -> Array:
    return scalar(number)


def _shape(first: Value, second: Value | None) -> tuple[int, int]:
    if second is None and (sizes := numbers(first)).size == 2:
        first, second = map(scalar, sizes.ravel())
    return count_of(first), count_of(first if second is None else second)


def _filled(
    number: float, budget: Budget, rows: Value | None = None, columns: Value | None = None
) -> Array:
    shape = (1, 1) if rows is None else _shape(rows, columns)
    budget.spend(*shape)
    return np.full(shape, number)


def _cell(budget: Budget, rows: Value, columns: Value | None = None) -> Array:
    return np.full(_filled(0.0, budget, rows, columns).shape, "", dtype=object)


def _repmat(budget: Budget, value: Value, rows: Value, columns: Value | None = None) -> Array:
    array, (down, across) = array_of(value), _shape(rows, columns)
    budget.spend(max(array.shape[0], 1) * down, max(array.shape[1], 1) * across)
    return np.tile(array, (down, across))


def _axis(dimension: Value) -> int:
    if one_number(dimension) not in (1, 2):
        raise CaseError("a dimension must be 1 or 2")
    return count_of(dimension) - 1


def _reduced(
    function: Callable[..., Any], budget: Budget, value: Value, dimension: Value | None = None
) -> Array:
    array = numbers(value)
    budget.spend(max(array.shape))
    if dimension is None and (len(array) == 1 or array.shape == (0, 0)):
        return scalar(function(array.ravel()))
    return np.asarray(function(array, 0 if dimension is None else _axis(dimension), keepdims=True))


def _extreme(
    function: np.ufunc,
    budget: Budget,
    value: Value,
    other: Value | None = None,
    dimension: Value | None = None,
) -> Array:
    if other is not None and dimension is None:
        return _paired(function, budget, value, other)
    if other is not None and size_of(other):
        raise CaseError("min and max take two arrays or a dimension, not both")
    return _reduced(function.reduce, budget, value, dimension) if size_of(value) else numbers(value)


def _size(_: Budget, value: Value, dimension: Value | None = None) -> Array:
    shape = shape_of(value)
    return np.array([shape], dtype=float) if dimension is None else scalar(shape[_axis(dimension)])


def _find(_: Budget, value: Value, most: Value | None = None) -> Array:
    array = numbers(value)
    places = np.flatnonzero(array.ravel(order="F"))[: None if most is None else count_of(most)]
    return (places + 1.0)[None, :] if len(array) == 1 else (places + 1.0)[:, None]


def _round(array: Array) -> Array:
    """Round halves away from zero, as MATLAB does, and not to the even number as NumPy does."""
    whole = np.trunc(array)
    return np.asarray(whole + np.sign(array) * (abs(array - whole) >= 0.5))


def _struct(_: Budget, *pairs: Value) -> Value:
    if len(pairs) % 2:
        raise CaseError("struct needs pairs of a name and a value")
    return {_text_of(name): value for name, value in zip(pairs[::2], pairs[1::2], strict=True)}


def _sparse(budget: Budget, i: Value, j: Value, entries: Value, m: Value, n: Value) -> Array:
    """Build `sparse(i, j, entries, m, n)` densely. `savecase` writes user constraints so."""
    matrix = _filled(0.0, budget, m, n)
    rows, columns, values = (numbers(part).ravel(order="F") for part in (i, j, entries))
    try:
        places = np.ravel_multi_index((rows.astype(int) - 1, columns.astype(int) - 1), matrix.shape)
        np.add.at(matrix.reshape(-1), places, values)
    except ValueError:
        raise CaseError("the entries do not fit the sparse matrix") from None
    return matrix


_MAPPED: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in "abs exp sin cos tan floor ceil sign isinf isnan isfinite".split()  # noqa: SIM905
    },
    **{name: real_only(getattr(np, name)) for name in ("sqrt", "log", "log10", "asin", "acos")},
    "atan": np.arctan,
    "sind": lambda x: np.sin(np.radians(x)),
    "cosd": lambda x: np.cos(np.radians(x)),
    "tand": lambda x: np.tan(np.radians(x)),
    "asind": real_only(lambda x: np.degrees(np.arcsin(x))),
    "acosd": real_only(lambda x: np.degrees(np.arccos(x))),
    "atand": lambda x: np.degrees(np.arctan(x)),
    "deg2rad": np.radians,
    "rad2deg": np.degrees,
    "fix": np.trunc,
    "round": _round,
    "double": np.asarray,
    "logical": logical,
}
_PAIRED: dict[str, Callable[..., Any]] = {
    "atan2": np.arctan2,
    "hypot": np.hypot,
    "mod": lambda a, b: np.where(b == 0, a, np.mod(a, b)),
    "rem": np.fmod,
    "power": real_only(np.power),
}
_FILLS = {"zeros": 0.0, "ones": 1.0, "true": True, "false": False}
_FILLS |= {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(_mapped, function) for name, function in _MAPPED.items()},
    **{name: partial(_paired, function) for name, function in _PAIRED.items()},
    **{name: partial(_filled, number) for name, number in _FILLS.items()},
    "pi": partial(_constant, np.pi),
    "eps": partial(_constant, sys.float_info.epsilon),
    "nargin": partial(_constant, 0.0),
    "sum": partial(_reduced, np.sum),
    "all": partial(_reduced, np.all),
    "any": partial(_reduced, lambda x, *axis, **keep: np.any(abs(x) > 0, *axis, **keep)),
    "min": partial(_extreme, np.fmin),
    "max": partial(_extreme, np.fmax),
    "size": _size,
    "numel": lambda _, value: scalar(size_of(value)),
    "length": lambda _, value: scalar(max(shape_of(value)) if size_of(value) else 0),
    "isempty": lambda _, value: scalar(not size_of(value)),
    "find": _find,
    "ismember": lambda _, value, among: np.isin(numbers(value), numbers(among)),
    "repmat": _repmat,
    "sparse": _sparse,
    "char": _char,
    "num2str": _num2str,
    "sprintf": _sprintf,
    "cell": _cell,
    "strcmp": lambda _, left, right: scalar(_text_of(left) == _text_of(right)),
    "struct": _struct,
    "isfield": lambda _, value, name: scalar(isinstance(value, dict) and _text_of(name) in value),
    "idx_dcline": lambda _: dcline_columns(),
}
