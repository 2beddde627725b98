"""Tasks in worker processes on this machine, kept warm between runs."""

import atexit
import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple, Self

from opfcore.executors.interface import Executor, Lost, Result, Task
from opfcore.executors.supervisor import Supervisor

_shared_idle: deque[Supervisor] = deque()
"""The workers of runs outside `with`. They end after some idle minutes, or with this process."""


@atexit.register
def end_idle_workers(idle: deque[Supervisor] = _shared_idle) -> None:
    while idle:
        idle.pop().end()


class LocalProcesses(Executor):
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._runs: list[_Run] = []
        self._idle = _shared_idle

    def __enter__(self) -> Self:
        self._idle = deque()
        return self

    def __exit__(self, *_: object) -> None:
        for run in self._runs:
            run.close()
        end_idle_workers(self._idle)
        self._idle = _shared_idle

    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        waiting, run = iter(tasks), _Run(self._idle)
        self._runs.append(run)
        try:
            for task in islice(waiting, self.workers):
                run.start(run.hire(job), task)
            while run.busy:
                outcome = run.next_outcome()
                if outcome.error:
                    raise outcome.error
                for task in islice(waiting, 1):
                    run.start(outcome.supervisor, task)
                yield outcome.task, outcome.result
        finally:
            run.close()
            self._runs.remove(run)


class _Outcome(NamedTuple):
    supervisor: Supervisor
    task: Any
    result: Any = None
    error: BaseException | None = None


class _Run:
    """The workers of one run, each followed by a thread while it has a task."""

    def __init__(self, idle: deque[Supervisor]) -> None:
        self.busy: dict[Supervisor, threading.Thread] = {}
        self._idle = idle
        self._hired: list[Supervisor] = []
        self._outcomes: queue.SimpleQueue[_Outcome] = queue.SimpleQueue()
        self._wanted = True

    def hire(self, job: Callable[[Any], Any]) -> Supervisor:
        try:
            supervisor = self._idle.pop()
        except IndexError:
            supervisor = Supervisor()
        self._hired.append(supervisor)
        supervisor.assign(job)
        return supervisor

    def start(self, supervisor: Supervisor, task: Any) -> None:
        thread = threading.Thread(target=self._follow, args=(supervisor, task), daemon=True)
        thread.start()
        self.busy[supervisor] = thread

    def next_outcome(self) -> _Outcome:
        while True:
            with suppress(queue.Empty):
                outcome = self._outcomes.get(timeout=0.2)  # Windows: Ctrl-C ends no endless wait
                del self.busy[outcome.supervisor]
                return outcome

    def close(self) -> None:
        """Stop the tasks under way, and hand the workers back."""
        self._wanted = False
        while self.busy:
            self.busy.popitem()[1].join()
        while self._hired:
            self._idle.append(self._hired.pop())

    def _follow(self, supervisor: Supervisor, task: Any) -> None:
        try:
            result = supervisor.perform(task, lambda: self._wanted)
        except BaseException as error:
            self._outcomes.put(_Outcome(supervisor, task, error=error))
        else:
            self._outcomes.put(_Outcome(supervisor, task, result))
