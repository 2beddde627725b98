"""Long benchmarks that can be stopped and resumed: one process per case, one line per result."""

import json
import multiprocessing
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from benchmarks.measuring import Row, peak_megabytes


def journalled(work: Callable[[str], Row], cases: Iterable[str], journal: Path) -> list[Row]:
    """A row for each case: from the journal if it has one, and else measured and added to it."""
    done, commit, rows = _read(journal), _commit(), []
    for case in cases:
        if case not in done:
            done[case] = {"case": case, **_in_own_process(work, case), "commit": commit}
            with journal.open("a", encoding="utf-8") as file:
                # The line break comes first, so that a line cut short spoils no other.
                file.write("\n" + json.dumps(done[case]))
            print(*done[case].values(), file=sys.stderr, flush=True)
        rows.append(done[case])
    return rows


def _read(journal: Path) -> dict[str, Row]:
    rows = {}
    for line in journal.read_text(encoding="utf-8").splitlines() if journal.exists() else []:
        try:
            row = json.loads(line)
        except json.JSONDecodeError:
            continue
        rows[row["case"]] = row
    return rows


def _in_own_process(work: Callable[[str], Row], case: str) -> Row:
    context: multiprocessing.context.BaseContext = multiprocessing.get_context("spawn")
    if sys.platform == "linux":  # importing takes longer than solving most cases
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([work.__module__, "opfcore.studies.solve"])
    with ProcessPoolExecutor(1, mp_context=context) as pool:
        try:
            row = pool.submit(work, case).result()
            return row | {"peak_MB": pool.submit(peak_megabytes).result()}
        except BrokenProcessPool:
            return {"outcome": "crashed"}


def _commit() -> str:
    command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
