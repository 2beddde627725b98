"""The one supervisor of worker processes: it starts, stops and replaces them.

They are plain subprocesses. Those of `multiprocessing` would run the user's script again unless it
has a `__main__` guard, break the whole pool when one crashes, and outlive a killed parent.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Protocol, cast

from opfcore.executors.interface import Lost
from opfcore.executors.worker import Message, Stopped, receive, send
from opfcore.threads import ONE_THREAD

ATTEMPTS = 3
"""How many processes a task may crash before it is given up."""
GRACE_SECONDS = 0.3
"""How long an unwanted task may take to end by itself, which spares its warm process."""
_POLL_SECONDS = 0.05
_CRASH: Message = ("crash", b"")


class Listener(Protocol):
    """Follows a task that reports midway."""

    def report(self, value: Any) -> None: ...

    def crashed(self) -> None:
        """Take note that the task starts again, and its reports with it."""


class Supervisor:
    """Minds one worker process. One thread at a time may use it."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._packed_job = b""

    def assign(self, job: Callable[..., Any]) -> None:
        """Give the worker a fresh copy of `job`, which the following tasks are passed to."""
        self._packed_job = pickle.dumps(job)
        if self._process:
            self._process.requests.put(("job", self._packed_job))

    def perform(
        self, task: Any, wanted: Callable[[], bool], listener: Listener | None = None
    ) -> Any:
        """Return `job(task)`, or with a listener `job(task, report)`; `Lost` if it keeps crashing.

        Raises what the job raises, and `Stopped` if the task was ended since it was not `wanted`.
        """
        request = "reporting task" if listener else "task", pickle.dumps(task)
        for _ in range(ATTEMPTS):
            word, data = self._attempt(request, wanted, listener)
            if word == "result":
                return pickle.loads(data)
            if word == "error":
                raise pickle.loads(data)
            if word == "stopped" or not wanted():
                raise Stopped
            if listener:
                listener.crashed()
        return Lost()

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def end(self) -> None:
        """End the process. The next task starts another."""
        if self._process:
            self._process.end()
        self._process = None

    def _attempt(
        self, request: Message, wanted: Callable[[], bool], listener: Listener | None
    ) -> Message:
        """Try a task once. The process is left idle or ended, so no late reply can mislead."""
        process = self._live_process()
        process.requests.put(request)
        reply = None
        try:
            reply = _last_reply(process, wanted, listener)
        finally:
            if reply in (None, _CRASH):
                self.end()
        return reply or ("stopped", b"")

    def _live_process(self) -> "_Process":
        if self._process is None or not self._process.is_alive():
            self.end()
            self._process = _Process()
            self._process.requests.put(("job", self._packed_job))
        return self._process


def _last_reply(
    process: "_Process", wanted: Callable[[], bool], listener: Listener | None
) -> Message | None:
    """Wait for the reply that ends a task. Return None if an unwanted one outlasts its grace."""
    wanted_at, told_to_stop = time.monotonic(), False
    while True:
        if wanted():
            wanted_at = time.monotonic()
        elif not told_to_stop:
            process.requests.put(("stop", b""))
            told_to_stop = True
        elif time.monotonic() - wanted_at > GRACE_SECONDS and process.replies.empty():
            return None
        try:
            word, data = process.replies.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if word != "report":
            return word, data
        if listener:
            listener.report(pickle.loads(data))


class _Process:
    """A worker with a thread on each pipe, so that its supervisor never blocks on one."""

    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-c", "from opfcore.executors.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Out of reach of Ctrl-C: the parent gets it, and ends the workers quietly.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.requests: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[Message] = queue.SimpleQueue()
        for pump in (self._write, self._read):
            threading.Thread(target=pump, daemon=True).start()

    def is_alive(self) -> bool:
        return self._popen.poll() is None

    def end(self) -> None:
        self._popen.kill()
        self._popen.wait()
        self.requests.put(None)

    def _write(self) -> None:
        with suppress(OSError), cast(IO[bytes], self._popen.stdin) as pipe:
            while request := self.requests.get():
                send(pipe, request)

    def _read(self) -> None:
        with suppress(EOFError, OSError), cast(IO[bytes], self._popen.stdout) as pipe:
            while True:
                self.replies.put(receive(pipe))
        self.replies.put(_CRASH)
