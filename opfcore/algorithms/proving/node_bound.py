"""The lower bound of one node: the SDP with the cuts of its box."""

from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.certificates.dual_bound import checked_bound, weighted
from opfcore.certificates.proof import DualCertificate
from opfcore.formulation.opf import Formulation
from opfcore.formulation.rows import Multipliers
from opfcore.relaxation.own_solver import Progress
from opfcore.relaxation.solve import solve_relaxation
from opfcore.solvers.control import Interrupted

_OF_THE_GAP = 2e-3
"""The solve ends when it could raise the bound by no more than this share of the gap."""
_FINEST = 1e-8
_FEASIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class NodeBound:
    value: float
    """The checked bound. It is infinite for a node that is empty."""
    certificate: DualCertificate | None
    z: Floats | None = None
    """The relaxation's solution, where it is still needed."""


UNSOLVED = NodeBound(-np.inf, None)


def certified(formulation: Formulation, multipliers: Multipliers) -> NodeBound:
    """Return what these multipliers prove: that the node is empty, or else a bound."""
    empty = checked_bound(formulation, multipliers, weighted(formulation.cost, 0.0))
    if empty.is_positive:
        return NodeBound(np.inf, DualCertificate(multipliers, 0.0, empty.shift))
    checked = checked_bound(formulation, multipliers)
    if not np.isfinite(checked.value):
        return UNSOLVED
    return NodeBound(checked.value, DualCertificate(multipliers, 1.0, checked.shift))


def node_bound(formulation: Formulation, cutoff: float) -> NodeBound:
    """Solve a node's relaxation, but only until its bound reaches the cutoff or hardly rises."""
    pruned: NodeBound | None = None

    def is_enough(now: Progress) -> bool:
        nonlocal pruned
        cost = now.value
        # On an empty node the dual objective runs away from the primal one.
        if now.dual_value > min(cutoff, cost + abs(cost) + formulation.cost.scale):
            shown = certified(formulation, now.multipliers())
            if shown.value >= cutoff:
                pruned = shown
                return True
        accuracy = _OF_THE_GAP * (min(cutoff, cost + 0.01 * abs(cost)) - cost)
        return now.violation < _FEASIBLE and now.duality_gap < max(accuracy, _FINEST * abs(cost))

    try:
        found = solve_relaxation(formulation, "sdp", formulation.cost, stop=is_enough)
    except Interrupted:
        raise KeyboardInterrupt from None  # the search keeps only whole steps
    if pruned or found.multipliers is None:
        return pruned or UNSOLVED
    return replace(certified(formulation, found.multipliers), z=found.z)
