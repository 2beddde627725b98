"""One penalized solve on a page: its three facts, and its row in a table."""

from typing import Any

from opfcore.dashboard import show
from opfcore.report.numbers import money
from opfcore.results import Point, Solution
from opfcore.settings import CONE_LABELS, FEASIBILITY_TOLERANCE, RANK_TOLERANCE
from opfcore.solvers.status import Status

POINT_FORMATS = {
    "μ": "%.5g",
    "Cost ($/h)": "%.2f",
    "Rank gap (p.u.²)": "%.2e",
    "Violation (p.u.)": "%.2e",
    "Time (s)": "%.3f",
}


def three_facts(point: Point | Solution) -> list[show.Fact]:
    """Status, tightness and AC feasibility, which are never to be merged into one verdict."""
    refined = " The point was refined on the KKT conditions." if point.refined else ""
    status = show.Fact(
        "Solver",
        str(point.status),
        f"What the solver said.{refined}",
        "" if point.status is Status.OPTIMAL else "bad",
    )
    if point.rank_gap is None or point.max_violation is None:
        return [status]
    tight = show.Fact(
        "Tight",
        "yes" if point.tight else f"no: {point.rank_gap:.2g}",
        f"The rank gap tr(W − vv*) is {point.rank_gap:.3g}; tight is below {RANK_TOLERANCE:g}.",
        "good" if point.tight else "bad",
    )
    feasible = show.Fact(
        "AC feasible",
        "yes" if point.feasible else f"no: {point.max_violation:.2g} p.u.",
        f"The AC equations and limits are violated by at most {point.max_violation:.3g} p.u.; "
        f"feasible is below {FEASIBILITY_TOLERANCE:g}.",
        "good" if point.feasible else "bad",
    )
    return [status, tight, feasible]


def cost_note(point: Point) -> str:
    if point.cost is None:
        return ""
    if not point.feasible:
        return f"Relaxed cost {money(point.cost)}: no solution"
    return f"Cost {money(point.cost)}" + point.refined * ", refined point"


def point_row(point: Point) -> dict[str, Any]:
    return {
        "Cone": CONE_LABELS[point.cone],
        "μ": point.mu,
        "α": point.alpha,
        "Status": str(point.status),
        "Tight": point.tight,
        "AC feasible": point.feasible,
        "Cost ($/h)": point.cost,
        "Rank gap (p.u.²)": point.rank_gap,
        "Violation (p.u.)": point.max_violation,
        "Method": point.method + (", refined" if point.refined else ""),
        "Time (s)": point.seconds,
    }
