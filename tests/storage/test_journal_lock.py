"""Two batches on one journal do not both run."""

import errno
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

import opfcore
from opfcore.storage import journal

HOLD = """
import sys
from opfcore.storage.journal import Journal
held = Journal(sys.argv[1])
print(flush=True)
input()
"""


def run(path, **options):
    return opfcore.batch("two_bus", path, "socp", points=2, workers=1, **options)


def test_a_second_batch_is_refused_while_the_first_runs(tmp_path):
    path, tried = tmp_path / "runs.jsonl", []

    def try_another(done, total):
        with pytest.raises(opfcore.OpfError, match="Another batch is writing"):
            run(path)
        tried.append(done)

    run(path, on_progress=try_another)
    assert tried == [0, 1, 2] and len(path.read_text().splitlines()) == 2
    assert run(path).resumed == 2


def test_a_killed_batch_leaves_no_lock(tmp_path):
    path, pipe = tmp_path / "runs.jsonl", subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", HOLD, path], stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        with pytest.raises(opfcore.OpfError, match="Another batch"):
            run(path)
        holder.kill()
    assert len(run(path).points) == 2
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_batch_leaves_no_lock(tmp_path):
    with pytest.raises(ZeroDivisionError) as kept_traceback:
        run(tmp_path / "runs.jsonl", on_progress=lambda done, total: 1 / 0)
    assert kept_traceback.tb and len(run(tmp_path / "runs.jsonl").points) == 2


@pytest.mark.parametrize(("code", "is_held"), [(errno.EACCES, True), (errno.EINVAL, False)])
def test_the_errors_of_windows_locks(code, is_held, tmp_path, monkeypatch):
    def locking(descriptor, mode, length):
        raise OSError(code, "no lock")

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(journal, "sys", SimpleNamespace(platform="win32"))
    with closing((tmp_path / "runs.jsonl").open("a+b")) as file:
        assert journal._take_lock(file) is not is_held
