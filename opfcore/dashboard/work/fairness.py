"""Which task a local worker takes next, so that long jobs never keep a short one waiting.

A task is long once it has run for `LONG_SECONDS`, and a job is long while one of its tasks is.
With N workers:

1. Each long task calls in a spare worker, up to N of them. So N stay free for short tasks.
2. A long job starts a further task only while fewer than N long tasks run.
3. If all 2N run long tasks and a new task waits, the one that began last gives way. It starts
   again once that leaves a worker free.

Nothing here reads a clock or takes a lock: the caller holds the queue's, and says how time passes.
"""

from collections.abc import Callable, Hashable, Iterable

from opfcore.dashboard.work.task_queue import QueuedTask, TaskQueue

LONG_SECONDS = 2.0


class Turns:
    def __init__(
        self, task_queue: TaskQueue, workers: int, is_local: Callable[[QueuedTask], bool]
    ) -> None:
        self._queue, self._workers, self._is_local = task_queue, workers, is_local
        self._running: dict[QueuedTask, float] = {}
        """The seconds that each running task has run, in the order in which they began."""
        self._long: set[QueuedTask] = set()
        """The long tasks that run, and those that gave way."""
        self._giving_way: set[QueuedTask] = set()

    @property
    def long_running(self) -> int:
        return len(self._long & self._running.keys())

    def is_on_duty(self, worker: int) -> bool:
        """Tell whether a worker may take tasks. They count from 0, the spare ones last."""
        return worker < self._workers + self.long_running

    def take(self) -> QueuedTask | None:
        """Take the next task. Once enough long work runs, those expected to be short go first."""
        long_jobs, long_running = self._long_jobs(), self.long_running
        heavy = sum(entry in self._long or entry.may_be_long for entry in self._running)

        def may_start(entry: QueuedTask) -> bool:
            places = 2 * self._workers - 1 if entry in self._long else self._workers
            is_new = not entry.requesters <= long_jobs
            return self._is_local(entry) and (is_new or long_running < places)

        def is_short(entry: QueuedTask) -> bool:
            is_new = not entry.requesters <= long_jobs
            return self._is_local(entry) and is_new and not entry.may_be_long

        short = self._queue.take(is_short) if heavy >= self._workers else []
        for entry in short or self._queue.take(may_start):
            self._running[entry] = 0.0
            if entry.requesters <= long_jobs:
                self._long.add(entry)
            return entry
        return None

    def tick(self, seconds: float) -> None:
        """Let time pass: mark the tasks that have become long, and apply rule 3."""
        for entry in self._running:
            self._running[entry] += seconds
            if self._running[entry] >= LONG_SECONDS and entry not in self._long:
                self._long.add(entry)
                self._queue.changed.notify_all()
        self._long = {entry for entry in self._long if entry.requesters or entry in self._running}
        if self.long_running >= 2 * self._workers > 0 and self._has_new_task():
            self._giving_way.add(list(self._running)[-1])

    def may_go_on(self, entry: QueuedTask) -> bool:
        return bool(entry.requesters) and entry not in self._giving_way

    def ended(self, entry: QueuedTask) -> None:
        """Record that a task has left its worker, finished or not."""
        del self._running[entry]
        self._giving_way.discard(entry)
        if entry.finished:
            self._long.discard(entry)

    def held_back(self, entries: Iterable[QueuedTask]) -> bool:
        """Tell whether a job with these tasks waits by rule 2 or 3."""
        return self.long_running >= self._workers and not self._long.isdisjoint(entries)

    def _long_jobs(self) -> set[Hashable]:
        return {requester for entry in self._long for requester in entry.requesters}

    def _has_new_task(self) -> bool:
        long_jobs = self._long_jobs()
        waiting = filter(self._is_local, self._queue.waiting())
        return any(not entry.requesters <= long_jobs for entry in waiting)
