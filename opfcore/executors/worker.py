"""A worker process: requests in on standard input, replies out on standard output.

A message is a word and pickled data. The requests are `job`, then any number of `task` or
`reporting task`, and `stop`. A task is answered by any number of `report`, then by `result`,
`error` or `stopped`.
"""

import os
import pickle
import queue
import threading
import traceback
from typing import IO, Any, TypeAlias

IDLE_SECONDS = 300
Message: TypeAlias = tuple[str, bytes]
_HEADER_BYTES = 8


class Stopped(BaseException):
    """Nobody wants the task any more. No handler for solver failures is to take this for one."""


def send(stream: IO[bytes], message: Message) -> None:
    data = pickle.dumps(message)
    stream.write(len(data).to_bytes(_HEADER_BYTES) + data)
    stream.flush()


def receive(stream: IO[bytes]) -> Message:
    size = int.from_bytes(stream.read(_HEADER_BYTES))
    data = stream.read(size)
    if not data or len(data) < size:
        raise EOFError
    message: Message = pickle.loads(data)
    return message


class _Worker:
    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies = requests, replies
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._stopping = False
        self._packed_job = b""
        self._job: Any = None

    def listen(self) -> None:
        """Queue the requests. When the parent ends, the pipe closes and this process exits."""
        try:
            while True:
                request = receive(self._requests)
                self._stopping = request[0] == "stop"
                if not self._stopping:
                    self._inbox.put(request)
        finally:
            os._exit(0)

    def serve(self) -> None:
        while True:
            word, data = self._inbox.get(timeout=IDLE_SECONDS)
            if word == "job":
                self._packed_job, self._job = data, None
            else:
                send(self._replies, self._perform(data, reporting=word == "reporting task"))

    def _perform(self, packed_task: bytes, reporting: bool) -> Message:
        try:
            if self._job is None:
                self._job = pickle.loads(self._packed_job)
            task = pickle.loads(packed_task)
            result = self._job(task, self._report) if reporting else self._job(task)
            if reporting and self._stopping:  # it may have caught the stop, and done only a part
                raise Stopped
            return "result", pickle.dumps(result)
        except Stopped:
            return "stopped", b""
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            return "error", pickle.dumps(error)

    def _report(self, value: Any) -> None:
        send(self._replies, ("report", pickle.dumps(value)))
        if self._stopping:
            raise Stopped


def main() -> None:
    # Move the pipes aside, so that nothing a solver prints or reads can reach them.
    worker = _Worker(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    threading.Thread(target=worker.listen, daemon=True).start()
    try:
        worker.serve()
    except (queue.Empty, BrokenPipeError):
        os._exit(0)
