"""`prove` on PGLib-OPF up to 300 buses and on the modified cases, and both checkers."""

import tempfile
import time
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import psutil

import opfcore
from benchmarks.measuring import Row
from benchmarks.run import Run, published_gaps
from opfcore import exact_check
from opfcore.io.catalog import catalog, find_recipe
from opfcore.io.load import CaseSource
from opfcore.report.numbers import rounded_gap

_MOST_BUSES = 300


def measure(run: Run, names: Iterable[str] = ()) -> list[Row]:
    jobs = ({"case": name} for name in names or cases())
    return beside_published(run.rows(partial(proven, seconds=120, workers=2), jobs))


def cases() -> Iterator[str]:
    """From the smallest. MATPOWER's own cases are left out, unless they are modified."""
    for entry in sorted(catalog(), key=lambda entry: entry.buses):
        recipe = find_recipe(entry.name)
        if entry.buses <= _MOST_BUSES and recipe and (recipe.package != "matpower" or recipe.edits):
            yield entry.name


def beside_published(rows: list[Row]) -> list[Row]:
    published = published_gaps()
    return [row | {"published_percent": published.get(row["case"])} for row in rows]


def proven(case: CaseSource, seconds: float, workers: int, exactly: bool = True) -> Row:
    before = sum(psutil.Process().cpu_times()[:4])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "proof.json"
        found = opfcore.prove(case, time_limit=seconds, workers=workers, proof=file)
        cpu = sum(psutil.Process().cpu_times()[:4]) - before
        checked, size = opfcore.verify(case, file), file.stat().st_size
        exact = _checked_exactly(file) if exactly else {}
    by_stage = {step.stage: step.gap_percent for step in found.history}
    gaps = {
        "sdp_percent": by_stage.get("relaxation"),
        "cuts_percent": by_stage.get("cuts"),
        "proven_percent": found.gap_percent,
    }
    return {
        **{key: None if gap is None else rounded_gap(gap) for key, gap in gaps.items()},
        "verdict": found.verdict,
        "cost": found.cost,
        "seconds": found.seconds,
        "cpu_seconds": cpu,
        "solves": found.solves,
        "failed_solves": found.failed_solves,
        "splits": sum(step.stage == "splitting" for step in found.history),
        "proof_MB": size / 1e6,
        "verified": checked.valid and checked.bound == found.bound,
        "verify_seconds": checked.seconds,
        **exact,
    }


def _checked_exactly(file: Path) -> Row:
    began, found = time.perf_counter(), exact_check.check(file)
    verdict = "valid" if found["valid"] else "refused" if found["covered"] else "not covered"
    return {"exact": verdict, "exact_seconds": time.perf_counter() - began}
