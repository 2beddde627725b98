"""What every executor does."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that ended every worker that tried it."""


class Executor(ABC):
    """Runs independent tasks. Inside `with`, it keeps its workers from one run to the next."""

    @abstractmethod
    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        """Yield each task with its result as it finishes. Closing the generator cancels the rest.

        Tasks start in order. Each worker keeps its own copy of `job` for the whole run, so a job
        may hold on to what the next task can reuse. A task whose worker dies is tried again;
        an exception in `job` is raised here. No result of one run ever reaches another.

        Under `time_limited`, a job must keep to the limit by itself. A wait for a cluster that
        outlasts the limit raises OpfError.
        """

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None


class InProcess(Executor):
    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        for task in tasks:
            yield task, job(task)
