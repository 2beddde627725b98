"""The server's workers: kept warm, each fed from the task queue by a thread."""

import math
import os
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Any, TypeVar, cast

from opfcore.dashboard.work.fairness import Turns
from opfcore.dashboard.work.runner import Outcome, describe_failure, run_task, warm_up
from opfcore.dashboard.work.task_queue import QueuedTask, TaskQueue
from opfcore.dashboard.work.tasks import LATEST, PROGRESS, Callback, Task
from opfcore.executors.choice import executor_for
from opfcore.executors.interface import Lost
from opfcore.executors.supervisor import ATTEMPTS, Supervisor
from opfcore.executors.worker import IDLE_SECONDS, Stopped

SCHEDULER_VARIABLE = "OPFCORE_SCHEDULER"
WORKERS_VARIABLE = "OPFCORE_WORKERS"
TIME_LIMIT_VARIABLE = "OPFCORE_TIME_LIMIT"
CRASHED = (
    f"The worker process crashed {ATTEMPTS} times; memory may have run out. "
    "Other results are not affected."
)
_CLUSTER_BATCH = 10_000
_CLUSTER_THREADS = 4
_TICK_SECONDS = 0.2

Found = TypeVar("Found")


class Pool:
    """Runs the queue's tasks. With a scheduler, those that report nothing midway go to Dask."""

    def __init__(self, task_queue: TaskQueue, workers: int, scheduler: str | None = None) -> None:
        self.task_queue, self.workers, self.scheduler = task_queue, workers, scheduler
        self._closed = False
        self.turns = Turns(task_queue, workers, lambda entry: not self._is_remote(entry))
        servers: list[Callable[[], None]] = [self._keep_time] if workers else []
        servers += [partial(self._serve_locally, number) for number in range(2 * workers)]
        if scheduler:
            servers += [self._serve_cluster] * _CLUSTER_THREADS
        self._threads = [threading.Thread(target=serve, daemon=True) for serve in servers]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Stop the threads. That is needed only if the pool ends before its process does."""
        with self.task_queue.changed:
            self._closed = True
            self.task_queue.changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _is_remote(self, entry: QueuedTask) -> bool:
        return bool(self.scheduler and entry.task and not entry.task.reports)

    def _wait_for(self, find: Callable[[], Found]) -> Found | None:
        """Wait until `find` gives something, and return it. Give up after some minutes."""
        with (changed := self.task_queue.changed):
            found = changed.wait_for(lambda: self._closed or find(), IDLE_SECONDS / 2)
            return None if self._closed else cast(Found, found)

    def _keep_time(self) -> None:
        while not self._closed:
            began = time.monotonic()
            time.sleep(_TICK_SECONDS)
            with self.task_queue.changed:
                seconds = time.monotonic() - began
                self.task_queue.tick(seconds)
                self.turns.tick(seconds)

    def _serve_locally(self, number: int) -> None:
        supervisor, is_on_duty = Supervisor(), partial(self.turns.is_on_duty, number)
        supervisor.assign(run_task)
        while not self._closed:
            if not self._wait_for(is_on_duty):
                supervisor.end()
                continue
            with suppress(OSError, Stopped):  # the next task tries again, and reports it
                supervisor.perform(Task(warm_up), lambda: not self._closed)
            while entry := self._wait_for(lambda: self.turns.take() if is_on_duty() else None):
                self._run_locally(supervisor, entry)
                if not supervisor.is_running:
                    break
        supervisor.end()

    def _run_locally(self, supervisor: Supervisor, entry: QueuedTask) -> None:
        reports = _Reports(entry) if entry.task and entry.task.reports else None
        try:
            outcome = supervisor.perform(entry.task, partial(self.turns.may_go_on, entry), reports)
            self._finish(entry, outcome)
        except Stopped:
            pass
        except Exception as error:
            self.task_queue.finish(entry, error=describe_failure(error))
        with self.task_queue.changed:
            self.turns.ended(entry)
            if not entry.finished:
                self.task_queue.requeue(entry)
            self.task_queue.changed.notify_all()

    def _serve_cluster(self) -> None:
        take = partial(self.task_queue.take, self._is_remote, _CLUSTER_BATCH)
        while not self._closed:
            if entries := self._wait_for(take):
                self._run_on_cluster(entries)

    def _run_on_cluster(self, entries: list[QueuedTask]) -> None:
        left = {entry.task: entry for entry in entries if entry.task}
        try:
            outcomes = executor_for(scheduler=self.scheduler).run(run_task, list(left))
            with closing(outcomes):
                for task, outcome in outcomes:
                    self._finish(left[task], outcome)
                    del left[task]
                    if not all(entry.requesters for entry in left.values()):
                        break
        except Exception as error:
            message = describe_failure(error)
            while left:
                self.task_queue.finish(left.popitem()[1], error=message)
        for entry in left.values():
            self.task_queue.requeue(entry)

    def _finish(self, entry: QueuedTask, outcome: Outcome | Lost) -> None:
        if isinstance(outcome, Lost):
            self.task_queue.finish(entry, error=CRASHED)
        elif outcome.error is not None:
            self.task_queue.finish(entry, error=outcome.error)
        else:
            entry.size += len(outcome.packed_result)
            self.task_queue.finish(entry, pickle.loads(outcome.packed_result))


class _Reports:
    """Puts what a running task reports into its entry."""

    def __init__(self, entry: QueuedTask) -> None:
        self._entry = entry
        self._partials: list[Any] = []
        self._latest_bytes = 0

    def report(self, value: tuple[Callback, bytes]) -> None:
        kind, data = value
        if kind is PROGRESS:
            self._entry.progress = str(pickle.loads(data))
            return
        if kind is LATEST:
            self._entry.size -= self._latest_bytes
            self._partials, self._latest_bytes = [], len(data)
        self._partials.append(pickle.loads(data))
        self._entry.partials = self._partials  # only now do an earlier attempt's go
        self._entry.size += len(data)
        self._entry.reports += 1

    def crashed(self) -> None:
        self._entry.progress = "The worker process crashed; trying again"
        self._partials = []


_shared: list[Pool] = []
_starting = threading.Lock()


def shared_pool() -> Pool:
    """Return the server's one pool, set up by the environment that the server started in."""
    with _starting:
        if not _shared:
            workers = _setting(WORKERS_VARIABLE) or max(2, min(os.cpu_count() or 2, 6))
            task_queue = TaskQueue(time_limit=_setting(TIME_LIMIT_VARIABLE) or math.inf)
            _shared.append(Pool(task_queue, workers, os.environ.get(SCHEDULER_VARIABLE) or None))
        return _shared[0]


def _setting(variable: str) -> int:
    """Return the whole number in an environment variable, or 0 if it holds none."""
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0
