"""Writes the arguments of a study into its result."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from opfcore.results import Point, Solution

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NOT_SETTINGS = ("case", "cases", "output", "proof", "workers", "scheduler")
"""These say on what and where a study runs. Callbacks, named `on_...`, are left out too."""


def recorded(study: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Fill the result's `settings`, so that `study(case, **result.settings)` repeats the call."""
    signature = inspect.signature(study)

    @wraps(study)
    def recording(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        given = call.arguments
        # An iterator can be read only once.
        given.update({name: tuple(x) for name, x in given.items() if isinstance(x, Iterator)})
        result: Any = study(*call.args, **call.kwargs)
        settings = {
            name: _kept(value)
            for name, value in given.items()
            if name not in _NOT_SETTINGS and not name.startswith("on_")
        }
        return cast(Result, replace(result, settings=settings))

    return recording


def _kept(value: Any) -> Any:
    if isinstance(value, Point | Solution):  # as a start: only its point counts
        return value.state
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return value
