import subprocess
import sys

import psutil
import pytest

from opfcore.executors import local
from opfcore.executors.choice import executor_for
from opfcore.executors.interface import Lost
from tests.executors.jobs import Counting, obey


@pytest.fixture(autouse=True, scope="module")
def no_workers_left():
    yield
    local.end_idle_workers()


def processes_of(executor):
    return {pid for _, (pid, _) in executor.run(Counting(), range(2))}


@pytest.mark.parametrize("workers", [1, 2])
def test_each_worker_keeps_its_job_for_one_run(workers):
    for _ in range(2):
        results = dict(executor_for(workers).run(Counting(), range(20)))
        assert sorted(results) == list(range(20))
        last_counts = dict(sorted(results.values()))
        assert len(last_counts) == workers and sum(last_counts.values()) == 20


def test_workers_stay_warm_and_one_that_died_idle_is_replaced():
    executor = executor_for(2)
    first = processes_of(executor)
    assert processes_of(executor) == first
    psutil.Process(min(first)).kill()
    assert dict(executor.run(obey, range(4))) == {k: k for k in range(4)}


def test_a_crash_is_retried_and_loses_no_other_task(tmp_path):
    once = tmp_path / "crashed"
    results = dict(executor_for(2).run(obey, [1, once, "crash", 2, 3]))
    assert results == {1: 1, once: once, "crash": Lost(), 2: 2, 3: 3}


def test_an_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError, match="asked for"):
        list(executor_for(2).run(obey, [1, "raise", 2]))


def test_closing_a_run_ends_the_busy_worker():
    executor = executor_for(2)
    workers = processes_of(executor)
    run = executor.run(obey, ["hang", 1])
    assert next(run) == (1, 1)
    run.close()
    assert sum(map(psutil.pid_exists, workers)) == 1


def test_inside_with_the_workers_serve_run_after_run_and_then_end():
    with executor_for(2) as executor:
        workers = processes_of(executor)
        assert all(processes_of(executor) == workers for _ in range(3))
        abandoned = executor.run(obey, ["hang", 1])
        assert next(abandoned) == (1, 1)
    assert not any(map(psutil.pid_exists, workers))


def test_a_cancelled_run_leaves_nothing_to_the_next():
    with executor_for(2) as executor:
        for _ in range(3):
            cancelled = executor.run(str, range(50))
            next(cancelled)
            cancelled.close()
            assert dict(executor.run(abs, [-1, -2, -3])) == {-1: 1, -2: 2, -3: 3}


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import opfcore\nprint(len(opfcore.sweep('case9', points=2, workers=2).points))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("6\n", "")
