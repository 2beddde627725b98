"""What a sweep or a run shows, in one sentence of plain words."""

from collections.abc import Sequence
from itertools import groupby

from opfcore.algorithms.rounds.extrapolation import not_dropped
from opfcore.report.notes import sentence
from opfcore.report.notes.saved import is_unchecked
from opfcore.report.numbers import gap_text, listed, money, weight
from opfcore.results import Bound, Point, Solution, Threshold
from opfcore.results.measures import percent_gap, saving
from opfcore.settings import CONE_LABELS
from opfcore.solvers.status import Status

_WHY_NO_POINT = ("round_without_values", "no_feasible_point")


def tight_ranges(
    points: Sequence[Point], threshold: Threshold | None = None
) -> list[tuple[float, float]]:
    """Find the ranges of mu in which one cone is tight, using the threshold's ends if known."""
    if threshold and threshold.tight_ranges:
        return list(threshold.tight_ranges)
    runs = [list(run) for tight, run in groupby(points, lambda point: point.tight) if tight]
    return [(run[0].mu, run[-1].mu) for run in runs]


def sweep_sentence(
    points: Sequence[Point],
    thresholds: Sequence[Threshold] = (),
    bounds: Sequence[Bound] = (),
    best_known_cost: float | None = None,
) -> str:
    if proof := next((b for b in bounds if b.status is Status.INFEASIBLE), None):
        return proof.message
    if not any(point.status.has_values for point in points):
        return f"No solve gave an answer. {points[0].message}" if points else "Nothing is solved."
    exact = {threshold.cone: threshold for threshold in thresholds}
    cones = list(dict.fromkeys(point.cone for point in points))
    lowest, highest = min(p.mu for p in points), max(p.mu for p in points)
    by_extent: dict[str, list[str]] = {}
    for cone in cones:
        own = sorted((point for point in points if point.cone == cone), key=lambda point: point.mu)
        ranges = tight_ranges(own, exact.get(cone))
        extent = _extent(ranges, lowest, highest) if ranges else ""
        by_extent.setdefault(extent, []).append(CONE_LABELS[cone])
    never = by_extent.pop("", [])
    tight: list[str] = []
    for extent, names in by_extent.items():
        verb = "" if tight else "is tight " if len(names) == 1 else "are tight "
        tight.append(f"{listed(names)} {verb}{extent}")
    failed = sum(not point.status.has_values for point in points)
    failures = f"; {failed} of {len(points)} solves failed" if failed else ""
    if not tight:
        # A point that is not tight can still happen to be feasible.
        verdict = "" if any(p.feasible for p in points) else " None of these points is feasible."
        return (
            f"No μ tried from {weight(lowest)} to {weight(highest)} makes {listed(never, 'or')} "
            f"tight in one round{failures}.{verdict}"
        )
    missing = f", but {listed(never)} nowhere in this range" if never else ""
    costs = [p.cost for p in points if p.tight and p.feasible and p.cost is not None]
    costs += [threshold.cost for threshold in thresholds if threshold.cost is not None]
    price = _price(min(costs), bounds, best_known_cost) if costs else ""
    text = f"{listed(tight)}{missing}{price}{failures}."
    return text[0].upper() + text[1:]


def pin_sentence(label: str, points: Sequence[Point], thresholds: Sequence[Threshold]) -> str:
    return f"Pinned ({label}): {sweep_sentence(points, thresholds)}"


def _extent(ranges: list[tuple[float, float]], lowest: float, highest: float) -> str:
    (first, end), more = ranges[0], " and again later" if len(ranges) > 1 else ""
    if end >= highest:
        return "over the whole range" if first <= lowest else f"from μ = {weight(first)}"
    if first == end:
        return f"at μ = {weight(first)}{more}"
    return f"from μ = {weight(first)} to {weight(end)}{more}"


def _price(cost: float, bounds: Sequence[Bound], best_known: float | None) -> str:
    text = f"; the cheapest feasible point found this way costs {money(cost)}"
    proven = max((bound.bound for bound in bounds if bound.bound is not None), default=None)
    if best_known is not None and best_known > 0:
        excess = 100 * saving(cost, best_known)
        if abs(excess) <= 0.01:
            return f"{text}, within 0.01% of the best known"
        return (
            f"{text}, {gap_text(abs(excess))} {'above' if excess > 0 else 'below'} the best known"
        )
    if proven is None:
        return text
    return f"{text}, at a gap of {gap_text(max(percent_gap(cost, proven) or 0, 0))}"


def solution_sentence(solution: Solution) -> str:
    count = len(solution.rounds)
    rounds = f"{count} round{'s' * (count != 1)}"
    if not solution.feasible or solution.cost is None:
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED) and solution.notes:
            repaired = any(note.code == "repaired" for note in solution.reasons)
            return " ".join(solution.notes[-2 if repaired else -1 :])
        reasons = [sentence(note) for note in solution.reasons if note.code in _WHY_NO_POINT]
        return " ".join([f"{rounds} gave no feasible point.", *reasons])
    lost = bool(solution.rounds) and not not_dropped(solution.rounds)[-1].feasible
    if solution.best_round is None:
        text = f"The result is a feasible point that no round gave, at {money(solution.cost)}"
    elif not lost:
        text = f"Round {solution.k_f} is the first feasible one; after {rounds} the cost is "
        text += money(solution.cost)
    else:
        text = f"The result is round {solution.best_round} of {count}, at {money(solution.cost)}"
    if solution.gap_percent is None or solution.bound_cone is None:
        return f"{text}, with no lower bound to prove how good that is."
    claims = "suggests, without proof," if is_unchecked(solution) else "proves"
    source = f"{CONE_LABELS[solution.bound_cone]} bound" + " with cuts" * solution.bound_cuts
    text += f", and the {source} {claims} that no feasible point "
    text += f"is more than {gap_text(solution.gap_percent).removeprefix('under ')} cheaper."
    if lost and not solution.automatic:
        text += " The last rounds were not feasible: they need a larger μ."
    elif solution.stopped not in ("converged", "paper_rule"):
        text += f" The run had not converged ({solution.stopped.replace('_', ' ')})."
    return text
