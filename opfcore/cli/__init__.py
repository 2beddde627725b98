"""The `opfcore` command. Commands import the solvers only when they run, so `--help` is quick."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from opfcore.threads import ONE_THREAD

INTERRUPTED = 130


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        from opfcore.cli.group import dispatch  # in here, so Ctrl-C is clean from the start

        return dispatch(arguments)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def main() -> NoReturn:
    os.environ.update(ONE_THREAD | os.environ)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name outside the console's code page is no error
            stream.reconfigure(errors="replace")
    try:
        sys.exit(run(sys.argv[1:]))
    except OSError as error:
        # Python would flush standard output at exit, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader has had enough, as `head` does
            sys.exit(0)
        sys.exit(f"Error: {error}")
