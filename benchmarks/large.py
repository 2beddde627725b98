"""13659 buses: the run of the paper's Table III (SOCP, mu 100, alpha 5, 20 rounds), then automatic
mode with its lower bound, also on PGLib-OPF's three cases.
"""

import sys
import time
from typing import Any

import opfcore
from benchmarks.measuring import Row, isolated, percent_above
from benchmarks.paper_runs import table3


def measure() -> list[Row]:
    printed = next(run for run in table3() if run.case)
    fixed = {"cone": printed.cone, "mu": printed.mu, "alpha": printed.alpha}
    as_printed = isolated(
        solved, printed.case, printed.last_cost, rounds=printed.last_round, bound="none", **fixed
    )
    return [as_printed, *(isolated(solved, run.case or run.namesake) for run in table3())]


def solved(case: str, paper_cost: float | None = None, **settings: Any) -> Row:
    began, rounds_end = time.perf_counter(), [0.0]

    def on_round(point: opfcore.Point) -> None:
        rounds_end.append(time.perf_counter() - began)
        verdict = "feasible" if point.feasible else "not feasible"
        print(
            f"{case}, round {len(rounds_end) - 1}: {verdict}, {rounds_end[-1]:.0f} s",
            file=sys.stderr,
        )

    found = opfcore.solve(case, on_round=on_round, **settings)
    cost = found.cost if found.feasible else None
    return {
        "case": case,
        "mode": "automatic" if found.automatic else "as in the paper",
        "rounds": len(found.rounds),
        "feasible": found.feasible,
        "violation": found.max_violation,
        "cost": cost,
        "paper": paper_cost,
        "above_best_known_%": percent_above(cost, found.best_known_cost),
        "proven_gap_%": found.gap_percent,
        "seconds_to_last_round": rounds_end[-1],
        "seconds": found.seconds,
    }
