import os

from distributed import LocalCluster

from opfcore.dashboard.work.pool import Pool
from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.dashboard.work.tasks import PARTIAL, Task
from tests.dashboard import chores


def test_tasks_go_to_the_cluster_unless_they_report_midway():
    in_this_process = {"processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    with LocalCluster(n_workers=1, dashboard_address="127.0.0.1:0", **in_this_process) as cluster:
        task_queue = TaskQueue()
        pool = Pool(task_queue, workers=1, scheduler=cluster.scheduler_address)
        tasks = [Task(chores.process_id, 1), Task(chores.process_id, 2)]
        entries = [task_queue.find(task) for task in (*tasks, Task(chores.process_id, _=PARTIAL))]
        task_queue.request("a page", entries)
        with task_queue.changed:
            assert task_queue.changed.wait_for(
                lambda: all(entry.finished for entry in entries), 120
            )
        pool.close()
    assert [entry.error for entry in entries] == [None] * 3
    assert [entry.result == os.getpid() for entry in entries] == [True, True, False]
