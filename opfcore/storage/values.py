"""Results as strict JSON and back, exactly. Reading builds only the types on an allow-list."""

import base64
import dataclasses
import importlib
import itertools
import math
import pkgutil
from collections import defaultdict
from collections.abc import Mapping
from enum import Enum
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

_ARRAY_TYPES = {"b": "|b1", "i": "<i8", "u": "<i8", "f": "<f8", "c": "<c16"}
_NOT_RESULTS = (
    "opfcore.relaxation.reference",
    "opfcore.lessons.figures",
    "opfcore.executors",
    "opfcore.storage",
    "opfcore.studies.batch",
)


@cache
def allowed_types() -> dict[str, list[Any]]:
    """The frozen dataclasses and enums that the studies define or use, by their bare names."""
    found: dict[str, list[Any]] = defaultdict(list)
    homes = ("relaxation", "results", "algorithms", "studies", "lessons")
    packages = [importlib.import_module(f"opfcore.{home}") for home in homes]
    walks = (pkgutil.walk_packages(each.__path__, f"{each.__name__}.") for each in packages)
    for module in itertools.chain(*walks):
        if module.name.startswith(_NOT_RESULTS):
            continue
        for kind in vars(importlib.import_module(module.name)).values():
            if _is_plain_data(kind) and kind not in found[kind.__name__]:
                found[kind.__name__].append(kind)
    return dict(found)


def _is_plain_data(kind: Any) -> bool:
    if not (isinstance(kind, type) and kind.__module__.startswith("opfcore.")):
        return False
    if kind.__module__.startswith(_NOT_RESULTS):
        return False
    frozen = getattr(getattr(kind, "__dataclass_params__", None), "frozen", False)
    return frozen or issubclass(kind, Enum)


def encode(value: Any) -> Any:
    """Raises TypeError for a value that could not be read back."""
    if isinstance(value, Enum):
        return {"type": _name(value), "value": value.value}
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
    name = _name(value)
    names = [field.name for field in dataclasses.fields(value) if field.init]
    return {"type": name, "value": {field: encode(getattr(value, field)) for field in names}}


def _name(value: Any) -> str:
    name = type(value).__name__
    if type(value) not in allowed_types().get(name, ()):
        raise TypeError(f"A {name} cannot be saved: it is no frozen dataclass of opfcore.studies.")
    return name


def decode(data: Any) -> Any:
    """Lists come back as tuples. Raises ValueError, TypeError or KeyError on anything unknown."""
    if isinstance(data, list):
        return tuple(map(decode, data))
    if not isinstance(data, dict):
        return data
    name, value = data["type"], data["value"]
    if name == "float":
        return float(value)
    if name == "complex":
        return complex(*decode(value))
    if name == "array" and data["dtype"] in _ARRAY_TYPES.values():
        flat = np.frombuffer(base64.b64decode(value, validate=True), data["dtype"])
        return flat.reshape(data["shape"]).copy()
    if name == "sparse":
        entries, coordinates, shape = decode(value)
        return sparse.coo_array((entries, coordinates), shape=shape).tocsr()
    if name == "dict":
        return dict(decode(value))
    return _build(name, value)


def _build(name: str, value: Any) -> Any:
    for kind in allowed_types().get(name, ()):
        if issubclass(kind, Enum):
            return kind(value)
        if set(value) <= {field.name for field in dataclasses.fields(kind)}:
            return kind(**{field: decode(item) for field, item in value.items()})
    raise ValueError(f"it holds an unknown kind of result, {name!r:.60}")
