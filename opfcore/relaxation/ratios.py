"""The least ratio of two linear functions of z, over the SDP's points below a cost cutoff.

Dinkelbach's (1967) method minimizes n - a d, and sets a to n / d. Here it does so after each
interior-point step. All ratios share their constraints, so each solve starts from one point near
the centre of those, and takes about half the steps of a cold start.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.formulation.opf import Formulation
from opfcore.formulation.rows import Multipliers
from opfcore.relaxation.own_solver import OwnRelaxation
from opfcore.solvers.sdp.predictor_corrector import Iterate, PredictorCorrector
from opfcore.solvers.sdp.program import matrix_program, row_duals, widened, with_cutoff

_CENTRING_STEPS, _STEPS = 50, 30
_FEASIBLE = 1e-5
_CENTRAL = 3.0
"""A point is central enough when its duality gap is under this many times its room in cost."""
_FIRST_GAP = 3.0
"""The duality gap at a warm start, as a multiple of how far the ratio is expected to fall."""


@dataclass(frozen=True, eq=False)
class RatioStep:
    ratio: float
    """The value of n / d at this iterate."""
    aim: float
    """The a of the objective that its multipliers belong to."""
    duality_gap: float
    is_feasible: bool
    z: Callable[[], Floats]
    multipliers: Callable[[], tuple[Multipliers, float]]
    """Returns the multipliers of the rows, and that of the cutoff."""


class RatioSolver:
    def __init__(self, formulation: Formulation, cutoff: float) -> None:
        self._scale, self._has_cutoff = formulation.cost.scale, bool(np.isfinite(cutoff))
        self._relaxation = OwnRelaxation(formulation, "sdp")
        self._program, constant = self._relaxation.program(formulation.cost)
        program = matrix_program(self._program, self._relaxation.blocks)
        self._room = len(program.at_most)
        """The place, among the slacks, of the cutoff less the cost."""
        if self._has_cutoff:
            program = with_cutoff(program, (cutoff - constant) / self._scale)
        else:
            program = replace(program, quadratic=0 * program.quadratic, linear=0 * program.linear)
        self._to_z = widened(self._relaxation.to_z, len(program.linear))
        self._method = PredictorCorrector(program)
        self._centre = self._find_centre()

    def descend(
        self, numerator: Sparse, denominator: Sparse, expected_fall: float
    ) -> Iterator[RatioStep]:
        """Yield the centre, and then each iterate on the way to the least ratio of two rows."""
        top, bottom = ((row @ self._to_z).toarray()[0] for row in (numerator, denominator))
        # The centre's multipliers fit an objective of their own size; `unit` converts.
        unit = _FIRST_GAP * expected_fall / float(self._centre.slacks @ self._centre.duals)

        def ratio(x: Floats) -> float:
            return float(top @ x / (bottom @ x))

        def step_at(at: Iterate, aim: float, gap: float, violation: float) -> RatioStep:
            z, multipliers = partial(self._to_z.dot, at.x), partial(self._multipliers, at, unit)
            return RatioStep(ratio(at.x), aim, gap, violation < _FEASIBLE, z, multipliers)

        yield (step := step_at(self._centre, ratio(self._centre.x), np.inf, np.inf))
        for now in self._method.iterates(
            self._centre, _STEPS, lambda x: (top - ratio(x) * bottom) / unit
        ):
            step = step_at(now.at, step.ratio, unit * now.complementarity, now.primal_residual)
            yield step

    def _find_centre(self) -> Iterate:
        """Return an early iterate on the way to the least cost."""
        at = self._method.cold_start()
        for now in self._method.iterates(at, _CENTRING_STEPS):
            at = now.at
            central = not self._has_cutoff or now.complementarity < _CENTRAL * at.slacks[self._room]
            if now.primal_residual < _FEASIBLE and central:
                break
        if not self._has_cutoff:
            return at
        # From here on, the cutoff's multiplier alone prices the cost.
        duals, equality_duals = at.duals.copy(), at.equality_duals.copy()
        duals[self._room] += 1.0
        equality_duals[-1] += 1.0
        return replace(at, duals=duals, equality_duals=equality_duals)

    def _multipliers(self, at: Iterate, unit: float) -> tuple[Multipliers, float]:
        duals, of_cutoff = at.duals, 0.0
        if self._has_cutoff:
            duals = np.delete(duals, self._room)
            of_cutoff = max(float(unit * at.equality_duals[-1] / self._scale), 0.0)
        of_rows = unit * row_duals(self._program, at.equality_duals, duals)
        return self._relaxation.multipliers(self._program, of_rows), of_cutoff
