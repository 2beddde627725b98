"""Other solutions of a relaxation that are as cheap as the one that the solver returned.

Where reactive power is free, a relaxation can invent more or less of it at the same cost. A tiny
price on all reactive output, of either sign, picks the two ends of that range.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from opfcore.algorithms.bounds.lower_bound import lower_bound
from opfcore.formulation.opf import typical_price
from opfcore.network.model import Network
from opfcore.results import Bound
from opfcore.results.measures import LEAST_GAP_PERCENT, percent_gap

_NUDGE = 1e-5
"""The tiny price on reactive output, as a share of a typical marginal cost."""


def nudged_solutions(network: Network, cone: str, solver: str, cuts: bool) -> tuple[Bound, ...]:
    """Solve the relaxation with each sign of the tiny price. Their bounds mean nothing."""
    on_reactive = np.repeat([0, _NUDGE * typical_price(network)], len(network.generators))
    costs = (replace(network.cost, linear=network.cost.linear + s * on_reactive) for s in (1, -1))
    return tuple(lower_bound(replace(network, cost=cost), cone, solver, cuts) for cost in costs)


def as_cheap_as(network: Network, result: Bound, nudged: Sequence[Bound]) -> list[Bound]:
    """Keep the nudged solutions that cost what `result` costs, and give them its bound."""
    if result.state is None:
        return []
    cost = network.cost(result.state.dispatch)
    return [
        replace(other, bound=result.bound)
        for other in nudged
        if other.state is not None
        and other.status is result.status
        and abs(percent_gap(network.cost(other.state.dispatch), cost) or 0) <= LEAST_GAP_PERCENT
    ]
