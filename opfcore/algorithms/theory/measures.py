"""Every quantity that the paper's theorems speak of, at one start point."""

from collections.abc import Callable
from dataclasses import dataclass

from opfcore.algorithms.mu.least_alpha import lowest_eigenvalue
from opfcore.algorithms.theory.distance import Projection, least_distance, project
from opfcore.algorithms.theory.dual_cone import DualConeTest, dual_cone_test
from opfcore.algorithms.theory.independence import active_set
from opfcore.algorithms.theory.jacobians import jacobians
from opfcore.algorithms.theory.sensitivity import sensitivity
from opfcore.formulation.penalty import penalty_matrix
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import ActiveSet
from opfcore.settings import FEASIBILITY_TOLERANCE, Settings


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
