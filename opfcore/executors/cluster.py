"""Tasks on a running Dask cluster. They carry their data: a worker needs opfcore, and no files."""

import importlib.metadata
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import nullcontext
from itertools import islice
from typing import Any, Self

from opfcore.errors import OpfError, SettingsError
from opfcore.executors.interface import Executor, Lost, Result, Task

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
_TASKS_PER_THREAD = 2

_this_thread = threading.local()


def _run_on_worker(run: str, job: bytes, task: bytes) -> Any:
    """Jobs hold state, so each thread of a worker gets a copy of its own."""
    if getattr(_this_thread, "run", None) != run:
        _this_thread.job, _this_thread.run = pickle.loads(job), run
    return _this_thread.job(pickle.loads(task))


class DaskCluster(Executor):
    def __init__(self, address: str) -> None:
        self.address = address
        self._client: Any = None

    def __enter__(self) -> Self:
        self._client = self._checked_client()
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
        self._client = None

    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        with nullcontext(self._client) if self._client else self._checked_client() as client:
            running: dict[Any, Task] = {}
            try:
                yield from self._results(client, job, tasks, running)
            finally:
                for future in running:
                    future.release()  # Dask drops a task that no client wants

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
                future = finished.get(timeout=1)
                result = future.result(timeout=NO_WORKER_SECONDS)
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
        client = self._connect()
        try:
            self._require_same_version(client)
        except BaseException:
            client.close()
            raise
        return client

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise OpfError('A scheduler needs Dask: pip install "dask[distributed]"') from None
        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise SettingsError(
                f"No Dask scheduler answers at {self.address!r}; an address looks like "
                "tcp://127.0.0.1:8786."
            ) from error

    def _threads(self, client: Any) -> int:
        """How many tasks the cluster runs at once. Waits a while for a cluster without workers."""
        end = time.monotonic() + NO_WORKER_SECONDS
        while time.monotonic() < end:
            try:
                if threads := sum(client.nthreads().values()):
                    return int(threads)
            except Exception as error:  # Dask has no one exception for a closed client
                raise self._gone() from error
            time.sleep(0.2)
        raise OpfError(
            f"The Dask scheduler at {self.address} had no worker for {NO_WORKER_SECONDS} s; "
            f"start one with: dask worker {self.address}"
        )

    def _require_same_version(self, client: Any) -> None:
        self._threads(client)
        ours = importlib.metadata.version("opfcore")
        theirs = client.run(importlib.metadata.version, "opfcore", on_error="return")
        for worker, version in theirs.items():
            if version != ours and not isinstance(version, OSError):
                raise OpfError(f"The Dask worker at {worker} needs opfcore {ours} installed.")

    def _gone(self) -> OpfError:
        return OpfError(f"The connection to the Dask scheduler at {self.address} was lost.")
