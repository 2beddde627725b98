"""The executor for a number of workers or a scheduler's address."""

import os

from opfcore.executors.cluster import DaskCluster
from opfcore.executors.interface import Executor, InProcess
from opfcore.executors.local import LocalProcesses
from opfcore.settings import require_count


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def executor_for(workers: int = 1, scheduler: str | None = None) -> Executor:
    """Return the cluster at `scheduler`, if given, else `workers` processes; 1 means this one."""
    require_count("The number of workers", workers)
    if scheduler:
        return DaskCluster(scheduler)
    return LocalProcesses(workers) if workers > 1 else InProcess()
