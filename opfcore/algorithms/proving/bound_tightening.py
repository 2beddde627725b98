"""The least and the largest scaled flow among the points of a part that are cheap enough.

All the solves of one part share their constraints. So each starts from one point near the centre
of those, and takes about half the steps of a cold start.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from opfcore.arrays import Bools, Floats
from opfcore.certificates.dual_bound import checked_bound
from opfcore.certificates.proof import DualCertificate, FlowLimit, limit_holds, limit_objective
from opfcore.formulation.flow_box import LOWER, FlowBox, series_flows, within
from opfcore.formulation.opf import Formulation
from opfcore.relaxation.own_solver import OwnRelaxation
from opfcore.solvers.control import seconds_left
from opfcore.solvers.sdp.cutoff import with_cutoff
from opfcore.solvers.sdp.predictor_corrector import Iterate, PathFollower
from opfcore.solvers.sdp.program import matrix_program, row_duals, widened

_CENTRING_STEPS, _STEPS = 50, 30
_FEASIBLE = 1e-5
_CENTRAL = 3.0
"""A point is central enough when its duality gap is under this many times its room in cost."""
_FIRST_GAP = 3.0
"""The duality gap at a warm start, as a multiple of how far the flow is expected to move."""
_ACCURACY = 0.1
"""Of a limit, as a share of its distance from the centre. Finer costs more than it gains."""
_HARDLY_TIGHTER = 0.05
_NARROWEST = 1e-5
_SPARE = 1e-9
"""Each limit is set back by this share, so that another processor's check passes too."""


@dataclass(frozen=True, eq=False)
class Tightened:
    z: Floats
    """The relaxed point that the solve ended at."""
    found: tuple[FlowLimit, DualCertificate] | None
    """None where no tighter limit was shown."""


class Tightener:
    """Only the `watched` ratings are imposed. Leaving one out is safe, and saves time."""

    def __init__(self, whole: Formulation, box: FlowBox, cutoff: float, watched: Bools) -> None:
        self._box, self._cutoff, self._formulation = box, cutoff, within(whole, box)
        self._flows = series_flows(whole.network, len(whole.cost.linear))
        eased = replace(self._formulation, ratings=np.where(watched, whole.ratings, np.inf))
        self._relaxation = OwnRelaxation(eased, "sdp")
        self._program, constant = self._relaxation.program(whole.cost)
        program = matrix_program(self._program, self._relaxation.blocks)
        self._room = len(program.at_most)
        """The place, among the slacks, of the cutoff less the cost."""
        if np.isfinite(cutoff):
            program = with_cutoff(program, (cutoff - constant) / whole.cost.scale)
        else:
            program = replace(program, quadratic=0 * program.quadratic, linear=0 * program.linear)
        self._to_z = widened(self._relaxation.to_z, len(program.linear))
        self._path = PathFollower(program)
        self._centre = self._find_centre()

    def tighten(self, flow: int, side: int, expected_move: float) -> Tightened:
        """Minimizes P - a w, and sets a to P / w after each step, as in Dinkelbach's method."""
        sign, at = 1 if side == LOWER else -1, self._centre
        power, voltage = (
            _dense(rows[[flow]] @ self._to_z) for rows in (self._flows.power, self._flows.voltage)
        )
        centre = reached = aim = float(power @ at.x / (voltage @ at.x))
        old = self._box.limits[side, flow]
        # The centre's multipliers fit an objective of their own size; `unit` converts.
        unit = _FIRST_GAP * max(expected_move, _NARROWEST) / float(at.slacks @ at.duals)
        found = None
        for _ in range(_STEPS):
            linear = sign * (power - reached * voltage) / unit
            if not seconds_left() or (following := self._path.step(at, linear)) is None:
                break
            at, errors = following, self._path.errors(following, linear)
            aim, reached = reached, float(power @ at.x / (voltage @ at.x))
            if (
                errors.primal < _FEASIBLE
                and sign * (reached - old) < _HARDLY_TIGHTER * abs(centre - old) < np.inf
            ):
                return Tightened(self._to_z @ at.x, None)
            allowed = _ACCURACY * max(sign * (centre - reached), _NARROWEST)
            if unit * errors.complementarity < allowed:
                found = self._proven(at, unit, FlowLimit(flow, side, aim))
                if found and sign * (reached - found[0].value) < 1.5 * allowed:
                    break
        found = found or self._proven(at, unit, FlowLimit(flow, side, aim))
        return Tightened(
            self._to_z @ at.x, found if found and sign * (found[0].value - old) > 0 else None
        )

    def _find_centre(self) -> Iterate:
        """An early iterate on the way to the least cost."""
        path, has_cutoff = self._path, np.isfinite(self._cutoff)
        at, cost = path.cold_start(), path.program.linear
        for _ in range(_CENTRING_STEPS):
            if not seconds_left() or (following := path.step(at, cost)) is None:
                break
            at, errors = following, path.errors(following, cost)
            central = not has_cutoff or errors.complementarity < _CENTRAL * at.slacks[self._room]
            if errors.primal < _FEASIBLE and central:
                break
        if not has_cutoff:
            return at
        # From here on, the cutoff's multiplier alone prices the cost.
        duals, equality_duals = at.duals.copy(), at.equality_duals.copy()
        duals[self._room] += 1.0
        equality_duals[-1] += 1.0
        return replace(at, duals=duals, equality_duals=equality_duals)

    def _proven(
        self, at: Iterate, unit: float, aim: FlowLimit
    ) -> tuple[FlowLimit, DualCertificate] | None:
        """The tightest limit that the iterate's multipliers prove, near the one aimed at."""
        formulation, duals, cost_weight = self._formulation, at.duals, 0.0
        if np.isfinite(self._cutoff):
            duals = np.delete(duals, self._room)
            cost_weight = max(float(unit * at.equality_duals[-1] / formulation.cost.scale), 0.0)
        of_rows = unit * row_duals(self._program, at.equality_duals, duals)
        multipliers = self._relaxation.multipliers(self._program, of_rows)
        objective = limit_objective(formulation, aim, self._cutoff, cost_weight)
        checked = checked_bound(formulation, multipliers, objective)

        # The check shows P - a w >= left. A voltage limit turns `left` into a change of a.
        paid = abs(cost_weight * self._cutoff) if cost_weight else 0.0
        left = checked.value - _SPARE * (1 + abs(aim.value) + 0.01 * paid)
        of_voltage = self._flows.voltage[[aim.flow]]
        bus, buses = of_voltage.indices[0], formulation.network.buses
        with np.errstate(all="ignore"):
            price = left / (buses.v_max[bus] if left > 0 else buses.v_min[bus]) ** 2
        if not np.isfinite(price):
            return None
        multipliers.rows["voltage"][bus] += price
        move = price / of_voltage.data[0]
        limit = replace(aim, value=float(aim.value + (move if aim.side == LOWER else -move)))
        witness = DualCertificate(multipliers, cost_weight, checked.shift)
        return (limit, witness) if limit_holds(formulation, limit, self._cutoff, witness) else None


def _dense(row: sparse.csr_array) -> Floats:
    return np.asarray(row.toarray()[0])
