"""Pages ask for tasks on every run, and draw whatever has arrived."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from opfcore.dashboard.text import plain
from opfcore.dashboard.work.fairness import LONG_SECONDS
from opfcore.dashboard.work.pool import shared_pool
from opfcore.dashboard.work.tab_jobs import PageJob, tab_jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.report.numbers import duration

Result = TypeVar("Result")

HEAVY_SECONDS = 30
"""Work expected to take longer than this waits for a click."""
_GLANCE_SECONDS = 0.1
"""Waiting this long for one quick task is cheaper than drawing the page without it and again."""


@dataclass(frozen=True)
class Job(Generic[Result]):
    results: list[Result | None]
    """The result of each task. It is None until the task has finished, and if it failed."""
    partials: list[Any]
    """What the tasks have passed to their PARTIAL callbacks, task by task."""
    done: bool
    """Whether every task has ended, well or badly."""
    running: bool
    """Whether work goes on. It is False while the job waits for a click, and after Cancel."""

    @property
    def result(self) -> Result | None:
        return self.results[0]

    @property
    def finished(self) -> list[Result]:
        return [result for result in self.results if result is not None]


def run(
    name: str,
    tasks: Task[Result] | Sequence[Task[Result]],
    label: str,
    *,
    seconds: float = 0,
    glance: bool = False,
    wait: float = 0,
    adds_detail: bool = False,
    if_stopped: Callable[[Any], Result] | None = None,
) -> Job[Result]:
    """Make `tasks` the page's job `name`, in place of what it was, and return at once.

    `label` says what they do, as in "Solving the sweep". `seconds` estimates their time on one
    core. Failures, and the button that heavy work waits for, are drawn where this is called.
    With `if_stopped`, Cancel or leaving the page makes a result of a task's last partial one.
    With `glance`, a job that replaces another waits a moment for its first result.
    Any new job waits for it up to `wait` seconds.
    A job that only `adds_detail` lets a new tab draw its first figure before the page is redrawn.
    """
    tasks = [tasks] if isinstance(tasks, Task) else tasks
    tab = tab_jobs()
    slot = (tab.page, name)
    job = tab.jobs.get(slot)
    is_new = job is None or [entry.key for entry in job.entries] != [task.key for task in tasks]
    replaces = job is not None
    if job is None or is_new:
        if tab.is_out_of_time(slot):  # the new job has time of its own
            tab.release([slot])
        job = tab.jobs[slot] = _new_job(tasks, label, seconds, job)
        job.if_stopped, job.adds_detail = if_stopped, adds_detail
        for entry in job.entries:
            entry.may_be_long = if_stopped is not None or seconds > LONG_SECONDS * len(tasks)
    tab.active.append(slot)
    tab.submit(slot)
    is_quick = len(tasks) == 1 and seconds < _GLANCE_SECONDS
    if is_quick or (glance and replaces and job.busy):
        wait = max(wait, _GLANCE_SECONDS)
    if is_new and wait:
        with (changed := shared_pool().task_queue.changed):
            changed.wait_for(lambda: job.entries[0].finished, wait)

    job.shown = job.arrived
    done = job.shown[0] == len(job.entries)
    if job.state == "held" and not done:
        _gate(name, job, _seconds_left(job, seconds))
    _failures(slot, job)
    partials = [partial for entry in job.entries for partial in entry.partials]
    return Job([entry.result for entry in job.entries], partials, done, job.busy)


def _new_job(
    tasks: Sequence[Task[Any]], label: str, seconds: float, old: PageJob | None
) -> PageJob:
    before = {entry.key: entry for entry in (old.entries if old else ()) if entry.error is None}
    found = {key: entry for key, entry in before.items() if entry.finished}
    for task in tasks:
        if task.key not in found:
            found[task.key] = tab_jobs().opened.find(task) or shared_pool().task_queue.find(task)
    job = PageJob(label, tasks, [found[task.key] for task in tasks])
    # Less of what was already let through needs no second click.
    let_through = old is not None and old.state == "running"
    known = let_through and all(entry.finished or entry.key in before for entry in job.entries)
    if _seconds_left(job, seconds) > HEAVY_SECONDS and not known:
        job.state = "held"
    return job


def _seconds_left(job: PageJob, seconds: float) -> float:
    left = sum(not entry.finished for entry in job.entries)
    return seconds * left / len(job.entries) / min(left, shared_pool().workers) if left else 0.0


def _gate(name: str, job: PageJob, seconds: float) -> None:
    left, workers = len(job.entries) - job.shown[0], shared_pool().workers
    scope = f"{left:,} tasks on {min(left, workers)} cores" if left > 1 else "one core"
    with st.container(horizontal=True, vertical_alignment="center", key=f"gate_{name}"):
        st.markdown(
            f":material/hourglass_top: **{plain(job.label)}** will take roughly "
            f"**{duration(seconds)}** ({scope}). You can cancel at any time.",
            width="stretch",
        )
        st.button(
            "Start",
            key=f"start_{name}",
            type="primary",
            on_click=setattr,
            args=(job, "state", "running"),
            help="Heavy work does not start by itself.",
        )


def _failures(slot: tuple[str, str], job: PageJob) -> None:
    def try_again() -> None:
        pairs = zip(job.entries, job.tasks, strict=True)
        job.entries = [
            shared_pool().task_queue.find(t) if entry.error else entry for entry, t in pairs
        ]
        job.state = "running"

    if messages := list(dict.fromkeys(entry.error for entry in job.entries if entry.error)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(plain(" ".join(messages[:2])), icon=":material/error:")
            help = "Run the tasks that failed once more."
            st.button("Try again", key=f"retry_{slot[1]}", on_click=try_again, help=help)
