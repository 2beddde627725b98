"""Relaxations for our own solver of Hermitian blocks, and when it is the faster one."""

from functools import lru_cache

from opfcore.arrays import Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.models import MODELS, Can
from opfcore.network.model import Network
from opfcore.network.zero_impedance import zero_impedance_groups
from opfcore.relaxation.cones.lifting import Lifting
from opfcore.relaxation.cones.shared_entries import SharedLifting
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.relaxation.solution import Relaxed
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.sdp.solve import BlockSolver
from opfcore.solvers.status import Status

_FROM_BUSES = 40
"""Below this, Clarabel is as fast. With a penalty, warm starts halve that size."""
_RETRIED_UP_TO = 3500
"""Above this many buses a nearly converged solve is kept: Clarabel would take far longer."""
_MOST_FAILURES = 2


def suits_own_solver(network: Network, cone: str, solver: str, penalized: bool) -> bool:
    able = (Can.SOLVE_PENALIZED if penalized else Can.SOLVE_BOUND) in MODELS[cone].can
    large = len(network.buses) >= (_FROM_BUSES // 2 if penalized else _FROM_BUSES)
    return able and large and solver == DEFAULT_SOLVER and not zero_impedance_groups(network)


class OwnRelaxation(ConicRelaxation):
    """Its `program` lacks the semidefinite blocks, which are in `blocks`."""

    def __init__(self, formulation: Formulation, cone: str, penalized: bool = False) -> None:
        super().__init__(formulation, cone, penalized)
        self.blocks = (
            self._lifting.matrix_blocks if isinstance(self._lifting, SharedLifting) else ()
        )
        self._solver, self._failures = BlockSolver(self.blocks), 0

    def attempt(self, objective: Objective) -> Relaxed | None:
        """None where the conic solver has to take over."""
        if self._failures >= _MOST_FAILURES:
            return None
        found = self.solve_with(objective, lambda program, _: self._solver.solve(program))
        can_retry = len(self._formulation.network.buses) <= _RETRIED_UP_TO
        failed = found.status is Status.FAILED or (found.status is Status.INACCURATE and can_retry)
        self._failures = self._failures + 1 if failed else 0
        return None if self._failures else found

    @property
    def to_z(self) -> Sparse:
        """The variables of the last `program` to z."""
        assert self._built is not None
        return self._built[2]

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        if not MODELS[cone].semidefinite:
            return super()._lift(cone, penalized)
        return _shared_lifting(self._formulation.network, cone, penalized)


@lru_cache(maxsize=2)
def _shared_lifting(network: Network, cone: str, penalized: bool) -> SharedLifting:
    return SharedLifting(network, penalized, MODELS[cone].implementation().cover(network))
