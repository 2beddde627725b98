"""The dashboard as a user meets it: `opfcore app` in a process of its own, and Chromium."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from tests.browser.driver import App, launch_chromium


@contextmanager
def serving(opfcore: Sequence[str], folder: Path) -> Iterator[str]:
    """Yield the address of a new server."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*opfcore, "app", "--no-browser", "--port", str(port)]
    address = f"http://127.0.0.1:{port}"
    environment = dict(os.environ)
    if (folder / "opfcore").is_dir():  # a checkout, whose code the workers must import too
        environment["PYTHONPATH"] = str(folder.resolve())
    options: dict[str, Any] = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **options) as server:
        try:
            if not any(address in line for line in server.stdout or ()):
                raise RuntimeError("The dashboard did not start.")
            yield address
        finally:
            server.terminate()
            server.wait()


@contextmanager
def using(opfcore: Sequence[str], folder: Path) -> Iterator[Any]:
    """Yield the browser tests' `App`, on a new server."""
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        with serving(opfcore, folder) as address:
            yield App(browser, address)
            browser.close()


@contextmanager
def bare_server(script: str) -> Iterator[str]:
    """Yield the address of a Streamlit server that runs nothing but this script."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bare.py").write_text(script)
        quiet = ["--server.headless=true", "--browser.gatherUsageStats=false"]
        place = ["--server.address=127.0.0.1", f"--server.port={port}"]
        command = [sys.executable, "-m", "streamlit", "run", "bare.py", *quiet, *place]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
            try:
                _wait_until_it_listens(server, port)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.kill()


def _wait_until_it_listens(server: subprocess.Popen[bytes], port: int) -> None:
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The bare Streamlit page did not start.")
