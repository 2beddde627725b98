"""What every executor does, and the choice of one."""

import os
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from opfcore.settings import require_count

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that ended every worker that tried it."""


class Executor(Protocol):
    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        """Yield each task with its result as it finishes. Closing the generator cancels the rest.

        Tasks start in order. Each worker keeps its own copy of `job` for the whole run, so a job
        may hold on to what the next task can reuse. A task whose worker dies is tried again;
        an exception in `job` is raised here.
        """


class InProcess:
    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        for task in tasks:
            yield task, job(task)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def executor_for(workers: int = 1, scheduler: str | None = None) -> Executor:
    """The cluster at `scheduler` if one is given, else `workers` processes; 1 means this one."""
    require_count("The number of workers", workers)
    if scheduler:
        from opfcore.executors.cluster import DaskCluster

        return DaskCluster(scheduler)
    if workers > 1:
        from opfcore.executors.local import LocalProcesses

        return LocalProcesses(workers)
    return InProcess()
