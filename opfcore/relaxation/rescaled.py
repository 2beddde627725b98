"""The relaxation of any network. One with zero-impedance branches is solved in rescaled form."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rescaled import LINK_ADMITTANCE, RescaledForm, rescaled_form
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.interface import CONE_BY_NAME
from opfcore.relaxation.cones.lifting import Lifting
from opfcore.relaxation.conic import ConicRelaxation, Runner
from opfcore.relaxation.solution import LiftedMatrix, Relaxed
from opfcore.solvers.conic.program import ConicSolution


def conic_relaxation(formulation: Formulation, cone: str, penalized: bool) -> ConicRelaxation:
    if rescaled := rescaled_form(formulation):
        return _RescaledRelaxation(rescaled, cone, penalized)
    return ConicRelaxation(formulation, cone, penalized)


class _RescaledRelaxation(ConicRelaxation):
    """Takes the network's objectives and gives its points. Multipliers and z stay rescaled."""

    def __init__(self, rescaled: RescaledForm, cone: str, penalized: bool) -> None:
        self._rescaled = rescaled
        super().__init__(rescaled.relaxed, cone, penalized)

    def solve_with(self, objective: Objective, run: Runner) -> Relaxed:
        rescaled = self._rescaled
        return super().solve_with(
            rescaled.objective(objective), lambda program, z: run(program, rescaled.to_original @ z)
        )

    def least_violation(self, fixed_too: bool) -> tuple[Relaxed, Floats | None]:
        found, z = super().least_violation(fixed_too)
        return found, None if z is None else self._rescaled.to_original @ z

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        """Lift on the network's own cliques, as the measures of rank expect, and the new leaves."""
        rescaled = self._rescaled
        own = CONE_BY_NAME[cone].lift(rescaled.original.network, penalized)
        if not isinstance(own, BlockLifting):
            return super()._lift(cone, penalized)
        decomposition = own.decomposition.with_leaves(
            rescaled.network, least_impedance=1 / LINK_ADMITTANCE
        )
        return BlockLifting(rescaled.network, penalized, decomposition)

    def _relaxed(self, solution: ConicSolution, objective: Objective) -> Relaxed:
        found, n = super()._relaxed(solution, objective), len(self._rescaled.original.network.buses)
        if found.state is None or found.lifted is None:
            return found
        w, own = found.lifted, np.maximum(found.lifted.first, found.lifted.second) < n
        return replace(
            found,
            state=self._rescaled.restricted(found.state),
            lifted=LiftedMatrix(w.diagonal[:n], w.first[own], w.second[own], w.entries[own]),
            bus_gap=None if found.bus_gap is None else found.bus_gap[:n],
        )
