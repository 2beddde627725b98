"""The outputs that the SDP relaxation allows at no more than a given cost."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from opfcore.algorithms.region.polygons import convex_outline
from opfcore.arrays import Floats
from opfcore.formulation.opf import Formulation
from opfcore.lessons.snapshot import Snapshot, relaxed_snapshot
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.report.notes import sentence
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.conic.program import ConicProgram, ConicSolution
from opfcore.solvers.conic.registry import solve_program

_OUTLINE_MW = 0.5


class Region:
    """The region and its cheapest point. They are only drawn: no bound rests on them."""

    def __init__(self, formulation: Formulation, cutoff: float) -> None:
        self._formulation = formulation
        self._relaxation = ConicRelaxation(formulation, "sdp", penalized=False)
        program, constant = self._relaxation.program(formulation.cost)
        self._capped = _with_cost_at_most(program, (cutoff - constant) / formulation.cost.scale)
        self.cheapest = self._solve(program)

    def outline(self) -> Floats:
        return convex_outline(self._farthest, _OUTLINE_MW)

    def _farthest(self, direction: complex) -> complex:
        cost, second = self._formulation.cost, self._formulation.dispatch.start + 1
        weights = np.zeros(len(cost.linear))
        weights[second : second + 2] = -direction.real, -direction.imag
        towards, _ = self._relaxation.program(replace(cost, linear=weights, scale=1.0))
        return complex(*self._solve(replace(self._capped, linear=towards.linear)).outputs.real[1:])

    def _solve(self, program: ConicProgram) -> Snapshot:
        def run(*_: object) -> ConicSolution:
            return replace(solve_program(program, DEFAULT_SOLVER), duals=None)

        found = self._relaxation.solve_with(self._formulation.cost, run)
        if found.state is None or found.lifted is None:
            raise RuntimeError(sentence(found.ending))
        matrix = found.lifted.matrix().toarray()
        return relaxed_snapshot(self._formulation.network, found.state, matrix)


def _with_cost_at_most(program: ConicProgram, cutoff: float) -> ConicProgram:
    """Turn the program's cost into the constraint that it is at most `cutoff`.

    With t = cutoff - linear @ x, the squares are at most t if |(2 roots x, t - 1)| <= t + 1.
    """
    curved = np.flatnonzero(program.quadratic)
    roots = sparse.diags_array(2 * np.sqrt(program.quadratic), format="csr")[curved]
    linear, cones = sparse.csr_array([program.linear]), program.row_cones
    assert not cones.semidefinite  # so the new cone is the last
    return replace(
        program,
        quadratic=0 * program.quadratic,
        matrix=sparse.vstack([program.matrix, linear, linear, roots], format="csc"),
        offset=np.concatenate([program.offset, [cutoff + 1, cutoff - 1], np.zeros(len(curved))]),
        row_cones=replace(cones, second_order=(*cones.second_order, 2 + len(curved))),
    )
