"""The paper's Tables I and II beside our values: bounds, then the sequential algorithm from a flat
start at the paper's mu and alpha, run until it converges.

`python -m benchmarks.paper FOLDER` also runs the rows whose files the catalog cannot carry.
"""

import sys
from functools import cache
from pathlib import Path

import opfcore
from benchmarks.measuring import Row
from benchmarks.paper_runs import PaperRun, table2
from benchmarks.report import markdown_table
from opfcore.io.paper import PaperBound, table1
from opfcore.models import ConeName
from opfcore.results.measures import percent_gap

_ALLOWANCE = 0.01
"""Percentage points: the paper prints its gaps to two decimals."""


def measure(folder: Path | None = None) -> list[Row]:
    runs = [(printed, printed.case or own_file(printed, folder)) for printed in table2()]
    return [
        *map(bound_row, table1()),
        *(run_row(printed, case) for printed, case in runs if case),
        *(namesake_row(printed) for printed, case in runs if printed.namesake and not case),
    ]


def bound_row(printed: PaperBound) -> Row:
    found = _bound(printed.case, printed.cone)
    return {
        "case": printed.case,
        "cone": printed.cone,
        "status": str(found.status),
        "bound": found.bound,
        "paper": printed.bound,
        "relative_difference": found.bound and found.bound / printed.bound - 1,
    }


def run_row(printed: PaperRun, case: str | Path) -> Row:
    found = _run(printed, case, printed.mu)
    final = percent_gap(found.cost if found.feasible else None, printed.sdp_bound)
    assert printed.last_gap_to_sdp is not None
    return {
        "case": printed.label,
        **_setting(printed),
        "k_f": found.k_f,
        "paper_k_f": printed.first_feasible_round,
        "k_p": found.k_p,
        "paper_k_p": printed.last_round,
        "GPS_at_k_p": _shown(percent_gap(found.c_p, printed.sdp_bound)),
        "paper_GPS": _shown(printed.last_gap_to_sdp),
        "rounds": len(found.rounds),
        "final_GPS": _shown(final),
        "violation": found.max_violation,
        "met": final is not None and final <= printed.last_gap_to_sdp + _ALLOWANCE,
    }


def namesake_row(printed: PaperRun) -> Row:
    """Other loads and costs want another mu: the paper's is raised tenfold until it serves."""
    assert printed.namesake
    for mu in (printed.mu * 10**power for power in range(6)):
        if (found := _run(printed, printed.namesake, mu)).feasible:
            break
    lowest = _bound(printed.namesake, "sdp").bound
    return {
        "different_data": printed.namesake,
        **_setting(printed),
        "feasible_at_mu": f"{mu:g}" if found.feasible else None,
        "k_f": found.k_f,
        "rounds": len(found.rounds),
        "final_GPS": _shown(percent_gap(found.cost if found.feasible else None, lowest)),
        "violation": found.max_violation,
    }


def _run(printed: PaperRun, case: str | Path, mu: float) -> opfcore.Solution:
    print(f"{printed.label}, {printed.cone}, mu {mu:g}", file=sys.stderr)
    return opfcore.solve(case, cone=printed.cone, mu=mu, alpha=printed.alpha, bound="none")


def _setting(printed: PaperRun) -> Row:
    return {"cone": printed.cone, "mu": f"{printed.mu:g}", "alpha": f"{printed.alpha:g}"}


def _shown(percent: float | None) -> str | None:
    return None if percent is None else f"{percent:z.2f}"


@cache
def _bound(case: str, cone: ConeName) -> opfcore.Bound:
    return opfcore.bound(case, cone)


def own_file(printed: PaperRun, folder: Path | None) -> Path | None:
    """The file under `folder` that holds the paper's problem, known by name and SDP bound."""
    if folder is None or not printed.sdp_bound:
        return None
    stem = printed.label.removeprefix("nesta_").replace("_sad", "__sad").replace("_api", "__api")
    names = (f"nesta_case{stem}", f"pglib_opf_case{stem}")
    for file in (file for name in names for file in folder.rglob(f"{name}.m")):
        found = _bound(str(file), "sdp").bound
        if found and abs(found - printed.sdp_bound) <= max(0.01, 1e-5 * found):
            return file
    return None


if __name__ == "__main__":
    print(markdown_table(measure(Path(sys.argv[1]) if sys.argv[1:] else None)))
