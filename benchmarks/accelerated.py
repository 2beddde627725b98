"""Accelerated rounds beside plain ones, on the rows of the paper's Table II that take over 100
plain rounds. Both stop at 200 rounds. Rounds are counted, so the machine's load does not matter.

`python -m benchmarks.accelerated FOLDER` also runs the rows whose files the catalog cannot carry.
"""

import statistics
import sys
from pathlib import Path

import opfcore
from benchmarks.measuring import Row
from benchmarks.paper import own_file
from benchmarks.paper_runs import PaperRun, table2
from benchmarks.report import markdown_table
from opfcore.algorithms.rounds.extrapolation import is_dropped

# From the column "rounds" of Table II in docs/paper.md.
_SLOW_WITH_EVERY_CONE = ("1354pegase", "39mod1", "39mod2", "39mod3", "300mod")
_SLOW_IF_PARABOLIC = (
    *("118", "300", "89pegase", "118mod", "300mod1"),
    *("nesta_30_fsr", "nesta_73_ieee_rts_sad"),
)


def measure(folder: Path | None = None) -> list[Row]:
    runs = [(run, run.case or own_file(run, folder)) for run in table2() if _is_slow(run)]
    rows = [compared(printed, case) for printed, case in runs if case]
    return [*rows, summary(rows)]


def compared(printed: PaperRun, case: str | Path) -> Row:
    print(f"{printed.label}, {printed.cone}", file=sys.stderr)
    plain, fast = (_run(printed, case, accelerate) for accelerate in (False, True))
    assert plain.feasible and fast.feasible and plain.cost and fast.cost
    costs = [point.cost if point.feasible else None for point in fast.rounds]
    as_cheap = (k for k, cost in enumerate(costs, start=1) if cost and cost <= plain.cost)
    return {
        "case": printed.label,
        "cone": printed.cone,
        "plain_rounds": len(plain.rounds),
        "accelerated": len(fast.rounds),
        "dropped": sum(map(is_dropped, fast.rounds)),
        "ratio": len(fast.rounds) / len(plain.rounds),
        "as_cheap_at_round": next(as_cheap, None),
        "relative_cost": fast.cost / plain.cost - 1,
    }


def summary(rows: list[Row]) -> Row:
    return {
        "rows": len(rows),
        "median_ratio": statistics.median(row["ratio"] for row in rows),
        "largest_ratio": max(row["ratio"] for row in rows),
        "more_expensive": sum(row["relative_cost"] > 0 for row in rows),
    }


def _is_slow(printed: PaperRun) -> bool:
    parabolic = printed.cone == "parabolic" and printed.label in _SLOW_IF_PARABOLIC
    return parabolic or printed.label in _SLOW_WITH_EVERY_CONE


def _run(printed: PaperRun, case: str | Path, accelerate: bool) -> opfcore.Solution:
    cone, mu, alpha = printed.cone, printed.mu, printed.alpha
    return opfcore.solve(case, cone=cone, mu=mu, alpha=alpha, bound="none", accelerate=accelerate)


if __name__ == "__main__":
    print(markdown_table(measure(Path(sys.argv[1]) if sys.argv[1:] else None)))
