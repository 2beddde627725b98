"""Tasks on a running Dask cluster. They carry their data: a worker needs opfcore, and no files."""

import importlib.metadata
import math
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, Self

from opfcore.errors import OpfError, SettingsError
from opfcore.executors.interface import Executor, Lost, Result, Task
from opfcore.solvers.control import seconds_left

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.05
"""After a time limit, tasks get this long, plus this share of their time, to hand in a result."""
_TASKS_PER_THREAD = 2

_this_thread = threading.local()


def _run_on_worker(run: str, job: bytes, task: bytes) -> Any:
    """Run a task on this thread's own copy of the job, since jobs hold state."""
    if getattr(_this_thread, "run", None) != run:
        _this_thread.job, _this_thread.run = pickle.loads(job), run
    return _this_thread.job(pickle.loads(task))


class DaskCluster(Executor):
    """Runs tasks on Dask. Under `time_limited`, a wait beyond the limit ends in an OpfError."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._client: Any = None
        self._deadline = math.inf

    def __enter__(self) -> Self:
        self._client = self._checked_client()
        return self

    def __exit__(self, *_: object) -> None:
        _close(self._client)
        self._client = None

    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        client = self._client or self._checked_client()
        running: dict[Any, Task] = {}
        try:
            self._set_deadline()
            yield from self._results(client, job, tasks, running)
        finally:
            for future in running:
                future.release()  # Dask drops a task that no client wants
            if client is not self._client:
                _close(client)

    def _results(
        self,
        client: Any,
        job: Callable[[Task], Result],
        tasks: Sequence[Task],
        running: dict[Any, Task],
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        from distributed import KilledWorker

        run, packed_job = uuid.uuid4().hex, pickle.dumps(job)
        waiting = enumerate(tasks)
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            # A short queue: the scheduler never holds a whole batch of cases.
            room = _TASKS_PER_THREAD * self._threads(client) - len(running)
            for index, task in islice(waiting, max(room, 0)):
                arguments = run, packed_job, pickle.dumps(task)
                key = f"opfcore-{run}-{index}"
                future = client.submit(_run_on_worker, *arguments, key=key, priority=-index)
                running[future] = task
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=self._patience(1))
                result = future.result(timeout=self._patience(NO_WORKER_SECONDS))
            except queue.Empty:
                continue
            except TimeoutError:
                if future.status == "error":  # the job's own
                    raise
                finished.put(future)  # its worker died before handing it over; Dask redoes it
                continue
            except KilledWorker:
                result = Lost()
            except CancelledError as error:
                raise self._gone() from error
            yield running.pop(future), result

    def _checked_client(self) -> Any:
        self._set_deadline()
        client = self._connect()
        try:
            self._require_same_version(client)
        except BaseException:
            _close(client)
            raise
        return client

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise OpfError('A scheduler needs Dask: pip install "dask[distributed]"') from None
        connect = partial(Client, self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            return _within(self._patience(2 * CONNECT_SECONDS), connect)
        except (OSError, ValueError, TypeError) as error:
            raise SettingsError(
                f"No Dask scheduler answers at {self.address!r}; an address looks like "
                "tcp://127.0.0.1:8786."
            ) from error

    def _threads(self, client: Any) -> int:
        """Return how many tasks the cluster runs at once. Wait a while if it has no workers."""
        began = time.monotonic()
        end = min(began + NO_WORKER_SECONDS, self._deadline - _GRACE_SECONDS)
        while not (threads := sum(self._ask(client.nthreads).values())):
            if (now := time.monotonic()) >= end:
                raise OpfError(
                    f"The Dask scheduler at {self.address} had no worker for {now - began:.0f} s; "
                    f"start one with: dask worker {self.address}"
                )
            time.sleep(0.2)
        return int(threads)

    def _require_same_version(self, client: Any) -> None:
        self._threads(client)
        ours = importlib.metadata.version("opfcore")
        versions = partial(client.run, importlib.metadata.version, "opfcore", on_error="return")
        for worker, version in self._ask(versions).items():
            if version != ours and not isinstance(version, OSError):
                raise OpfError(f"The Dask worker at {worker} needs opfcore {ours} installed.")

    def _ask(self, question: Callable[[], Result]) -> Result:
        seconds = self._patience(math.inf)
        try:
            return _within(seconds, question)
        except Exception as error:  # Dask has no one exception for a closed client
            is_late = time.monotonic() >= self._deadline
            raise (self._too_late() if is_late else self._gone()) from error

    def _set_deadline(self) -> None:
        self._deadline = time.monotonic() + (1 + _GRACE_SHARE) * seconds_left() + _GRACE_SECONDS

    def _patience(self, most: float) -> float:
        """Return how long the next wait may take, or raise if the time is up."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise self._too_late()
        return min(most, left)

    def _too_late(self) -> OpfError:
        return OpfError(
            f"The Dask cluster at {self.address} gave no answer within the time limit; it may be "
            "busy with other work."
        )

    def _gone(self) -> OpfError:
        return OpfError(f"The connection to the Dask scheduler at {self.address} was lost.")


def _close(client: Any) -> None:
    with suppress(TimeoutError):
        _within(_GRACE_SECONDS, client.close)


def _within(seconds: float, call: Callable[[], Result]) -> Result:
    """Call, or raise TimeoutError. Dask's own timeouts miss a process that answers but hangs."""
    if seconds == math.inf:
        return call()
    answer: Future[Result] = Future()

    def ask() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(seconds)
