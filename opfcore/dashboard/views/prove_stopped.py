"""Cancelled searches, kept so that a reload shows them again instead of searching anew.

A reload begins a new session. So the server keeps the last few such results, each under a random
name that only its own tab has, in the address.
"""

import secrets
import threading
from typing import Any

from opfcore.dashboard import url
from opfcore.dashboard.work.tab_jobs import PageJob, tab_jobs
from opfcore.dashboard.work.task_queue import QueuedTask
from opfcore.dashboard.work.tasks import Task

STOPPED = url.words("stopped")
_MOST_KEPT = 12
_kept: dict[str, QueuedTask] = {}
_lock = threading.Lock()


def restore(name: str, task: Task[Any]) -> None:
    """Give a new session the cancelled search that its address names, if that is this search."""
    tab, entry = tab_jobs(), _kept.get(STOPPED.get())
    if entry and entry.key == task.key and (tab.page, name) not in tab.jobs:
        tab.jobs[tab.page, name] = PageJob("", [task], [entry])


def keep(name: str) -> None:
    """Name the page's search in the address if it was cancelled, and else name none."""
    tab = tab_jobs()
    (entry,) = tab.jobs[tab.page, name].entries
    if entry.saved or entry.result is None or entry.result.stopped != "interrupted":
        url.view().pop(STOPPED.name, None)
        return
    with _lock:
        token = next((key for key, kept in _kept.items() if kept is entry), secrets.token_hex(8))
        _kept[token] = entry
        while len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    url.view()[STOPPED.name] = token
