"""Long jobs never keep a short one waiting. There are no workers here, and no clock."""

import pytest

from opfcore.dashboard.work.fairness import LONG_SECONDS, Turns
from opfcore.dashboard.work.task_queue import TaskQueue
from opfcore.dashboard.work.tasks import Task

WORKERS = 2


class Server:
    """Plays the pool, in steps of one second. A task is a name and the seconds that it takes."""

    def __init__(self, **options):
        self.queue = TaskQueue(**options)
        self.turns = Turns(self.queue, WORKERS, lambda entry: True)
        self.workers, self.starts = [None] * (2 * WORKERS), []

    def ask(self, tab, *seconds, may_be_long=False):
        entries = [self.queue.find(Task(print, tab, k, each)) for k, each in enumerate(seconds)]
        for entry in entries:
            entry.may_be_long = may_be_long
        self.queue.request(tab, entries)
        return entries

    def step(self, count=1):
        for _ in range(count):
            with self.queue.changed:
                self._start_tasks()
                self.queue.tick(1)
                self.turns.tick(1)
                self._end_tasks()

    def _start_tasks(self):
        for number, work in enumerate(self.workers):
            if not work and self.turns.is_on_duty(number) and (entry := self.turns.take()):
                self.workers[number] = [entry, entry.task.args[2]]
                self.starts.append(entry.task.args[0])

    def _end_tasks(self):
        for number, work in enumerate(self.workers):
            if work:
                entry, work[1] = work[0], work[1] - 1
                if not work[1]:
                    self.queue.finish(entry, "result")
                elif self.turns.may_go_on(entry):
                    continue
                else:
                    self.queue.requeue(entry)
                self.turns.ended(entry)
                self.workers[number] = None

    def seconds_until(self, entries):
        for seconds in range(10_000):
            if all(entry.finished for entry in entries):
                return seconds
            self.step()
        raise AssertionError("The job never ends.")

    @property
    def busy(self):
        return sum(map(bool, self.workers))


def with_proofs(count, seconds=100):
    server = Server()
    return server, [server.ask(f"proof {k}", seconds, may_be_long=True) for k in range(count)]


def test_two_proofs_take_no_worker_from_a_sweep():
    server, _ = with_proofs(2)
    server.step(int(LONG_SECONDS))
    assert server.seconds_until(server.ask("sweep", *[1] * 20)) == 20 / WORKERS
    assert server.starts.count("proof 0") == server.starts.count("proof 1") == 1


@pytest.mark.parametrize("head_start", [0, 1, 3, 50])
def test_a_whole_class_of_proofs_delays_a_short_job_by_seconds_and_all_end(head_start):
    server, proofs = with_proofs(30)
    server.step(head_start)
    assert server.seconds_until(server.ask("bound", 1)) <= LONG_SECONDS + 2
    server.seconds_until([entry for (entry,) in proofs])
    assert len(server.starts) <= 2 * len(proofs) + 1


def test_a_solve_of_some_seconds_is_not_stopped_while_nobody_waits():
    server, _ = with_proofs(2)
    server.step(5)
    assert server.seconds_until(server.ask("solve", 9)) == 9


def test_the_last_long_task_gives_way_and_its_page_can_say_why():
    server, proofs = with_proofs(4)
    server.step(10)
    assert server.busy == 4 and not server.turns.held_back(server.ask("bound", 1))
    server.step(3)
    assert [entry.running for (entry,) in proofs] == [True, True, True, False]
    assert server.turns.held_back(proofs[3])
    server.queue.request("proof 0", [])
    server.step(2)
    assert proofs[3][0].running


def test_one_job_of_long_tasks_keeps_to_the_workers_and_repeats_nothing():
    server = Server()
    entries, most_busy = server.ask("sweep", *range(5, 15)), 0
    while not all(entry.finished for entry in entries):
        server.step()
        most_busy = max(most_busy, server.busy)
    assert (most_busy, len(server.starts)) == (WORKERS, 10)


def test_the_time_limit_stops_a_job_and_spares_one_that_asked_later():
    server = Server(time_limit=5)
    (entry,) = server.ask("first", 8)
    server.step(4)
    server.queue.request("first", [entry])  # as on every rerun of its page
    server.queue.request("second", [entry])
    server.step()
    assert server.queue.is_out_of_time("first") and entry.requesters == {"second"}
    assert server.seconds_until([entry]) == 3


def test_the_time_limit_is_of_the_whole_job_and_waiting_is_free():
    server = Server(time_limit=3)
    for tab in ("a", "b"):
        server.ask(tab, 2)
    entries = server.ask("sweep", *[1] * 50)
    server.step(20)
    server.queue.request("sweep", entries)
    server.step(20)
    assert server.queue.is_out_of_time("sweep") and server.busy == 0
    assert 3 * WORKERS <= sum(entry.finished for entry in entries) <= 3 * 2 * WORKERS


def test_a_page_says_that_the_server_stopped_its_job_and_can_resume(dashboard):
    dashboard.queue.time_limit = 60
    dashboard.open("compare", solve=False, case="two_bus", cases="")
    (entry,) = dashboard.queue.take(bool)
    dashboard.queue.tick(60)
    dashboard.queue.requeue(entry)
    dashboard.app.run()
    assert "Stopped at this server" in dashboard.text and not dashboard.work()
    assert all(dashboard.press("Resume").results("compare"))
