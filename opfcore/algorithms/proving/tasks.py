"""The independent solves of a search, as tasks for an executor."""

import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from opfcore.algorithms.bounds.checked_solve import checked_solve, equal_prices
from opfcore.algorithms.proving.bound_tightening import Tightened, Tightener
from opfcore.algorithms.proving.node_bound import NodeBound, certified, node_bound
from opfcore.algorithms.sizes import has_time_for
from opfcore.arrays import Bools, Floats
from opfcore.certificates.proof import formulation_of_proofs
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox, within
from opfcore.formulation.opf import formulate
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.equations import equations_of
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.nonlinear.local_solve import KktPoint, LocalSolver
from opfcore.nonlinear.rescaled import local_solver
from opfcore.relaxation.solution import LiftedMatrix, voltages_of
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.control import Interrupted, seconds_left, time_limited


@dataclass(frozen=True, eq=False)
class BoundRoot:
    """Bound the root by the SDP without cuts, as `opfcore.bound` does. It gives a `NodeBound`."""


@dataclass(frozen=True, eq=False)
class BoundNode:
    """Bound the node with this box. It gives a `NodeBound`."""

    box: FlowBox


@dataclass(frozen=True, eq=False)
class SeekPoint:
    """Solve locally from a relaxed solution. It gives a `KktPoint`, or None."""

    z: Floats


@dataclass(frozen=True, eq=False)
class TightenFlow:
    """Tighten one flow. It gives a `Tightened` for each of its two limits."""

    node: int
    box: FlowBox
    flow: int
    expected_move: float


Task: TypeAlias = BoundRoot | BoundNode | SeekPoint | TightenFlow


def has_time_to_solve(network: Network) -> bool:
    """Say whether there is time to set up an SDP, which cannot be stopped."""
    return has_time_for(network, "sdp", penalized=False)


class Worker:
    """The job of one run. It holds the case, not the network, so each process finds its caches."""

    def __init__(self, case: Case, cutoff: float, watched: Bools, seconds: float) -> None:
        self._case, self._cutoff, self._watched, self._seconds = case, cutoff, watched, seconds
        self._began: float | None = None
        self._tightener: tuple[int, Tightener] | None = None

    def __call__(self, numbered: tuple[int, Task]) -> Any:
        # Clocks differ between machines, so each worker counts from its first task.
        self._began = self._began or time.monotonic()
        with time_limited(self._seconds - (time.monotonic() - self._began)):
            return self._solve(network_of(self._case), numbered[1])

    def _solve(self, network: Network, task: Task) -> Any:
        """Do one task. Return None where no time is left to begin."""
        if not has_time_to_solve(network):
            return None
        whole = formulation_of_proofs(network)
        match task:
            case BoundRoot():
                return _root_bound(network)
            case BoundNode(box):
                return node_bound(within(whole, box), self._cutoff)
            case SeekPoint(z):
                return _local_optimum(network, z)
            case TightenFlow():
                return self._tighten(network, task)

    def _tighten(self, network: Network, task: TightenFlow) -> list[Tightened]:
        if self._tightener is None or self._tightener[0] != task.node:
            whole = formulation_of_proofs(network)
            self._tightener = task.node, Tightener(whole, task.box, self._cutoff, self._watched)
        tightener = self._tightener[1]
        if not seconds_left():
            return []
        return [tightener.tighten(task.flow, side, task.expected_move) for side in (LOWER, UPPER)]


def _root_bound(network: Network) -> NodeBound:
    solved = checked_solve(formulate(network), "sdp", DEFAULT_SOLVER)
    # Equal prices show more where the solve was cut short, or the cheapest point costs nothing.
    tried = [solved.found.multipliers, *equal_prices(formulate(network))]
    bounds = [certified(formulation_of_proofs(network), each) for each in tried if each is not None]
    best = max(bounds, key=lambda bound: bound.value)
    if solved.interrupted:
        raise Interrupted(best)
    return best


def _local_optimum(network: Network, z: Floats) -> KktPoint | None:
    whole = formulation_of_proofs(network)
    relaxed, terms = whole.network, z[: whole.term_count]
    equations, branches = equations_of(relaxed), relaxed.branches
    one = np.unique(bus_pairs(relaxed).of_branch, return_index=True)[1]
    cross = (equations.cross @ terms)[one]
    lifted = LiftedMatrix(
        equations.magnitude @ terms, branches.from_bus[one], branches.to_bus[one], cross
    )
    guess = whole.point(voltages_of(relaxed, lifted)[: len(network.buses)], z[whole.term_count :])
    return _local_solver(network).from_point(formulate(network).cost, guess)


@lru_cache(maxsize=2)
def _local_solver(network: Network) -> LocalSolver:
    return local_solver(formulate(network))
