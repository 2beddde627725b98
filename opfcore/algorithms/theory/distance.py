"""The feasibility distance delta of the paper's Definition 4, from above and from below."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from opfcore.algorithms.theory.jacobians import Jacobians
from opfcore.arrays import Floats, Sparse
from opfcore.certificates.tightness import inside_dual_cone
from opfcore.formulation.opf import formulate
from opfcore.formulation.penalty import penalized, penalty_matrix
from opfcore.network.equations import branch_flows
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Cost, Network, OperatingPoint
from opfcore.nonlinear.local_solve import KktPoint
from opfcore.nonlinear.rescaled import local_solver
from opfcore.settings import FEASIBILITY_TOLERANCE, Settings


@dataclass(frozen=True, eq=False)
class Projection:
    """A projection of the start: a feasible point that is locally nearest to it."""

    point: OperatingPoint
    distance: float
    """An upper bound on delta."""
    nearest: bool
    """Whether the SDP certificate proves that no feasible point anywhere is nearer."""


def distance_between(
    network: Network, matrix: Sparse, one: OperatingPoint, other: OperatingPoint
) -> float:
    """Return the distance: of voltages in the norm of `matrix`, and Euclidean for the rest."""
    step = one.voltage - other.voltage
    flows = np.subtract(branch_flows(network, one.voltage), branch_flows(network, other.voltage))
    square = np.vdot(step, matrix @ step).real + (abs(flows) ** 2).sum()
    return float(np.sqrt(square + ((one.dispatch - other.dispatch) ** 2).sum()))


def project(network: Network, start: OperatingPoint, settings: Settings) -> Projection | None:
    """Minimize the full penalty with no cost beside it. None if no feasible point turns up."""
    if max_violation(network, start) <= FEASIBILITY_TOLERANCE:
        return Projection(start, 0.0, nearest=True)
    zeros, none = np.zeros(len(start.dispatch)), np.zeros(0)
    no_cost = Cost(0.0, zeros, zeros, none.astype(int), none, none)
    costless = formulate(replace(network, cost=no_cost))
    objective = penalized(costless, replace(settings, penalty="full"), 1.0, start)
    solver = local_solver(costless, penalizes_flows=True)
    matrix = penalty_matrix(network, settings.alpha, settings.eta)

    def measured(kkt: KktPoint | None) -> Projection | None:
        if kkt is None or max_violation(network, kkt.state) > FEASIBILITY_TOLERANCE:
            return None
        distance = distance_between(network, matrix, kkt.state, start)
        return Projection(kkt.state, distance, inside_dual_cone("sdp", kkt.dual_matrix))

    first = measured(solver.from_scratch(objective))
    if first and first.nearest:
        return first
    found = filter(None, [first, measured(solver.from_point(objective, start))])
    return min(found, key=lambda projection: projection.distance, default=None)


def least_distance(jacobians: Jacobians, lowest_eigenvalue: float) -> float:
    """Return a lower bound on delta: no shorter step can mend what the start violates.

    Each violated limit gives one, and so does the power mismatch taken along its own direction.
    `lowest_eigenvalue` is that of M, in whose norm a step may be shorter than in the Euclidean.
    """
    steps = [
        _step_to_close(np.maximum(part.excess, 0), part.slope, part.curvature)
        for part in jacobians.limits
    ]
    active, reactive = jacobians.equalities[:2]
    mismatch = np.concatenate([active.value, reactive.value])
    slope = np.linalg.norm(mismatch @ sparse.vstack([active.jacobian, reactive.jacobian]))
    curvature = abs(active.value) * active.curvature + abs(reactive.value) * reactive.curvature
    steps.append(_step_to_close(np.array([mismatch @ mismatch]), float(slope), curvature.max()))
    return float(np.concatenate(steps).max() * np.sqrt(np.clip(lowest_eigenvalue, 0, 1)))


def _step_to_close(excess: Floats, slope: Floats | float, curvature: Floats | float) -> Floats:
    """Return the d at which `slope * d + curvature * d**2` is `excess`, or 0 if it never is."""
    divisor = slope + np.sqrt(slope**2 + 4 * curvature * excess)
    steps: Floats = np.divide(2 * excess, divisor, out=np.zeros(len(excess)), where=divisor > 0)
    return steps
