"""Every quantity that the paper's theorems speak of, at one start point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from opfcore.algorithms.mu.least_alpha import least_alpha, lowest_eigenvalue, penalty_margin
from opfcore.algorithms.theory.distance import Projection, least_distance, project
from opfcore.algorithms.theory.independence import active_set
from opfcore.algorithms.theory.jacobians import jacobians
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import ActiveSet
from opfcore.settings import FEASIBILITY_TOLERANCE, Settings


@dataclass(frozen=True)
class DualConeTest:
    """Whether M, or M - I, lies in the interior of one dual cone."""

    inside: bool
    margin: float
    """The largest multiple of I that can be taken away before the matrix leaves the cone."""
    smallest_alpha: float
    """The matrix lies inside for every larger alpha, and for no other."""


def dual_cone_test(
    network: Network, cone: str, alpha: float, eta: float, less: float = 0.0
) -> DualConeTest:
    """Test whether M - `less` I lies inside the dual cone."""
    margin = penalty_margin(network, cone, alpha, eta, less)
    return DualConeTest(margin > 0, margin, least_alpha(network, cone, eta, less))


@dataclass(frozen=True, eq=False)
class Measures:
    """The theorems' quantities. What depends on delta is measured at both of its bounds."""

    max_violation: float
    sensitivity: float
    penalty: DualConeTest
    penalty_less_identity: DualConeTest
    penalty_norm: float
    projection: Projection | None
    reached: ActiveSet
    narrow: ActiveSet
    """The active set at delta's lower bound. It is within the true one, so sigma is no smaller."""
    wide: ActiveSet | None
    """The active set at delta's upper bound. It holds the true one, so sigma is no larger."""

    @property
    def feasible(self) -> bool:
        return self.max_violation <= FEASIBILITY_TOLERANCE


def measure(
    network: Network,
    cone: str,
    settings: Settings,
    start: OperatingPoint,
    on_progress: Callable[[Note], object],
) -> Measures:
    alpha, eta = settings.alpha, settings.eta
    on_progress(note("projecting_start", flat=False))
    projection = project(network, start, settings)
    on_progress(note("testing_independence"))
    matrix, slopes = penalty_matrix(network, alpha, eta), jacobians(network, start)
    if projection and projection.nearest:
        least = projection.distance
    else:
        least = least_distance(slopes, lowest_eigenvalue(matrix))
    distances = {0.0, least, projection.distance if projection else least}
    active = {distance: active_set(network, slopes, distance) for distance in distances}
    on_progress(note("testing_penalty_matrix"))
    return Measures(
        max_violation=max_violation(network, start),
        sensitivity=sensitivity(network),
        penalty=dual_cone_test(network, cone, alpha, eta),
        penalty_less_identity=dual_cone_test(network, cone, alpha, eta, less=1.0),
        penalty_norm=-lowest_eigenvalue(-matrix),
        projection=projection,
        reached=active[0.0],
        narrow=active[least],
        wide=active[projection.distance] if projection else None,
    )


def sensitivity(network: Network) -> float:
    """Return P of Definition 1, which bounds how fast the constraints' Jacobian changes.

    The 1-norm of a branch's four 2x2 flow matrices is taken as the largest column sum. Each has
    one entry on its diagonal, and |y| / (2 tap) in both places off it.
    """
    buses, branches = network.buses, network.branches
    series, ratio = branches.admittance, abs(branches.tap)
    both_ends = 1 + ratio**-2.0
    flow_norms = (abs(series.real) + abs(series.imag)) * both_ends + 2 * abs(series) / ratio
    per_branch = 2 + abs(branches.charging) / 2 * both_ends + np.sqrt(2) * flow_norms
    return float(2 * len(buses) + np.linalg.norm(buses.shunt) + per_branch.sum())
