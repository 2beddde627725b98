"""What the dashboard's worker processes run."""

import importlib
import pickle
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from opfcore.dashboard.work.tasks import Callback, Task
from opfcore.errors import OpfError
from opfcore.executors.worker import Stopped

_FIRST_STUDIES = ("sweep", "bound", "threshold", "solve")
_NEEDED_FIRST = (*(f"opfcore.studies.{name}" for name in _FIRST_STUDIES), "networkx")


class Outcome(NamedTuple):
    packed_result: bytes = b""
    """The result, pickled so that its size in the cache is known."""
    error: str | None = None


def run_task(task: Task[Any], report: Callable[[Any], None] | None = None) -> Outcome:
    """Run a task. For each call of a callback, `report` gets its kind and the pickled value."""

    def pass_on(kind: Callback, value: Any) -> None:
        if report:
            report((kind, pickle.dumps(value)))

    try:
        callbacks = {kind: partial(pass_on, kind) for kind in Callback}
        return Outcome(pickle.dumps(task.perform(callbacks)))
    except Stopped:
        raise
    except BaseException as error:  # a solver's panic is no Exception
        return Outcome(error=describe_failure(error))


def warm_up() -> None:
    for module in _NEEDED_FIRST:
        importlib.import_module(module)


def describe_failure(error: BaseException) -> str:
    """Return an error's message for the page. Log in full any that a user cannot mend."""
    if isinstance(error, OpfError):
        return str(error)
    traceback.print_exception(error)
    return f"The computation ended in {type(error).__name__}: {error}"
