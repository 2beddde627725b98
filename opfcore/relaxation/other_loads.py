"""One relaxation at many loads, each solve starting near the one before."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Complexes
from opfcore.formulation.opf import Formulation, Objective
from opfcore.relaxation.own_solver import EarlyStop, OwnRelaxation
from opfcore.relaxation.solution import Relaxed
from opfcore.solvers.conic.program import ConicProgram
from opfcore.solvers.status import Status


class RelaxationAtLoads(OwnRelaxation):
    """Its matrices are built once: a load changes only the constants of the first equalities."""

    def __init__(self, formulation: Formulation, cone: str) -> None:
        super().__init__(formulation, cone)
        self._load = formulation.network.buses.load
        self._solver.warm_endings.add(Status.INACCURATE)  # as these solves are stopped early

    def solve_at(self, load: Complexes, stop: EarlyStop) -> Relaxed:
        self._load = load
        return self.solve_own(self._formulation.cost, stop)

    def program(self, objective: Objective) -> tuple[ConicProgram, float]:
        program, constant = super().program(objective)
        others = program.offset[2 * len(self._load) :]
        offset = np.concatenate([-self._load.real, -self._load.imag, others])
        return replace(program, offset=offset), constant
