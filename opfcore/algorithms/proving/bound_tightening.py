"""Optimization-based bound tightening (OBBT) of the scaled flows, under a cost cutoff.

It finds the least and the greatest value of a flow among the relaxation's points that are cheap
enough (Coffrin, Hijazi and Van Hentenryck, 2015; with a cutoff, Sundar et al., 2018).
"""

from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Bools, Floats
from opfcore.certificates.dual_bound import checked_bound
from opfcore.certificates.proof import DualCertificate, limit_holds, limit_objective
from opfcore.formulation.flow_box import LOWER, FlowBox, FlowLimit, series_flows, within
from opfcore.formulation.opf import Formulation
from opfcore.relaxation.ratios import RatioSolver, RatioStep

_ACCURACY = 0.1
"""A limit is found to this share of its distance from the centre. Finer is not worth it."""
_HARDLY_TIGHTER = 0.05
_NARROWEST = 1e-5
_USELESS = 30.0
"""A limit this many times as far from the centre as any solution is one of a failed solve."""
_SPARE = 1e-9
"""Each limit is set back by this share, so that another processor's check passes too."""


@dataclass(frozen=True, eq=False)
class Tightened:
    z: Floats
    """The relaxed point that the solve ended at."""
    found: tuple[FlowLimit, DualCertificate] | None
    """The tighter limit with its dual certificate, or None if none was shown."""


class Tightener:
    """Tightens flows within one box. It imposes only the `watched` ratings: safe, and quicker."""

    def __init__(self, whole: Formulation, box: FlowBox, cutoff: float, watched: Bools) -> None:
        self._box, self._cutoff, self._formulation = box, cutoff, within(whole, box)
        self._flows = series_flows(whole.network, len(whole.cost.linear))
        eased = replace(self._formulation, ratings=np.where(watched, whole.ratings, np.inf))
        self._solver = RatioSolver(eased, cutoff)

    def tighten(self, flow: int, side: int, expected_move: float) -> Tightened:
        """Minimize the scaled flow for its lower limit, or its negative for the upper one."""
        sign = 1 if side == LOWER else -1
        power, voltage = sign * self._flows.power[[flow]], self._flows.voltage[[flow]]
        steps = self._solver.descend(power, voltage, max(expected_move, _NARROWEST))
        step = next(steps)
        centre, old, found = step.ratio, sign * self._box.limits[side, flow], None
        for step in steps:
            if step.is_feasible and step.ratio - old < _HARDLY_TIGHTER * abs(centre - old) < np.inf:
                return Tightened(step.z(), None)
            allowed = _ACCURACY * max(centre - step.ratio, _NARROWEST)
            if step.duality_gap < allowed:
                found = self._proven(step, FlowLimit(flow, side, sign * step.aim))
                if found and step.ratio - sign * found[0].value < 1.5 * allowed:
                    break
        found = found or self._proven(step, FlowLimit(flow, side, sign * step.aim))
        # A true but huge limit would enter the flow cut squared, and spoil every later solve.
        useless = centre - _USELESS * max(centre - step.ratio, 1.0)
        is_gain = found is not None and sign * found[0].value > max(old, useless)
        return Tightened(step.z(), found if is_gain else None)

    def _proven(self, step: RatioStep, aim: FlowLimit) -> tuple[FlowLimit, DualCertificate] | None:
        """Return the tightest limit that a step's multipliers prove, near the one aimed at."""
        formulation, (multipliers, cost_weight) = self._formulation, step.multipliers()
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
        certificate = DualCertificate(multipliers, cost_weight, checked.shift)
        return (
            (limit, certificate)
            if limit_holds(formulation, limit, self._cutoff, certificate)
            else None
        )
