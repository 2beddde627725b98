"""The local and the conic solver for any network. With ties, they work through `gauges`."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rescaled import LINK_ADMITTANCE, RescaledForm, rescaled_form
from opfcore.network.zero_impedance import zero_impedance_groups
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.interface import CONE_BY_NAME
from opfcore.relaxation.cones.lifting import Lifting
from opfcore.relaxation.conic import ConicRelaxation, Runner
from opfcore.relaxation.solution import LiftedMatrix, Relaxed
from opfcore.solvers.conic.program import ConicSolution
from opfcore.solvers.conic.registry import DIRECT_SOLVERS


def conic_relaxation(formulation: Formulation, cone: str, penalized: bool) -> ConicRelaxation:
    if gauges := rescaled_form(formulation):
        return _GaugedRelaxation(gauges, cone, penalized)
    return ConicRelaxation(formulation, cone, penalized)


def takes_plain_model(formulation: Formulation, solver: str) -> bool:
    """Solvers reached through CVXPY get its plain model, unless ties need the restated one."""
    return solver not in DIRECT_SOLVERS and zero_impedance_groups(formulation.network) is None


def as_solved(formulation: Formulation) -> Formulation:
    """The formulation to which the multipliers of `conic_relaxation` belong."""
    gauges = rescaled_form(formulation)
    return gauges.relaxed if gauges else formulation


class _GaugedRelaxation(ConicRelaxation):
    """Takes the network's own objectives. All that it gives but the multipliers is its own too."""

    def __init__(self, gauges: RescaledForm, cone: str, penalized: bool) -> None:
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
