"""A cost axis on which the lower bounds and the cheapest feasible points can be told apart."""

from collections.abc import Sequence

from opfcore.plots.sweep.curve import Curve
from opfcore.results import Bound

_HEADROOM = 0.3
_WORTH_CUTTING = 2.5
"""Both as multiples of the span that matters."""
_LEAST_SPAN = 1e-4
"""As a share of the cost. Below it the solver's noise would fill the axis."""


def near_costs(
    curves: Sequence[Curve], bounds: Sequence[Bound], best_known_cost: float | None
) -> tuple[float, float] | None:
    """Return the axis's ends, or None where all costs fit as they are."""
    costs = [point.cost for curve in curves for point in curve.points if point.cost is not None]
    cheapest = [cost for cost in map(_cheapest_tight, curves) if cost is not None]
    levels = [x for x in (best_known_cost, *(each.bound for each in bounds)) if x is not None]
    if not cheapest or not bounds:
        return None
    low, high = min(costs + levels + cheapest), max(cheapest + levels)
    span = max(high - low, _LEAST_SPAN * abs(high))
    if not span or max(costs) - low < _WORTH_CUTTING * span:
        return None
    return low - 0.08 * span, high + _HEADROOM * span


def _cheapest_tight(curve: Curve) -> float | None:
    costs = [point.cost for point in curve.points if point.tight]
    costs.append(curve.threshold.cost if curve.threshold else None)
    return min((cost for cost in costs if cost is not None), default=None)
