"""A relaxation without penalty, for our own solver of Hermitian blocks."""

from functools import lru_cache

from opfcore.arrays import Sparse
from opfcore.models import MODELS, Can
from opfcore.network.model import Network
from opfcore.network.ties import ties_of
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.relaxation.formulation import Formulation, Objective
from opfcore.relaxation.lifted_matrix import Relaxed
from opfcore.relaxation.lifting import Lifting
from opfcore.relaxation.shared_entries import SharedLifting
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.hermitian.solve import solve_with_blocks
from opfcore.solvers.status import Status

_FROM_BUSES = 40
"""Below this, Clarabel is as fast."""


def own_solution(
    formulation: Formulation, cone: str, objective: Objective, solver: str
) -> Relaxed | None:
    """None where the conic solver is the better choice, or has to take over."""
    network = formulation.network
    suits = Can.SHARE_ENTRIES in MODELS[cone].can and len(network.buses) >= _FROM_BUSES
    if not suits or solver != DEFAULT_SOLVER or ties_of(network):
        return None
    relaxation = SharedRelaxation(formulation, cone)
    found = relaxation.solve_with(
        objective, lambda program, _: solve_with_blocks(program, relaxation.blocks)
    )
    return None if found.status is Status.FAILED else found


class SharedRelaxation(ConicRelaxation):
    """Its `program` lacks the cone, which `blocks` states."""

    def __init__(self, formulation: Formulation, cone: str) -> None:
        super().__init__(formulation, cone, penalized=False)
        self.blocks = _lifting(formulation.network, cone).matrix_blocks

    @property
    def to_z(self) -> Sparse:
        """The variables of the last `program` to z."""
        assert self._built is not None
        return self._built[2]

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        return _lifting(self._formulation.network, cone)


@lru_cache(maxsize=2)
def _lifting(network: Network, cone: str) -> SharedLifting:
    return SharedLifting(network, MODELS[cone].implementation().cover(network))
