"""A real scheduler and two worker processes, on loopback."""

import json
import math
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client, Event

import opfcore
from opfcore.executors import cluster as dask_executor
from opfcore.io.write import case_text
from opfcore.solvers.control import time_limited

GRID = {"mu_min": 100, "mu_max": 1e4, "points": 8}
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def unused_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"tcp://127.0.0.1:{server.getsockname()[1]}"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The tests share it and take it apart in turn: first a worker, then the rest."""
    folder, address = tmp_path_factory.mktemp("cluster"), unused_address()
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", address.rpartition(":")[2])
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


def assert_same(points, expected):
    for point, local in zip(points, expected, strict=True):
        facts = ("cone", "mu", "alpha", "status", "tight", "feasible")
        assert [getattr(point, fact) for fact in facts] == [getattr(local, fact) for fact in facts]
        assert point.cost == pytest.approx(local.cost, rel=1e-6)


def test_workers_need_none_of_our_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.m").write_text(case_text(opfcore.load_case("case5")))
    remote = opfcore.sweep("mine.m", scheduler=cluster.address, **GRID)
    assert_same(remote.points, opfcore.sweep("mine.m", **GRID).points)


def test_one_connection_serves_run_after_run_and_a_cancelled_one_leaves_nothing(cluster):
    with dask_executor.DaskCluster(cluster.address) as executor:
        for _ in range(2):
            cancelled = executor.run(str, range(50))
            next(cancelled)
            cancelled.close()
            assert dict(executor.run(abs, [-1, -2, -3])) == {-1: 1, -2: 2, -3: 3}


@contextmanager
def frozen(*processes):
    for process in processes:
        psutil.Process(process.pid).suspend()
    try:
        yield
    finally:
        for process in processes:
            psutil.Process(process.pid).resume()


def test_a_proof_on_a_busy_cluster_ends_with_what_it_has(cluster):
    """The cluster is busy until the proof has returned, so a wait for it would never end."""
    with Client(cluster.address, set_as_default=False) as other:
        over = Event(client=other)
        held = [other.submit(over.wait, pure=False, priority=1) for _ in cluster.workers]
        while sum(map(len, other.processing().values())) < len(held):
            time.sleep(0.05)
        found = opfcore.prove("three_bus", time_limit=3, scheduler=cluster.address)
        over.set()
    assert (found.verdict, found.stopped, found.bound) == ("open", "time_limit", None)
    assert "busy with other work" in found.message


@pytest.mark.parametrize("part", ["scheduler", "workers"])
def test_a_time_limit_holds_on_a_cluster_that_hangs(cluster, part):
    hanging = [cluster.scheduler] if part == "scheduler" else cluster.workers
    with dask_executor.DaskCluster(cluster.address) as executor, frozen(*hanging):
        with pytest.raises(opfcore.OpfError, match="within the time limit"), time_limited(0.1):
            list(executor.run(abs, [-1]))
        with pytest.raises(opfcore.OpfError, match=r"within the time limit|No Dask scheduler"):
            opfcore.prove("two_bus", time_limit=0.1, scheduler=cluster.address)


def test_a_worker_killed_midway_loses_nothing(cluster, tmp_path):
    def kill_midway(done, total):
        if done == total // 4:
            cluster.workers[0].kill()

    cases, output = ["case5", "case9"], tmp_path / "remote.jsonl"
    remote = opfcore.batch(
        cases, output, scheduler=cluster.address, on_progress=kill_midway, **GRID
    )
    assert cluster.workers[0].wait(10) != 0
    assert_same(remote.points, opfcore.batch(cases, tmp_path / "a.jsonl", workers=1, **GRID).points)
    assert len([json.loads(line) for line in output.read_text().splitlines()]) == 48


def test_a_cluster_that_goes_away_is_a_message(cluster, monkeypatch):
    monkeypatch.setattr(dask_executor, "NO_WORKER_SECONDS", 1)

    def kill_workers(_):
        for worker in cluster.workers:
            worker.kill()

    with pytest.raises(opfcore.OpfError, match="had no worker"):
        opfcore.sweep("case5", scheduler=cluster.address, on_point=kill_workers, points=50)

    monkeypatch.setattr(dask_executor, "NO_WORKER_SECONDS", math.inf)
    with pytest.raises(opfcore.OpfError, match=r"had no worker|within the time limit"):
        opfcore.prove("two_bus", time_limit=0.5, scheduler=cluster.address)

    monkeypatch.setattr(dask_executor, "CONNECT_SECONDS", 2)
    monkeypatch.setattr(dask_executor, "NO_WORKER_SECONDS", 60)
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: cluster.scheduler.kill())
    monkeypatch.setattr(dask_executor, "time", clock)
    with pytest.raises(opfcore.OpfError, match="was lost"):
        opfcore.sweep("case5", scheduler=cluster.address)


@pytest.mark.parametrize("scheme", ["tcp", "nosuch"])
def test_an_address_without_a_scheduler(monkeypatch, scheme):
    monkeypatch.setattr(dask_executor, "CONNECT_SECONDS", 0.3)
    with pytest.raises(opfcore.SettingsError, match="No Dask scheduler answers"):
        opfcore.sweep("case5", scheduler=unused_address().replace("tcp", scheme))
