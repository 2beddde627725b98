"""A relaxation in the form that our own SDP solver takes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from opfcore.arrays import Floats
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers
from opfcore.models import MODELS
from opfcore.network.model import Network
from opfcore.relaxation.cones.interface import CONE_BY_NAME
from opfcore.relaxation.cones.lifting import Lifting
from opfcore.relaxation.cones.shared_entries import SharedLifting
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.relaxation.solution import Relaxed
from opfcore.solvers.sdp.predictor_corrector import Measured
from opfcore.solvers.sdp.solve import SdpSolver


@dataclass(frozen=True, eq=False)
class Progress:
    """How far a running solve has come. The values are in the units of its objective."""

    value: float
    dual_value: float
    duality_gap: float
    violation: float
    multipliers: Callable[[], Multipliers]


EarlyStop = Callable[[Progress], bool]
"""Says after each iteration whether the caller has what it needs."""


class OwnRelaxation(ConicRelaxation):
    """A relaxation for our own solver. Its semidefinite blocks are in `blocks`, not `program`."""

    def __init__(self, formulation: Formulation, cone: str, penalized: bool = False) -> None:
        super().__init__(formulation, cone, penalized)
        shared = self._lifting
        self.blocks = shared.matrix_blocks if isinstance(shared, SharedLifting) else ()
        self._solver = SdpSolver(self.blocks)

    def solve_own(self, objective: Objective, stop: EarlyStop | None) -> Relaxed:
        if stop is None:
            return self.solve_with(objective, lambda program, _: self._solver.solve(program))
        (program, constant), scale = self.program(objective), objective.scale

        def is_enough(now: Measured, duals: Callable[[], Floats]) -> bool:
            progress = Progress(
                value=constant + scale * now.objective,
                dual_value=constant + scale * now.dual_objective,
                duality_gap=scale * now.complementarity,
                violation=now.primal_residual,
                multipliers=lambda: self.multipliers(program, scale * duals()),
            )
            return stop(progress)

        return self.solve_with(objective, lambda given, _: self._solver.solve(given, is_enough))

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        if not MODELS[cone].semidefinite:
            return super()._lift(cone, penalized)
        return _shared_lifting(self._formulation.network, cone, penalized)


@lru_cache(maxsize=2)
def _shared_lifting(network: Network, cone: str, penalized: bool) -> SharedLifting:
    return SharedLifting(network, penalized, CONE_BY_NAME[cone].decomposition(network))
