"""Between a page's tasks and the results in a saved study."""

import typing
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from opfcore.dashboard.work.task_queue import QueuedTask
from opfcore.dashboard.work.tasks import Task
from opfcore.plots.maps.layouts import place_buses
from opfcore.registry import STUDIES
from opfcore.storage.saved.fields import conforms
from opfcore.storage.saved.format1 import calls
from opfcore.storage.saved.format1.naming import UNNAMED
from opfcore.storage.saved.format2 import as_named_before
from opfcore.storage.saved.requests import Request, as_asked_today, named_request
from opfcore.storage.saved.study import SavedResult

KINDS: dict[Callable[..., Any], str] = {place_buses: "layout"}
"""The functions whose results a study keeps, each with the kind that it files them under."""
for _study in STUDIES:
    KINDS |= _study.saved_functions()


class OpenedResults:
    """The results of the study that a tab has opened. No other tab ever gets them."""

    def __init__(self, results: Iterable[SavedResult] = (), own_case: str | None = None) -> None:
        """`own_case` is the fingerprint of the study's edited case."""
        self.results = [result for result in results if result.kind != "lesson"]
        self.own_case = own_case
        self._indexes: dict[tuple[str, str], dict[str, SavedResult]] = {}
        self._unnamed = [result for result in self.results if UNNAMED in result.request]

    def find(self, task: Task[Any]) -> QueuedTask | None:
        if not self.results or (kind := KINDS.get(task.function)) is None:
            return None
        request = named_request(task.function, task.args, task.kwargs, self.own_case)
        saved = self._index(kind, request).get(request.key()) or self._by_digest(kind, request)
        if saved is None or not conforms(saved.value, _result_type(task)):
            return None
        return QueuedTask(task.key, finished=True, result=saved.value, saved=saved)

    def _index(self, kind: str, request: Request) -> dict[str, SavedResult]:
        name = kind, request.key({})  # the keys depend on today's defaults
        if name not in self._indexes:
            of_kind = (result for result in self.results if result.kind == kind)
            self._indexes[name] = {request.key(as_asked_today(kind, x.request)): x for x in of_kind}
        return self._indexes[name]

    def _by_digest(self, kind: str, request: Request) -> SavedResult | None:
        """Find a result of format 1 by its digest, where the file did not reveal its request."""
        candidates = [result for result in self._unnamed if result.kind == kind]
        as_then = calls.nearest_request(kind, request.values)
        if not candidates or request.key(as_asked_today(kind, as_then)) != request.key():
            return None
        with suppress(LookupError, TypeError, ValueError):  # format 1 could not make this call
            if "solver" in as_then:
                as_then["solver"] = as_named_before(as_then["solver"])
            digest = calls.digest(kind, as_then, candidates[0].request[UNNAMED]["case"])
            return next((r for r in candidates if r.request[UNNAMED]["digest"] == digest), None)
        return None


def _result_type(task: Task[Any]) -> Any:
    return typing.get_type_hints(task.function).get("return", Any)


def results_to_save(
    shown: Iterable[tuple[Task[Any], QueuedTask]], opened: OpenedResults, own_case: str | None
) -> tuple[SavedResult, ...]:
    """Return the results that pages last showed, and the opened study's unshown ones."""
    fresh, used = {}, set()
    for task, entry in shown:
        if entry.finished and entry.error is None and task.function in KINDS:
            kind = KINDS[task.function]
            request = named_request(task.function, task.args, task.kwargs, own_case)
            unchecked = entry.saved is not None and entry.saved.unchecked
            fresh[kind, request.key()] = SavedResult(kind, request.values, entry.result, unchecked)
            used.add(entry.saved)
    kept = opened.results if opened.own_case == own_case else []
    return (*(result for result in kept if result not in used), *fresh.values())
