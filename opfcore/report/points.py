"""One penalized solve as a row of a table."""

from typing import Any

from opfcore.results import Point
from opfcore.settings import CONE_LABELS
from opfcore.units import units

POINT_FORMATS = {
    "μ": "%.5g",
    "Rank gap (p.u.²)": "%.2e",
    "Violation (p.u.)": "%.2e",
    "Time (s)": "%.3f",
}


def point_row(point: Point) -> dict[str, Any]:
    return {
        "Cone": CONE_LABELS[point.cone],
        "μ": point.mu,
        "α": point.alpha,
        "Status": str(point.status),
        "Tight": point.tight,
        "AC feasible": point.feasible,
        units().title: point.cost,
        "Rank gap (p.u.²)": point.rank_gap,
        "Violation (p.u.)": point.max_violation,
        "Method": point.method + (", refined" if point.refined else ""),
        "Time (s)": point.seconds,
    }
