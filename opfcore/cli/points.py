"""Tables of penalized solves. Status, tightness and feasibility each keep their own column."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from opfcore.cli.output import ABSENT, money, print_sentences, print_table, small, yes_no
from opfcore.settings import CONE_LABELS

if TYPE_CHECKING:
    from opfcore.results import Point


def _cost(point: "Point") -> str:
    if point.cost is None:
        return ABSENT
    return money(point.cost) if point.feasible else f"({money(point.cost)})"


def _verdict(point: "Point", fact: bool) -> str:
    return yes_no(fact) if point.status.has_values else ABSENT


_COLUMNS: dict[str, Callable[["Point"], str]] = {
    "Cone": lambda point: CONE_LABELS[point.cone],
    "mu": lambda point: f"{point.mu:.7g}",
    "Status": lambda point: point.status,
    "Tight": lambda point: _verdict(point, point.tight),
    "Rank gap": lambda point: small(point.rank_gap),
    "Feasible": lambda point: _verdict(point, point.feasible),
    "Violation": lambda point: small(point.max_violation),
    "Cost $/h": _cost,
    "Method": lambda point: point.method + "+refined" * (point.refined and point.method == "conic"),
}


def print_points(points: Sequence["Point"], title: str, *, rounds: bool = False) -> None:
    rows = [[column(point) for column in _COLUMNS.values()] for point in points]
    if rounds:
        print_table(["Round", *_COLUMNS], ([k, *row] for k, row in enumerate(rows, 1)), title)
    else:
        print_table(list(_COLUMNS), rows, title)
    if any(point.cost is not None and not point.feasible for point in points):
        print_sentences(["A cost in brackets is the relaxation's: that point is not a solution."])
