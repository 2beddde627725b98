"""Tables of penalized solves. Status, tightness and feasibility each keep their own column."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from opfcore.algorithms.rounds.extrapolation import is_dropped
from opfcore.report.facts import left_out_sentence
from opfcore.report.terminal.blocks import Block, Sentences, Table
from opfcore.report.terminal.numbers import ABSENT, money, number, small, yes_no
from opfcore.results import Batch, Point, Sweep
from opfcore.settings import CONE_LABELS
from opfcore.units import units


def _cost(point: Point) -> str:
    if point.cost is None:
        return ABSENT
    return money(point.cost) if point.feasible else f"({money(point.cost)})"


def _verdict(point: Point, fact: bool) -> str:
    return yes_no(fact) if point.status.has_values else ABSENT


_COLUMNS: dict[str, Callable[[Point], str]] = {
    "Cone": lambda point: CONE_LABELS[point.cone],
    "mu": lambda point: f"{point.mu:.7g}",
    "Status": lambda point: point.status,
    "Tight": lambda point: _verdict(point, point.tight),
    "Rank gap": lambda point: small(point.rank_gap),
    "Feasible": lambda point: _verdict(point, point.feasible),
    "Violation": lambda point: small(point.max_violation),
    "Cost": _cost,
    "Method": lambda point: point.method + "+refined" * (point.refined and point.method == "conic"),
}


def points_text(points: Sequence[Point], title: str, *, rounds: bool = False) -> Iterator[Block]:
    rows = [[column(point) for column in _COLUMNS.values()] for point in points]
    headings = [f"{units().name} {units().cost}" if name == "Cost" else name for name in _COLUMNS]
    if rounds:
        names = [f"{k} (dropped)" if is_dropped(p) else k for k, p in enumerate(points, 1)]
        named = [[name, *row] for name, row in zip(names, rows, strict=True)]
        yield Table(["Round", *headings], named, title)
    else:
        yield Table(headings, rows, title)
    if any(point.cost is not None and not point.feasible for point in points):
        yield Sentences(["A cost in brackets is the relaxation's: that point is not a solution."])
    if not rounds and points and points[0].left_out:
        yield Sentences([left_out_sentence(points[0].left_out)])


def sweep_text(name: str, found: Sweep) -> Iterator[Block]:
    title = f"{name}, alpha {found.settings['alpha']:g}, {found.settings['penalty']} penalty"
    return points_text(found.points, title)


def failures(points: Sequence[Point]) -> Iterator[str]:
    """Yield each reason why points have no values, with the number of those points."""
    messages = [point.message for point in points if not point.status.has_values]
    for message in dict.fromkeys(messages):
        yield f"No values at {messages.count(message)} of {len(points)} points: {message}"


def batch_text(found: Batch, output: str) -> Iterator[Block]:
    rows = []
    for (case, alpha, cone), group in groupby(found.points, lambda p: (p.case, p.alpha, p.cone)):
        points = list(group)
        feasible = [point for point in points if point.feasible]
        best = min(feasible, key=lambda point: point.cost or 0.0, default=None)
        optimal, tight = sum(p.status == "optimal" for p in points), sum(p.tight for p in points)
        counts = len(points), optimal, tight, len(feasible)
        cheapest = (ABSENT, ABSENT)
        if best:  # of several cases, only some may have costs
            cheapest = f"{money(best.cost)} {units(best).cost}", number(best.mu, ".5g")
        rows.append((case, f"{alpha:g}", CONE_LABELS[cone], *counts, *cheapest))
    headings = "Case,alpha,Cone,Points,Optimal,Tight,Feasible,Best feasible,at mu"
    yield Table(headings.split(","), rows)
    solved = len(found.points) - found.resumed
    yield Sentences([f"{solved} points solved and {found.resumed} found in '{output}'."])
