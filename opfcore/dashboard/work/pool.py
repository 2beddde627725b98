"""The server's worker processes: a fixed number, kept warm, each minded by a thread."""

import os
import pickle
import queue
import threading
import time
from contextlib import closing, suppress
from typing import Any

from opfcore.dashboard.work.runner import REPORT_SECONDS, Event, Request, Runner, describe_failure
from opfcore.dashboard.work.task_queue import QueuedTask, TaskQueue
from opfcore.dashboard.work.tasks import Task
from opfcore.executors.interface import Lost, executor_for
from opfcore.executors.local import Worker
from opfcore.executors.worker import IDLE_SECONDS

SCHEDULER_VARIABLE = "OPFCORE_SCHEDULER"
WORKERS_VARIABLE = "OPFCORE_WORKERS"
GRACE_SECONDS = 0.3
"""How long an unwanted task may take to end by itself, which spares its warm process."""
CRASHED = "The worker process crashed; memory may have run out. Other results are not affected."
_CLUSTER_BATCH = 10_000


class Pool:
    """Runs the queue's tasks. With a scheduler, tasks that report nothing midway go to Dask."""

    def __init__(self, task_queue: TaskQueue, workers: int, scheduler: str | None = None) -> None:
        self.task_queue, self.workers, self.scheduler = task_queue, workers, scheduler
        self._closed = False
        self._slots = [_Slot(task_queue) for _ in range(workers)]
        self._threads = [
            threading.Thread(target=self._serve_locally, args=(slot,), daemon=True)
            for slot in self._slots
        ]
        if scheduler:
            self._threads += [
                threading.Thread(target=self._serve_cluster, daemon=True) for _ in range(4)
            ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """For a pool that ends before its process does. Otherwise the workers see to it."""
        with self.task_queue.changed:
            self._closed = True
            self.task_queue.changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _is_remote(self, task: Task[Any]) -> bool:
        return bool(self.scheduler) and not task.reports

    def _next(self, remote: bool, most: int) -> list[QueuedTask]:
        """Nothing, if none came for a while."""
        with self.task_queue.changed:
            entries = self.task_queue.changed.wait_for(
                lambda: (
                    self._closed
                    or self.task_queue.take(lambda t: self._is_remote(t) == remote, most)
                ),
                IDLE_SECONDS / 2,
            )
        return entries if isinstance(entries, list) else []

    def _serve_locally(self, slot: "_Slot") -> None:
        while not self._closed:
            slot.keep_warm()
            while entries := self._next(remote=False, most=1):
                slot.perform(entries[0])
                slot.keep_warm(only_if_gone=True)
        slot.end()

    def _serve_cluster(self) -> None:
        while not self._closed:
            if entries := self._next(remote=True, most=_CLUSTER_BATCH):
                self._run_on_cluster(entries)

    def _run_on_cluster(self, entries: list[QueuedTask]) -> None:
        left = {entry.task: entry for entry in entries if entry.task}
        try:
            results = executor_for(scheduler=self.scheduler).run(Task.perform, list(left))
            with closing(results):
                for task, result in results:
                    entry = left.pop(task)
                    entry.size += len(pickle.dumps(result))
                    lost = isinstance(result, Lost)
                    self.task_queue.finish(entry, *((None, CRASHED) if lost else (result,)))
                    if not all(entry.requesters for entry in left.values()):
                        break
        except Exception as error:
            message = describe_failure(error)
            while left:
                self.task_queue.finish(left.popitem()[1], error=message)
        for entry in left.values():
            self.task_queue.requeue(entry)


class _Slot:
    """One place in the pool. Its process is replaced when it crashes or has to be ended."""

    def __init__(self, task_queue: TaskQueue) -> None:
        self._tasks = task_queue
        self._worker: Worker | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def keep_warm(self, only_if_gone: bool = False) -> None:
        if not (only_if_gone and self._worker):
            with suppress(OSError):  # the next task tries again, and reports it
                self._ask("warm")
                if self._replies.get()[1] is None:
                    self.end()

    def end(self) -> None:
        if self._worker:
            self._worker.end()
        self._worker, self._replies = None, queue.SimpleQueue()

    def perform(self, entry: QueuedTask) -> None:
        try:
            self._follow(entry)
        except Exception as error:
            self.end()
            self._tasks.finish(entry, error=describe_failure(error))

    def _ask(self, request: Request | None) -> None:
        if self._worker and self._worker.process.poll() is not None:
            self.end()
        job = None if self._worker else Runner()
        self._worker = self._worker or Worker()
        self._worker.ask(pickle.dumps((job, request)), self._replies)

    def _follow(self, entry: QueuedTask) -> None:
        self._ask(entry.task)
        wanted_at = time.monotonic()
        while True:
            if entry.requesters:
                wanted_at = time.monotonic()
            elif time.monotonic() - wanted_at > GRACE_SECONDS:
                self.end()
                return self._tasks.requeue(entry)
            try:
                reply = self._replies.get(timeout=REPORT_SECONDS)[1]
            except queue.Empty:
                continue
            if reply is None:
                self.end()
                return self._tasks.finish(entry, error=CRASHED)
            events, error = pickle.loads(reply)
            if error is not None:
                raise error
            if self._record(entry, events):
                return None
            assert self._worker
            request = "report" if entry.requesters else "stop"
            self._worker.ask(pickle.dumps((None, request)), self._replies)

    def _record(self, entry: QueuedTask, events: list[Event]) -> bool:
        """Whether the task has ended."""
        for kind, data in events:
            value = pickle.loads(data)
            if kind == "progress":
                entry.progress = str(value)
                continue
            entry.size += len(data)
            if kind == "partial":
                entry.partials.append(value)
                continue
            if kind == "stopped":
                self._tasks.requeue(entry)
            else:
                self._tasks.finish(entry, **{kind: value})
            return True
        return False


_shared: list[Pool] = []
_starting = threading.Lock()


def shared_pool() -> Pool:
    """The server's one pool, set up by the environment that the server was started in."""
    with _starting:
        if not _shared:
            asked = os.environ.get(WORKERS_VARIABLE, "")
            default = max(2, min(os.cpu_count() or 2, 6))
            workers = int(asked) if asked.isdecimal() and int(asked) else default
            _shared.append(Pool(TaskQueue(), workers, os.environ.get(SCHEDULER_VARIABLE) or None))
        return _shared[0]
