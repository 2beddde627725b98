"""A lower bound from any multipliers, by our own arithmetic. No solver's word is taken.

At an operating point each constraint, times its multiplier, adds nothing or less to the objective.
So the least value of that sum, the Lagrangian, is a lower bound. It falls into three parts: a
constant, a function of each output within its limits, and v* S v.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.certificates.quadratic_form import ROUNDING, form_of
from opfcore.formulation.implied_bounds import implied_bounds
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers

_KEPT_AS_A_BOX = ("active_power", "reactive_power")
_OTHER_STEPS = 16
"""More operations than any one product or row takes to form, for the allowance for rounding."""
_ABOVE_UNDERFLOW = 1e-100
"""Near the least double, rounding is no longer a small share of a number, and so is not covered."""


@dataclass(frozen=True)
class Checked:
    value: float
    """No operating point has a smaller objective. Minus infinity where nothing was shown."""
    shift: float = 0.0
    """What had to be added to S to make it positive definite."""

    @property
    def is_positive(self) -> bool:
        return self.value > _ABOVE_UNDERFLOW


def checked_bound(
    formulation: Formulation,
    multipliers: Multipliers,
    objective: Objective | None = None,
    shift: float | None = None,
) -> Checked:
    """A lower bound on `objective`, by default the cost. A known `shift` is tested, not sought."""
    objective = objective or formulation.cost
    with np.errstate(all="ignore"):
        rows, flows = _usable(formulation, multipliers, objective)
        return _least_lagrangian(formulation, objective, rows, flows, shift)


def proves_infeasible(formulation: Formulation, multipliers: Multipliers) -> bool:
    """If even the objective 0 has a positive lower bound, there is no operating point."""
    return checked_bound(formulation, multipliers, weighted(formulation.cost, 0.0)).is_positive


def weighted(cost: Objective, weight: float) -> Objective:
    return replace(
        cost,
        constant=weight * cost.constant,
        linear=weight * cost.linear,
        quadratic=weight * cost.quadratic,
    )


def _least_lagrangian(
    formulation: Formulation,
    objective: Objective,
    rows: Floats,
    flows: Complexes,
    shift: float | None,
) -> Checked:
    stack, terms, form = formulation.stack, formulation.term_count, form_of(formulation.network)
    limits = np.where(rows > 0, stack.upper, np.where(rows < 0, stack.lower, 0.0))
    ratings = np.where(flows == 0, 0.0, formulation.ratings)
    constants = np.concatenate([[objective.constant], -rows * limits, -abs(flows) * ratings])

    gradient = objective.linear + rows @ stack.matrix + (flows.conj() @ formulation.flows).real
    # Each entry of the gradient is a sum, whose rounding grows with its length and its parts.
    sizes = abs(objective.linear) + abs(rows) @ abs(stack.matrix)
    sizes += abs(flows) @ abs(formulation.flows)
    columns = np.concatenate([stack.matrix.indices, formulation.flows.indices])
    errors = ROUNDING * (np.bincount(columns, minlength=len(gradient)) + _OTHER_STEPS) * sizes

    of_outputs = _least_of_outputs(formulation, objective, gradient[terms:], errors[terms:])
    of_voltages, shift = form.least(gradient[:terms], shift)
    parts = np.concatenate([constants, of_outputs, [of_voltages]])
    allowance = errors[:terms] @ form.term_sizes + ROUNDING * _OTHER_STEPS * abs(parts).sum()
    if not np.isfinite(allowance):  # else every part is finite, and their sum cannot overflow
        return Checked(-np.inf)
    return Checked(math.fsum(parts) - float(allowance), shift)


def _least_of_outputs(
    formulation: Formulation, objective: Objective, slopes: Floats, errors: Floats
) -> Floats:
    """The least of `curvature x^2 + slope x` for each output x, whichever way the slope errs."""
    box, outputs = implied_bounds(formulation), slice(formulation.term_count, None)
    lower, upper, curvature = box.lower[outputs], box.upper[outputs], objective.quadratic[outputs]
    # Without a limit or a curvature, the price was set equal to the cost, and they cancel exactly.
    errors = np.where(np.isinf(upper - lower) & (slopes == 0), 0.0, errors)
    either = np.array([slopes - errors, slopes + errors])
    best = np.clip(np.where(either == 0, 0.0, -either / (2 * abs(curvature))), lower, upper)
    least: Floats = (curvature * best**2 + either * best).min(axis=0)
    return least


def _usable(
    formulation: Formulation, multipliers: Multipliers, objective: Objective
) -> tuple[Floats, Complexes]:
    """Any multipliers give a bound; these changes only keep it from being minus infinity."""
    stack = formulation.stack
    rows = stack.stacked(multipliers.rows)
    for name in _KEPT_AS_A_BOX:
        rows[stack.places[name]] = 0.0
    rows[np.isinf(np.where(rows > 0, stack.upper, stack.lower))] = 0.0
    flows = np.zeros(len(formulation.ratings), dtype=complex)
    if multipliers.flows is not None:
        flows = np.where(np.isfinite(formulation.ratings), multipliers.flows, 0)
    _share_segments(formulation, objective, rows)
    _cap_prices(formulation, objective, rows)
    return rows, flows


def _share_segments(formulation: Formulation, objective: Objective, rows: Floats) -> None:
    """A piecewise cost has no upper limit, so its segments may weigh no more than it does."""
    place, first = formulation.stack.places["cost_segments"], formulation.dispatch.stop
    curve = np.unique(formulation.network.cost.segment_entry, return_inverse=True)[1]
    weights = rows[place] + 1e-300
    shares = weights / np.bincount(curve, weights)[curve]
    rows[place] = (1 - 1e-12) * shares * objective.linear[first + curve]


def _cap_prices(formulation: Formulation, objective: Objective, rows: Floats) -> None:
    """Where an output has no limit, the price at its bus must not reward going on without end."""
    units, stack = formulation.network.generators, formulation.stack
    kinds = (
        ("active_balance", units.p_min, units.p_max),
        ("reactive_balance", units.q_min, units.q_max),
    )
    if all(np.isfinite(high - low).all() for _, low, high in kinds):
        return
    unpriced = rows.copy()
    for name, _, _ in kinds:
        unpriced[stack.places[name]] = 0.0
    marginal = (objective.linear + unpriced @ stack.matrix)[formulation.dispatch].reshape(2, -1)
    straight = objective.quadratic[formulation.dispatch].reshape(2, -1) == 0
    for (name, low, high), cost, linear in zip(kinds, marginal, straight, strict=True):
        prices = rows[stack.places[name]]
        no_cap, no_floor = linear & np.isinf(high), linear & np.isinf(low)
        np.minimum.at(prices, units.bus[no_cap], cost[no_cap])
        np.maximum.at(prices, units.bus[no_floor], cost[no_floor])
