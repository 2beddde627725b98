import math
import time
from contextlib import closing

import psutil
import pytest

from opfcore.dashboard.work import fairness
from opfcore.dashboard.work.pool import CRASHED, Pool
from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.dashboard.work.tasks import LATEST, PARTIAL, PROGRESS, Task
from tests.dashboard import chores


@pytest.fixture(scope="module")
def task_queue():
    pool = Pool(TaskQueue(), workers=1)
    yield pool.task_queue
    pool.close()


@pytest.fixture(autouse=True)
def no_task_is_long(monkeypatch):
    monkeypatch.setattr(fairness, "LONG_SECONDS", math.inf)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start(task_queue, task):
    entry = task_queue.find(task)
    task_queue.request("a page", [entry])
    return entry


def finish(task_queue, task):
    entry = start(task_queue, task)
    wait_until(lambda: entry.finished)
    return entry


def test_partial_results_and_progress_arrive_in_order(task_queue):
    entry = finish(task_queue, Task(chores.count_up, 4, on_number=PARTIAL, on_text=PROGRESS))
    assert (entry.partials, entry.progress, entry.result) == ([0, 1, 2, 3], "at 3", 4)


def test_a_latest_result_replaces_the_one_before_and_still_counts_as_news(task_queue):
    every = finish(task_queue, Task(chores.count_up, 4, on_number=PARTIAL, on_text=PROGRESS))
    latest = finish(task_queue, Task(chores.count_up, 4, on_number=LATEST, on_text=PROGRESS))
    assert (latest.partials, latest.reports) == (every.partials[-1:], 4)
    assert latest.size < every.size


def test_tasks_share_the_bounded_pool(task_queue):
    entries = [task_queue.find(Task(chores.process_id, number)) for number in range(6)]
    for requester, entry in enumerate(entries):
        task_queue.request(requester, [entry])
    wait_until(lambda: all(entry.finished for entry in entries))
    assert len({entry.result for entry in entries}) == 1


def test_a_task_that_reports_is_stopped_without_losing_the_warm_process(task_queue, monkeypatch):
    monkeypatch.setattr("opfcore.executors.supervisor.GRACE_SECONDS", 120)
    entry = start(task_queue, Task(chores.report_for_ever, on_tick=PARTIAL))
    wait_until(lambda: entry.partials)
    assert finish(task_queue, Task(chores.process_id, "next")).result == entry.partials[0]
    assert not entry.finished


def test_a_task_that_does_not_listen_loses_its_process(task_queue):
    entry = start(task_queue, Task(chores.spin, on_start=PARTIAL))
    wait_until(lambda: entry.partials)
    task_queue.request("a page", [])
    wait_until(lambda: not psutil.pid_exists(entry.partials[0]))
    assert finish(task_queue, Task(abs, -3)).result == 3


def test_a_crash_is_a_message_and_is_not_kept(task_queue):
    entry = finish(task_queue, Task(chores.crash))
    assert entry.error == CRASHED
    assert not task_queue.find(Task(chores.crash)).finished
    assert finish(task_queue, Task(abs, -4)).result == 4


def test_a_task_that_crashes_once_is_tried_again(task_queue, tmp_path):
    entry = finish(task_queue, Task(chores.crash_once, str(tmp_path / "mark"), on_step=PARTIAL))
    assert (entry.error, entry.partials) == (None, ["began", "ended"])


def test_partial_results_outlast_cancel_and_a_resume_that_reports_nothing(task_queue, tmp_path):
    mark = tmp_path / "mark"
    entry = start(task_queue, Task(chores.report_once_then_hang, str(mark), on_step=PARTIAL))
    for attempts in ("x", "xx"):
        task_queue.request("a page", [entry])
        wait_until(lambda attempts=attempts: entry.partials and mark.read_text() == attempts)
        task_queue.request("a page", [])
        wait_until(lambda: not entry.running)
        assert entry.partials == ["first"] and not entry.finished


def test_errors_and_panics_are_messages(task_queue):
    assert finish(task_queue, Task(chores.refuse)).error == "Bus 7 has no name."
    assert "the solver panicked" in finish(task_queue, Task(chores.panic)).error


def test_a_short_task_ends_while_endless_ones_hold_every_worker(monkeypatch):
    monkeypatch.setattr(fairness, "LONG_SECONDS", 0)
    with closing(Pool(TaskQueue(), workers=1)) as pool:
        tasks = (Task(chores.spin, on_start=PARTIAL), Task(chores.report_for_ever, on_tick=LATEST))
        endless = [pool.task_queue.find(task) for task in tasks]
        for tab, entry in enumerate(endless):
            pool.task_queue.request(tab, [entry])
            wait_until(lambda entry=entry: entry.partials)
        assert finish(pool.task_queue, Task(abs, -5)).result == 5
        assert [entry.running for entry in endless] == [True, False]
        for tab in range(len(endless)):
            pool.task_queue.request(tab, [])
