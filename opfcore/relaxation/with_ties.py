"""The local and the conic solver for any network. With ties, they work through `gauges`."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.network.equations import hermitian_form
from opfcore.network.model import OperatingPoint
from opfcore.network.ties import ties_of
from opfcore.relaxation.blocks import BlockLifting
from opfcore.relaxation.cones import CONE_BY_NAME
from opfcore.relaxation.conic import ConicRelaxation, Runner
from opfcore.relaxation.formulation import Formulation, Objective
from opfcore.relaxation.gauges import LINK_ADMITTANCE, Gauges, gauges_of
from opfcore.relaxation.lifted_matrix import LiftedMatrix, Relaxed
from opfcore.relaxation.lifting import Lifting
from opfcore.relaxation.smooth import KktPoint, SmoothSolver
from opfcore.solvers.program import ConicSolution
from opfcore.solvers.registry import DIRECT_SOLVERS

_LOOP_TOLERANCE, _LOOP_CORRECTIONS = 1e-7, 3


def smooth_solver(formulation: Formulation, penalizes_flows: bool = False) -> SmoothSolver:
    if gauges := gauges_of(formulation):
        return _GaugedSolver(gauges, penalizes_flows)
    return SmoothSolver(formulation, penalizes_flows)


def conic_relaxation(formulation: Formulation, cone: str, penalized: bool) -> ConicRelaxation:
    if gauges := gauges_of(formulation):
        return _GaugedRelaxation(gauges, cone, penalized)
    return ConicRelaxation(formulation, cone, penalized)


def takes_plain_model(formulation: Formulation, solver: str) -> bool:
    """Solvers reached through CVXPY get its plain model, unless ties need the restated one."""
    return solver not in DIRECT_SOLVERS and ties_of(formulation.network) is None


def as_solved(formulation: Formulation) -> Formulation:
    """The formulation to which the multipliers of `conic_relaxation` belong."""
    gauges = gauges_of(formulation)
    return gauges.relaxed if gauges else formulation


class _GaugedSolver(SmoothSolver):
    """Takes and gives the network's own objectives and points."""

    def __init__(self, gauges: Gauges, penalizes_flows: bool) -> None:
        self.formulation = gauges.original
        self._gauges, self._penalizes_flows = gauges, penalizes_flows
        self._loop_errors = np.zeros(len(gauges.ties.closing), dtype=complex)
        self._inner = SmoothSolver(gauges.exact(self._loop_errors), penalizes_flows)

    def from_scratch(self, objective: Objective) -> KktPoint | None:
        objective = self._gauges.objective(objective)
        return self._finished(objective, self._inner.from_scratch(objective))

    def from_point(self, objective: Objective, guess: OperatingPoint) -> KktPoint | None:
        objective = self._gauges.objective(objective)
        return self._finished(objective, self._inner.from_point(objective, self._extended(guess)))

    def from_solution(self, objective: Objective, previous: KktPoint) -> KktPoint | None:
        objective = self._gauges.objective(objective)
        previous = replace(previous, state=self._extended(previous.state))
        return self._finished(objective, self._inner.from_solution(objective, previous))

    def _extended(self, point: OperatingPoint) -> OperatingPoint:
        return replace(point, voltage=self._gauges.extended(point.voltage))

    def _finished(self, objective: Objective, found: KktPoint | None) -> KktPoint | None:
        if found is None:
            return None
        gauges = self._gauges
        for _ in range(_LOOP_CORRECTIONS):
            errors = gauges.loop_errors(gauges.restricted(found.state))
            if (abs(errors - self._loop_errors) <= _LOOP_TOLERANCE).all():
                break
            self._loop_errors = errors
            self._inner = SmoothSolver(gauges.exact(errors), self._penalizes_flows)
            found = self._inner.from_solution(objective, found) or found

        # The rows of the loops are none of the network's, so they have no part in its S.
        of_loops = hermitian_form(gauges.network, gauges.loop_weights(found.prices))
        return replace(
            found,
            state=gauges.restricted(found.state),
            dual_matrix=gauges.restricted_form(found.dual_matrix - of_loops),
            prices=found.prices[: len(self.formulation.network.buses)],
        )


class _GaugedRelaxation(ConicRelaxation):
    """Takes the network's own objectives. All that it gives but the multipliers is its own too."""

    def __init__(self, gauges: Gauges, cone: str, penalized: bool) -> None:
        self._gauges = gauges
        super().__init__(gauges.relaxed, cone, penalized)

    def solve_with(self, objective: Objective, run: Runner) -> Relaxed:
        gauges = self._gauges
        return super().solve_with(
            gauges.objective(objective), lambda program, z: run(program, gauges.to_original @ z)
        )

    def least_violation(self, fixed_too: bool) -> tuple[Relaxed, Floats | None]:
        found, z = super().least_violation(fixed_too)
        return found, None if z is None else self._gauges.to_original @ z

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        """The network's own blocks stay, as the measures of rank expect them."""
        gauges = self._gauges
        own = CONE_BY_NAME[cone].lift(gauges.original.network, penalized)
        if not isinstance(own, BlockLifting):
            return super()._lift(cone, penalized)
        cover = own.cover.with_leaves(gauges.network, least_impedance=1 / LINK_ADMITTANCE)
        return BlockLifting(gauges.network, penalized, cover)

    def _relaxed(self, solution: ConicSolution, objective: Objective) -> Relaxed:
        found, n = super()._relaxed(solution, objective), len(self._gauges.original.network.buses)
        if found.state is None or found.lifted is None:
            return found
        w, own = found.lifted, np.maximum(found.lifted.first, found.lifted.second) < n
        return replace(
            found,
            state=self._gauges.restricted(found.state),
            lifted=LiftedMatrix(w.diagonal[:n], w.first[own], w.second[own], w.entries[own]),
            bus_gap=None if found.bus_gap is None else found.bus_gap[:n],
        )
