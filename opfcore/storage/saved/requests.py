"""What a result answers: the arguments of its call, by name, in JSON's own types."""

import dataclasses
import hashlib
import inspect
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from opfcore.io.case import Case

_WHERE_IT_RUNS = ("workers", "scheduler")


@dataclass(frozen=True)
class Request:
    values: dict[str, Any]
    """Every argument, given or not. The study's own case is left out."""
    defaults: dict[str, Any]
    """Today's defaults, which stand in for the arguments that an older file does not name."""

    def key(self, values: Mapping[str, Any] | None = None) -> str:
        """Return a text that requests of equal meaning share: of this one, or of `values`."""
        complete = {**self.defaults, **(self.values if values is None else values)}
        return json.dumps(_rounded(complete), sort_keys=True)


def named_request(
    function: Callable[..., Any],
    args: Sequence[Any],
    kwargs: Mapping[str, Any],
    own_case: str | None,
) -> Request:
    """Name the arguments of a call, leaving out the case whose fingerprint is `own_case`.

    Each field of a record such as `Settings` counts as one argument.
    """
    signature = inspect.signature(function)
    call = signature.bind(*args, **kwargs)
    call.apply_defaults()
    fields: dict[str, Any] = {}
    values: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    for name, value in call.arguments.items():
        if name.startswith("on_") or name in _WHERE_IT_RUNS:
            continue
        if isinstance(value, Case) and value.fingerprint == own_case:
            continue
        if _is_plain_record(value):
            fields |= _spelled(value)
            defaults = _field_defaults(value) | defaults
        else:
            values[name] = _spelled(value)
            if (default := signature.parameters[name].default) is not inspect.Parameter.empty:
                defaults[name] = _spelled(default)
    return Request(fields | values, defaults)


def as_asked_today(kind: str, values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Restate a saved request in the arguments that today's page asks for the same result with.

    Older files hold the kind "theory" without `trials`, and with three settings that it never used.
    """
    if kind != "theory" or "trials" in values:
        return values
    unused = ("penalty", "method", "refine")
    return {name: value for name, value in values.items() if name not in unused} | {"trials": False}


def _is_plain_record(value: Any) -> bool:
    return dataclasses.is_dataclass(value) and not any(
        isinstance(getattr(value, field.name), np.ndarray) for field in dataclasses.fields(value)
    )


def _field_defaults(record: Any) -> dict[str, Any]:
    missing, fields = dataclasses.MISSING, dataclasses.fields(record)
    made = {f.name: f.default_factory() for f in fields if f.default_factory is not missing}
    given = {f.name: f.default for f in fields if f.default is not missing}
    return {name: _spelled(default) for name, default in (made | given).items()}


def _spelled(value: Any) -> Any:
    """Convert an argument to JSON's types. A case or an array becomes its digest."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic):
        return _spelled(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Case):
        return f"sha256:{value.fingerprint}"
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple | list):
        return [_spelled(item) for item in value]
    if isinstance(value, Mapping):
        return {str(name): _spelled(item) for name, item in value.items()}
    return {field.name: _spelled(getattr(value, field.name)) for field in dataclasses.fields(value)}


def _rounded(value: Any) -> Any:
    """Round numbers to 13 digits as floats, so that keys agree between machines."""
    if type(value) in (int, float):
        return float(f"{value:.13g}")
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, dict):
        return {name: _rounded(item) for name, item in value.items()}
    return value
