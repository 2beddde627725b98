from dataclasses import replace

import numpy as np
import pytest

from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.dashboard.work.tasks import Task
from opfcore.io.edits import apply_edits, parse_edits
from opfcore.io.load import load_case
from opfcore.settings import Settings


def ask(task_queue, requester, *numbers):
    entries = [task_queue.find(Task(abs, number)) for number in numbers]
    task_queue.request(requester, entries)
    return entries


def take_all(task_queue):
    return [entries[0].task.args[0] for entries in iter(lambda: task_queue.take(bool), [])]


def test_browsers_take_turns():
    task_queue = TaskQueue()
    ask(task_queue, "first", 1, 2, 3)
    ask(task_queue, "second", 11, 12)
    assert take_all(task_queue) == [1, 11, 2, 12, 3]


def test_a_new_wish_replaces_the_old_and_reuses_its_results():
    task_queue = TaskQueue()
    ask(task_queue, "page", 1, 2, 3)
    task_queue.finish(task_queue.take(bool)[0], "one")
    assert ask(task_queue, "page", 1, 4)[0].result == "one"
    assert take_all(task_queue) == [4]


def test_a_task_that_two_want_runs_once_and_outlasts_either():
    task_queue = TaskQueue()
    (entry,) = ask(task_queue, "first", 1)
    assert ask(task_queue, "second", 1) == [entry]
    task_queue.request("first", [])
    assert entry.requesters == {"second"}
    assert take_all(task_queue) == [1]


def test_the_cache_drops_what_was_used_longest_ago():
    task_queue = TaskQueue(cache_bytes=250)
    for number in (1, 2, 1, 3):
        (entry,) = ask(task_queue, "page", number)
        if not entry.finished:
            entry.size = 100
            task_queue.finish(entry, number)
    assert [task_queue.find(Task(abs, number)).finished for number in (1, 2, 3)] == [
        True,
        False,
        True,
    ]


def test_tasks_are_known_by_content():
    def key(*args, **kwargs):
        return Task(print, *args, **kwargs).key

    case = load_case("case9")
    assert key(case, Settings(5), a=1, b=2) == key(replace(case), Settings(5.0), b=2, a=1)
    different = [
        key(case),
        key(apply_edits(case, parse_edits("load*1.01"))),
        key(case, Settings(alpha=6)),
        key(case, Settings(solver="scs")),
        key(np.zeros(2)),
        key(np.zeros((2, 1))),
        key(1.0),
        key(1.0 + 1e-10),
        key("1"),
        Task(repr, "1").key,
    ]
    assert len(set(different)) == len(different)
    with pytest.raises(TypeError, match="cannot take"):
        key(object())
