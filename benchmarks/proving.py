"""`prove` on PGLib-OPF up to 300 buses and on the modified cases, and both checkers."""

import csv
import os
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import psutil

import opfcore
from benchmarks.journal import journalled
from benchmarks.measuring import Row
from benchmarks.report import machine, markdown_table
from opfcore import exact_check
from opfcore.io.catalog import catalog, find_recipe
from opfcore.report.numbers import rounded_gap
from opfcore.threads import ONE_THREAD

_MOST_BUSES = 300
_EXACT_VERDICTS = ("valid", "refused", "not covered")
_PUBLISHED = Path(__file__).with_name("published_gaps.csv")


def published_gaps() -> dict[str, float]:
    with _PUBLISHED.open(encoding="utf-8") as file:
        return {row["case"]: float(row["gap_percent"]) for row in csv.DictReader(file)}


def cases() -> Iterator[str]:
    """From the smallest. MATPOWER's own cases are left out, unless they are modified."""
    for entry in sorted(catalog(), key=lambda entry: entry.buses):
        recipe = find_recipe(entry.name)
        if entry.buses <= _MOST_BUSES and recipe and (recipe.package != "matpower" or recipe.edits):
            yield entry.name


def proven(name: str, seconds: float, workers: int) -> Row:
    before = sum(psutil.Process().cpu_times()[:4])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "proof.json"
        found = opfcore.prove(name, time_limit=seconds, workers=workers, proof=file)
        cpu = sum(psutil.Process().cpu_times()[:4]) - before
        checked, size = opfcore.verify(name, file), file.stat().st_size
        exact = checked_exactly(file, found.bound)
    gaps = {step.stage: step.gap_percent for step in found.history}
    return {
        "SDP_%": gaps.get("relaxation"),
        "cuts_%": gaps.get("cuts"),
        "proven_%": found.gap_percent,
        "cost": found.cost,
        "seconds": found.seconds,
        "CPU_seconds": cpu,
        "solves": found.solves,
        "splits": sum(step.stage == "splitting" for step in found.history),
        "verified": checked.valid and checked.bound == found.bound,
        "verify_seconds": checked.seconds,
        "proof_MB": size / 1e6,
        **exact,
    }


def checked_exactly(file: Path, bound: float | None) -> Row:
    """Run the exact checker on the proof alone, and compare its bound with that of the search."""
    began = time.perf_counter()
    found = exact_check.check(file)
    verdict = "valid" if found["valid"] else "refused" if found["covered"] else "not covered"
    comparable = bound and found["bound"] is not None
    return {
        "exact": verdict,
        "exact_reason": found["reason"],
        "exact_difference": abs(found["bound"] / bound - 1) if comparable else None,
        "exact_seconds": time.perf_counter() - began,
    }


def summary(rows: list[Row]) -> Iterator[Row]:
    for label, of_pglib in (("PGLib-OPF", True), ("others", False)):
        group = [row for row in rows if row["case"].startswith("pglib") == of_pglib]
        gaps = [row["proven_%"] for row in group if row.get("verified")]
        within = {
            f"within_{most}%": sum(g is not None and g <= most for g in gaps) for most in (0.01, 1)
        }
        verdicts = [row.get("exact") for row in group]
        exact = {f"exact_{word}": verdicts.count(word) for word in _EXACT_VERDICTS}
        for key in ("difference", "seconds"):
            exact[f"most_exact_{key}"] = max((r.get(f"exact_{key}") or 0 for r in group), default=0)
        yield {"collection": label, "cases": len(group), "verified": len(gaps), **within, **exact}


def _shown(row: Row, published: dict[str, float]) -> Row:
    gaps = {key: row.get(key) for key in ("SDP_%", "cuts_%", "proven_%")}
    return {
        "case": row["case"].removeprefix("pglib_opf_case"),
        **{key: None if gap is None else f"{rounded_gap(gap):.3f}" for key, gap in gaps.items()},
        "published_%": published.get(row["case"]),
        **{key: round(row.get(key, 0)) for key in ("seconds", "CPU_seconds")},
        **{key: row.get(key) for key in ("exact", "exact_difference", "exact_seconds")},
    }


@click.command(help=__doc__)
@click.argument("journal", type=click.Path(dir_okay=False, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--seconds", default=120.0, help="The time limit of each case.")
@click.option("--workers", default=2, help="The number of processes.")
def main(journal: Path, names: tuple[str, ...], seconds: float, workers: int) -> None:
    os.environ.update(ONE_THREAD)
    rows = journalled(partial(proven, seconds=seconds, workers=workers), names or cases(), journal)
    table = [*summary(rows), *(_shown(row, published_gaps()) for row in rows)]
    click.echo(f"{machine()}\n\n{markdown_table(table)}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.proving")
