"""Automatic mode, bound included, against the best known cost: the catalog's cases up to 600 buses
that have one, and two PEGASE cases. The modified cases are held to the paper's best cone.
"""

import math
import sys

import opfcore
from benchmarks.measuring import Row
from benchmarks.paper_runs import table2
from opfcore.io.catalog import catalog

_LARGE = ("case1354pegase", "case2869pegase")


def measure() -> list[Row]:
    targets = {
        entry.name: within_a_hundredth_percent(entry.best_known_cost, entry.name)
        for entry in catalog()
        if entry.best_known_cost and (entry.buses <= 600 or entry.name in _LARGE)
    }
    for run in table2():
        if run.case and "mod" in run.label and run.sdp_bound and run.last_gap_to_sdp is not None:
            reached = run.sdp_bound / (1 - (run.last_gap_to_sdp + 0.005) / 100)
            targets[run.case] = min(targets.get(run.case, math.inf), reached)
    return [solved(case, target) for case, target in targets.items()]


def solved(case: str, target: float) -> Row:
    found = opfcore.solve(case)
    row = {
        "case": case,
        "rounds": len(found.rounds),
        "violation": found.max_violation,
        "cost": found.cost,
        "best_known": found.best_known_cost,
        "met": found.feasible and found.cost is not None and found.cost <= target,
        "bound": found.bound_cone,
        "proven_gap_%": found.gap_percent,
        "seconds": found.seconds,
    }
    print(*row.values(), file=sys.stderr)
    return row


def within_a_hundredth_percent(best: float, name: str) -> float:
    """PGLib-OPF prints five digits, so its costs may be half a unit of the last one higher."""
    rounding = 0.5 * 10 ** (math.floor(math.log10(best)) - 4) if name.startswith("pglib") else 0.0
    return (best + rounding) * (1 + 1e-4)
