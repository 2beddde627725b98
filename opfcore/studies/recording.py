"""Writes the arguments of a study into its result."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from opfcore.io.case import Case
from opfcore.results import Point, Solution
from opfcore.solvers.control import Interrupted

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
        # A callback or another thread may write into the caller's tables during the run.
        if isinstance(given.get("case"), Case):
            given["case"] = deepcopy(given["case"])
        try:
            result: Any = study(*call.args, **call.kwargs)
        except Interrupted as stop:
            if hasattr(stop.partial, "settings"):  # a solver's raw output has none
                stop.partial = replace(stop.partial, settings=_settings(given))
            raise
        return cast(Result, replace(result, settings=_settings(given)))

    return recording


def settings_of(study: Callable[..., Any], **options: Any) -> dict[str, Any]:
    """What `study(case, **options)` would record, for a result that a page has put together."""
    call = inspect.signature(study).bind_partial(**options)
    call.apply_defaults()
    return _settings(call.arguments)


def _settings(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _kept(value)
        for name, value in arguments.items()
        if name not in _NOT_SETTINGS and not name.startswith("on_")
    }


def _kept(value: Any) -> Any:
    if isinstance(value, Point | Solution):  # as a start: only its point counts
        return value.state
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return value
