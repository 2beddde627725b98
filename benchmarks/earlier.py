"""Relaxations that are not tight, and large SDP bounds, beside an earlier version of opfcore.

Both versions run in turn, each in a new process. Times are CPU seconds on a loaded case; for a
sweep, the median of several runs.
"""

import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median

import click

from benchmarks.journal import journalled
from benchmarks.measuring import Row
from benchmarks.report import machine, markdown_table
from benchmarks.sweep import with_cvxpy
from opfcore.algorithms.mu.sweep.grid import mu_values
from opfcore.threads import ONE_THREAD

_NOW = Path(__file__).parents[1]
_SWEEP_RUNS = 5
_MU_MIN, _MU_MAX, _POINTS = 10, 14000, 25
_SWEEP = f"sweep(case, mu_min={_MU_MIN}, mu_max={_MU_MAX}, points={_POINTS})"
_TABLE_3 = "solve(case, cone='socp', mu=100, alpha=5, rounds=20, bound='none')"
_CALLS = {
    "sweep": (_SWEEP, "sum(point.cost for point in found.points)"),
    "bound": ("bound(case)", "found.bound"),
    "table3": (_TABLE_3, "found.cost if found.feasible else None"),
    "cuts": ("bound(case, cuts=True)", "100 * (1 - found.bound / case.best_known_cost)"),
    "local": ("solve(case, bound='none')", "found.cost"),
}
WORK = (
    *(f"sweep {name}" for name in ("pglib_opf_case118_ieee__api", "case300", "case9mod")),
    *(
        f"bound pglib_opf_case{name}"
        for name in ("1354_pegase", "2383wp_k", "2000_goc", "2869_pegase")
    ),
    "table3 case13659pegase",
    *(f"cuts pglib_opf_case{name}" for name in ("9241_pegase", "13659_pegase")),
)
_PROGRAM = """
import json, resource, time, opfcore
case = opfcore.load_case({name!r})
opfcore.sweep("case9", points=2)  # loads what the call needs
began = time.process_time()
found = opfcore.{call}
seconds, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, {value}, peak // 1000]))
"""


def compared(work: str, earlier: Path) -> Row:
    """`value` is the sum of a sweep's costs, a bound, a cost, or for cuts the gap in percent."""
    kind, name = work.split()
    if kind == "cuts":
        seconds, value, peak = _run(kind, name, _NOW)
        local = _run("local", name, _NOW)[0]
        beside = {"local_seconds": local, "times_local": seconds / local}
        return {"seconds": seconds, "value": value, "solver_MB": peak, **beside}
    count = _SWEEP_RUNS if kind == "sweep" else 1
    turns = [(*_run(kind, name, _NOW), *_run(kind, name, earlier)) for _ in range(count)]
    seconds, value, peak, before, its_value, _ = map(median, zip(*turns, strict=True))
    row: Row = {"seconds": seconds, "value": value, "solver_MB": peak}
    row |= {"earlier_seconds": before, "times_faster": before / seconds}
    row |= {"relative_difference": value / its_value - 1}
    return row | (_cvxpy_with_a_parameter(name) if kind == "sweep" else {})


def _cvxpy_with_a_parameter(name: str) -> Row:
    with_cvxpy("case9", [_MU_MIN], parameter=True)  # loads CVXPY
    began = time.process_time()
    points = with_cvxpy(name, mu_values(_MU_MIN, _MU_MAX, _POINTS), parameter=True)["points"]
    converged = sum(point["status"] == "optimal" for point in points)
    return {"CVXPY_seconds": time.process_time() - began, "CVXPY_converged": converged}


def _run(kind: str, name: str, checkout: Path) -> list[float]:
    """Python imports from its working folder first."""
    program = _PROGRAM.format(name=name, call=_CALLS[kind][0], value=_CALLS[kind][1])
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=checkout, capture_output=True, check=True
    )
    return list(json.loads(done.stdout))


@click.command(help=__doc__)
@click.argument("checkout", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("journal", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--match", default="", help="Only the work whose name has this text.")
def main(checkout: Path, journal: Path, match: str) -> None:
    os.environ.update(ONE_THREAD)
    wanted = [work for work in WORK if match in work]
    rows = journalled(partial(compared, earlier=checkout), wanted, journal)
    shown = [{key: row[key] for key in row if key not in ("peak_MB", "commit")} for row in rows]
    click.echo(f"{machine()}\n\n{markdown_table(shown)}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.earlier")
