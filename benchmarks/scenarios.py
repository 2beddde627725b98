"""Outages, load levels and profiles by `scan`, beside an earlier version's `solve` and Ipopt.

Times are CPU seconds on one core. `wider_gap` is the most by which a row's gap exceeds that of
`solve`, in percentage points, and `dearer` the largest share by which its cost exceeds the peer's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

import opfcore
from benchmarks.measuring import Row, isolated
from benchmarks.report import machine, markdown_table
from opfcore.arrays import Floats
from opfcore.network.build import network_of
from opfcore.threads import ONE_THREAD

CASE = "pglib_opf_case118_ieee"
OUTAGE_CASES = tuple(
    f"pglib_opf_case{name}" for name in ("14_ieee", "30_ieee", "39_epri", "57_ieee", "118_ieee")
)
_LOOP = """
import json, sys, time, opfcore
from dataclasses import replace
name, factors = json.load(sys.stdin)
case, found = opfcore.load_case(name), []
opfcore.solve(case)  # loads what the call needs
began = time.process_time()
for factor in factors:
    bus = case.bus.copy()
    bus[:, 2] *= factor
    bus[:, 3] *= factor
    solution = opfcore.solve(replace(case, bus=bus))
    found.append([solution.cost, solution.gap_percent] if solution.feasible else None)
print(json.dumps([time.process_time() - began, found]))
"""


def outages(names: Sequence[str] = OUTAGE_CASES) -> Iterator[Row]:
    for name in names:
        found, seconds = _scanned(name, outages="branches")
        yield {"case": name, **found.counts, "seconds": seconds}


def levels(earlier: Path, name: str = CASE, count: int = 400, every: int = 1) -> Row:
    factors = np.linspace(0.7, 1.1, count)
    return _beside_loop(earlier, name, factors[::every], every, *_scanned(name, loads=factors))


def random_loads(earlier: Path, name: str = CASE, count: int = 200, every: int = 1) -> Row:
    profile = _drawn(name, count)
    factors = profile.to_numpy()[::every]
    return _beside_loop(earlier, name, factors, every, *_scanned(name, profile=profile))


def beside_ipopt(name: str = CASE, count: int = 200) -> Row:
    from benchmarks.ipopt import solve_loads_with_ipopt

    profile, network = _drawn(name, count), network_of(opfcore.load_case(name))
    found, seconds = _scanned(name, profile=profile, bound="none")
    points, theirs = solve_loads_with_ipopt(network, profile.to_numpy() * network.buses.load)
    costs = [None if point is None else network.cost(point.dispatch) for point in points]
    compared = {"Ipopt_seconds": theirs, "times_faster": theirs / seconds}
    return {"rows": count, "seconds": seconds, **compared, **_against(found.rows, costs)}


def year(name: str = CASE, hours: int = 8760) -> Iterator[Row]:
    """Each in a new process, from a CSV file to a CSV file with voltages, dispatch and prices."""
    tenth, whole = (isolated(_hours, name, count) for count in (hours // 10, hours))
    yield tenth
    ratios = {"seconds": "times_the_time", "peak_MB": "times_the_memory"}
    yield whole | {ratio: whole[key] / tenth[key] for key, ratio in ratios.items()}


def _hours(name: str, count: int) -> Row:
    """A daily and a weekly swing with noise, so that a tenth of the year is like the rest."""
    hour, noise = np.arange(count), np.random.default_rng(0).normal(0, 0.01, count)
    factors = 0.85 - 0.1 * np.cos(2 * np.pi * hour / 24) + 0.04 * np.sin(2 * np.pi * hour / 168)
    with tempfile.TemporaryDirectory() as folder:
        profile, output = Path(folder, "profile.csv"), Path(folder, "rows.csv")
        stamps = pd.date_range("2026-01-01", periods=count, freq="h", name="time")
        pd.Series(factors + noise, stamps, name="factor").to_csv(profile)
        found, seconds = _scanned(name, profile=profile, output=output, points=True)
    return {"hours": count, "feasible": found.counts["feasible"], "seconds": seconds}


def _drawn(name: str, count: int) -> pd.DataFrame:
    buses = opfcore.load_case(name).bus[:, 0].astype(int)
    factors = np.random.default_rng(0).uniform(0.9, 1.1, (count, len(buses)))
    return pd.DataFrame(factors, columns=buses)


def _scanned(name: str, **scenarios: Any) -> tuple[opfcore.Scan, float]:
    case = opfcore.load_case(name)
    opfcore.scan("case9", loads=[1.0])  # loads what the call needs
    began = time.process_time()
    return opfcore.scan(case, **scenarios), time.process_time() - began


def _beside_loop(
    earlier: Path, name: str, factors: Floats, every: int, found: opfcore.Scan, seconds: float
) -> Row:
    """Python imports from its working folder first, so the loop runs the earlier version."""
    asked = json.dumps([name, factors.tolist()]).encode()
    done = subprocess.run(
        [sys.executable, "-c", _LOOP], input=asked, cwd=earlier, capture_output=True, check=True
    )
    sampled, solved = json.loads(done.stdout)
    theirs, rows = sampled * len(found.rows) / len(factors), found.rows[::every]
    wider = [
        (np.inf if row.gap_percent is None else row.gap_percent) - their[1]
        for row, their in zip(rows, solved, strict=True)
        if their
    ]
    return {
        "rows": len(found.rows),
        "rows_looped": len(factors),
        "seconds": seconds,
        "loop_seconds": theirs,
        "times_faster": theirs / seconds,
        "wider_gap": max(wider),
        **_against(rows, [their and their[0] for their in solved]),
    }


def _against(rows: Sequence[opfcore.ScanRow], costs: Sequence[float | None]) -> Row:
    pairs = [(row.cost, cost) for row, cost in zip(rows, costs, strict=True) if cost is not None]
    shares = [ours / theirs - 1 for ours, theirs in pairs if ours is not None]
    return {"dearer": max(shares), "only_peer_solved": len(pairs) - len(shares)}


@click.command(help=__doc__)
@click.argument("earlier", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--row",
    "chosen",
    type=click.Choice(("outages", "levels", "random", "ipopt", "year")),
    multiple=True,
    help="Only this comparison. Repeat for several.",
)
@click.option(
    "--every",
    type=click.IntRange(1),
    default=2,
    show_default=True,
    help="Loop over only every so many rows, and scale the loop's time up.",
)
def main(earlier: Path, chosen: tuple[str, ...], every: int) -> None:
    if any(os.environ.get(name) != value for name, value in ONE_THREAD.items()):
        command = [sys.executable, "-m", "benchmarks.scenarios", *sys.argv[1:]]
        sys.exit(subprocess.call(command, env=os.environ | ONE_THREAD))  # NumPy has read them
    comparisons: dict[str, Callable[[], Iterable[Row]]] = {
        "outages": outages,
        "levels": lambda: [levels(earlier, every=every)],
        "random": lambda: [random_loads(earlier, every=every)],
        "ipopt": lambda: [beside_ipopt()],
        "year": year,
    }
    click.echo(machine())
    for name in chosen or comparisons:
        click.echo(f"\n## {name}\n\n{markdown_table(list(comparisons[name]()))}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.scenarios")
