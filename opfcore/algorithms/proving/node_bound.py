"""The lower bound of one part: the SDP with the cuts of its box."""

from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.certificates.dual_bound import checked_bound, weighted
from opfcore.certificates.proof import DualCertificate
from opfcore.formulation.opf import Formulation
from opfcore.formulation.rows import Multipliers
from opfcore.relaxation.own_solver import OwnRelaxation
from opfcore.solvers.control import seconds_left
from opfcore.solvers.sdp.predictor_corrector import Iterate, PathFollower
from opfcore.solvers.sdp.program import matrix_program, row_duals

_MAX_ITERATIONS = 80
_OF_THE_GAP = 2e-3
"""The solve ends when it could raise the bound by no more than this share of the gap."""
_FINEST = 1e-8
_FEASIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class NodeBound:
    value: float
    """Checked. Infinity for a part that is empty."""
    witness: DualCertificate | None
    z: Floats | None = None
    """The relaxation's solution, where it is still needed."""


def witnessed(formulation: Formulation, multipliers: Multipliers) -> NodeBound:
    """The more that these multipliers show: that the part is empty, or a bound on its cost."""
    empty = checked_bound(formulation, multipliers, weighted(formulation.cost, 0.0))
    if empty.is_positive:
        return NodeBound(np.inf, DualCertificate(multipliers, 0.0, empty.shift))
    checked = checked_bound(formulation, multipliers)
    if not np.isfinite(checked.value):
        return NodeBound(-np.inf, None)
    return NodeBound(checked.value, DualCertificate(multipliers, 1.0, checked.shift))


def part_bound(formulation: Formulation, cutoff: float) -> NodeBound:
    """It stops as soon as the bound passes the cutoff."""
    relaxation, scale = OwnRelaxation(formulation, "sdp"), formulation.cost.scale
    program, constant = relaxation.program(formulation.cost)
    path = PathFollower(matrix_program(program, relaxation.blocks))

    def shown_at(at: Iterate) -> NodeBound:
        duals = row_duals(program, at.equality_duals, at.duals)
        return witnessed(formulation, relaxation.multipliers(program, scale * duals))

    at = path.cold_start()
    for _ in range(_MAX_ITERATIONS):
        if not seconds_left() or (following := path.step(at, program.linear)) is None:
            break
        at, errors = following, path.errors(following, program.linear)
        cost, dual = (constant + scale * x for x in (errors.objective, errors.dual_objective))
        # On an empty part the dual objective runs away from the primal one.
        if dual > min(cutoff, cost + abs(cost) + scale) and (found := shown_at(at)).value >= cutoff:
            return found
        gap = _OF_THE_GAP * (min(cutoff, cost + 0.01 * abs(cost)) - cost)
        if errors.primal < _FEASIBLE and scale * errors.complementarity < max(
            gap, _FINEST * abs(cost)
        ):
            break
    z = relaxation.to_z @ at.x
    return replace(shown_at(at), z=z if np.isfinite(z).all() else None)
