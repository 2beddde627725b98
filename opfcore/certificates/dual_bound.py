"""A lower bound from any multipliers, by weak duality: the check of a dual certificate.

At a feasible point each constraint, times its multiplier, adds nothing or less to the objective.
So the least value of that sum, the Lagrangian, is a lower bound. It falls into three parts: a
constant, a function of each output within its limits, and v* S v. The most that rounding can add to
each part is taken off (Jansson, Chaykin and Keil, 2008; Oustry et al., 2022).

With the objective 0, a positive bound is a Farkas certificate: no feasible point exists.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Bools, Complexes, Floats, Sparse
from opfcore.certificates.quadratic_form import ROUNDING, forms_of
from opfcore.formulation.implied_bounds import implied_bounds
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers
from opfcore.solvers.patterns import entry_rows

KEPT_AS_A_BOX = ("active_power", "reactive_power")
"""The check uses the limits of these rows directly, and ignores their multipliers."""
_OTHER_STEPS = 16
"""More operations than any one product or row takes to form, for the allowance for rounding."""
_PRICE_MARGIN = 1e-12
"""A price stays this share short of a marginal cost that is a sum, as that sum may be rounded."""
ABOVE_UNDERFLOW = 1e-100
"""Near the least double, rounding is no longer a small share of a number, and so is not covered."""


@dataclass(frozen=True)
class Checked:
    value: float
    """No operating point has a smaller objective. Minus infinity where nothing was shown."""
    shift: float = 0.0
    """The multiple of the norm matrix N that had to be added to S to make it positive definite."""

    @property
    def is_positive(self) -> bool:
        return self.value > ABOVE_UNDERFLOW


def checked_bound(
    formulation: Formulation,
    multipliers: Multipliers,
    objective: Objective | None = None,
    shift: float | None = None,
) -> Checked:
    """Bound `objective`, by default the cost. A known `shift` is tested, not sought."""
    objective = objective or formulation.cost
    with np.errstate(all="ignore"):
        rows, flows = usable_multipliers(formulation, multipliers, objective)
        return _least_lagrangian(formulation, objective, rows, flows, shift)


def proves_infeasible(formulation: Formulation, multipliers: Multipliers) -> bool:
    """Say whether the multipliers are a Farkas certificate: a positive bound on the objective 0."""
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
    stack, terms = formulation.stack, formulation.term_count
    # 1. The constant: each multiplier times the limit that its sign selects.
    limits = np.where(rows > 0, stack.upper, np.where(rows < 0, stack.lower, 0.0))
    limits = np.where(stack.lower == stack.upper, stack.upper, limits)
    ratings = np.where(flows == 0, 0.0, formulation.ratings)
    constants = np.concatenate([[objective.constant], -rows * limits, -abs(flows) * ratings])

    # 2. The gradient in z. Each entry is a sum, whose rounding grows with its length and its parts.
    gradient = objective.linear + rows @ stack.matrix + (flows.conj() @ formulation.flows).real
    sizes = abs(objective.linear) + abs(rows) @ abs(stack.matrix)
    sizes += abs(flows) @ abs(formulation.flows)
    is_priced = (rows != 0)[entry_rows(stack.matrix)]  # so further rows change no bound
    columns = np.concatenate([stack.matrix.indices[is_priced], formulation.flows.indices])
    errors = ROUNDING * (np.bincount(columns, minlength=len(gradient)) + _OTHER_STEPS) * sizes

    moved = _level_unlimited(formulation, objective, rows, gradient, errors)
    constants = np.append(constants, -moved[moved > 0] * abs(limits[moved > 0]))

    # 3. The least over the outputs and over the voltages, less the rounding of the whole sum.
    slopes = gradient[terms:]
    of_outputs = _least_of_outputs(formulation, objective, rows, slopes, errors[terms:])
    of_voltages, shift = _least_of_voltages(
        formulation, rows, gradient[:terms], errors[:terms], shift
    )
    parts = np.concatenate([constants, of_outputs, [of_voltages]])
    allowance = ROUNDING * _OTHER_STEPS * abs(parts).sum()
    if not np.isfinite(allowance):  # else every part is finite, and their sum cannot overflow
        return Checked(-np.inf)
    return Checked(math.fsum(parts) - float(allowance), shift)


def _level_unlimited(
    formulation: Formulation, objective: Objective, rows: Floats, gradient: Floats, errors: Floats
) -> Floats:
    """Make the slope of each output exactly 0 where its least error would cost the whole bound.

    Some exact multiplier of one of its rows does so, and lies within a known distance of the one
    given. That distance is returned for each row, and is added to the `errors` of the row's other
    entries. `gradient` and `errors` are changed in place.
    """
    box, stack, terms = implied_bounds(formulation), formulation.stack, formulation.term_count
    moved = np.zeros(len(rows))
    unlimited = terms + np.flatnonzero(np.isinf(box.upper - box.lower)[terms:])
    if not len(unlimited):
        return moved
    is_difference = unlimited[_is_one_difference(stack.matrix[rows != 0][:, unlimited])]
    errors[is_difference] = ROUNDING * abs(gradient[is_difference])
    # The piecewise costs come last in z, and first here, as their rows hold outputs.
    for entry in unlimited[objective.quadratic[unlimited] == 0][::-1].tolist():
        falls_upwards = gradient[entry] < errors[entry] and box.upper[entry] == np.inf
        falls_downwards = gradient[entry] > -errors[entry] and box.lower[entry] == -np.inf
        column = abs(stack.matrix[:, [entry]].toarray()[:, 0])
        distance = 2 * (abs(gradient[entry]) + errors[entry]) / column
        may_move = (column > 0) & ((stack.lower == stack.upper) | (abs(rows) - moved > distance))
        may_move &= np.diff(stack.squares.indptr) == 0
        if (falls_upwards or falls_downwards) and may_move.any():
            row = int(may_move.argmax())
            moved[row] += distance[row]
            errors += distance[row] * abs(stack.matrix[[row]].toarray()[0])
            gradient[entry] = errors[entry] = 0.0
    return moved


def _least_of_voltages(
    formulation: Formulation, rows: Floats, weights: Floats, errors: Floats, shift: float | None
) -> tuple[float, float]:
    """Bound v* S v, where S also has the squared currents of the buses, which z lacks."""
    network, on_currents = formulation.network, _weights_on_currents(formulation, rows)
    if with_currents := bool(on_currents.any()):
        # A bus's current is a sum with two parts for each branch end, and it enters twice.
        ends = np.append(network.branches.from_bus, network.branches.to_bus)
        steps = 2 * (2 * np.bincount(ends, minlength=len(on_currents)) + _OTHER_STEPS)
        errors = np.append(errors, ROUNDING * steps * abs(on_currents))
        weights = np.append(weights, on_currents)
    return max(form.least(weights, shift, errors) for form in forms_of(network, with_currents))


def _weights_on_currents(formulation: Formulation, rows: Floats) -> Floats:
    weights = np.zeros(len(formulation.network.buses))
    for name, part in formulation.rows.items():
        if part.on_ports is not None and (own := rows[formulation.stack.places[name]]).any():
            weights += (own @ part.on_ports)[-len(weights) :]  # the last port terms
    return weights


def _least_of_outputs(
    formulation: Formulation, objective: Objective, rows: Floats, slopes: Floats, errors: Floats
) -> Floats:
    """Return the least of `curvature x^2 + slope x` for each output x, however the slope errs."""
    box, outputs = implied_bounds(formulation), slice(formulation.term_count, None)
    lower, upper, curvature = box.lower[outputs], box.upper[outputs], objective.quadratic[outputs]
    if formulation.stack.squares.nnz:  # the cost cuts take some away, or all and more
        taken = -(rows @ formulation.stack.squares)[outputs]
        curvature = (
            curvature - taken - _OTHER_STEPS * ROUNDING * np.where(taken, curvature + taken, 0)
        )
    either = np.array([slopes - errors, slopes + errors])
    best = np.clip(np.where(either == 0, 0.0, -either / (2 * abs(curvature))), lower, upper)
    least = (curvature * best**2 + either * best).min(axis=0)
    at_ends = np.min([(curvature * end + either) * end for end in (lower, upper)], axis=(0, 1))
    return np.asarray(np.where(curvature < 0, at_ends, least))


def _is_one_difference(priced_rows: Sparse) -> Bools:
    """Mark the outputs whose slope is their cost less one multiplier, with nothing else to round.

    The difference of two doubles is 0 only if they are equal. A longer sum can round to 0.
    """
    entries = (priced_rows != 0).sum(axis=0)
    return np.asarray((entries <= 1) & (abs(priced_rows).sum(axis=0) == entries))


def usable_multipliers(
    formulation: Formulation, multipliers: Multipliers, objective: Objective
) -> tuple[Floats, Complexes]:
    """Repair the multipliers. Any give a bound; this only keeps it from being minus infinity."""
    stack = formulation.stack
    rows = stack.stacked(multipliers.rows)
    for name in KEPT_AS_A_BOX:
        rows[stack.places[name]] = 0.0
    rows[np.isinf(np.where(rows > 0, stack.upper, stack.lower))] = 0.0
    flows = np.zeros(len(formulation.ratings), dtype=complex)
    if multipliers.flows is not None:
        flows = np.where(np.isfinite(formulation.ratings), multipliers.flows, 0)
    _share_segments(formulation, objective, rows)
    _cap_prices(formulation, objective, rows)
    return rows, flows


def _share_segments(formulation: Formulation, objective: Objective, rows: Floats) -> None:
    """Scale the multipliers of each piecewise cost's segments to add up to the cost's weight."""
    place, first = formulation.stack.places["cost_segments"], formulation.dispatch.stop
    curve = np.unique(formulation.network.cost.segment_entry, return_inverse=True)[1]
    weights = rows[place] + 1e-300
    shares = weights / np.bincount(curve, weights)[curve]
    rows[place] = (1 - 1e-12) * shares * objective.linear[first + curve]


def _cap_prices(formulation: Formulation, objective: Objective, rows: Floats) -> None:
    """Change the price at the bus of an unlimited output, so that going on earns nothing."""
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
    others = (abs(unpriced) @ abs(stack.matrix))[formulation.dispatch].reshape(2, -1)
    margins = _PRICE_MARGIN * np.where(others > 0, others + abs(marginal), 0.0)
    straight = objective.quadratic[formulation.dispatch].reshape(2, -1) == 0
    if formulation.network.demand is not None:
        straight[:, -1] = False  # the load factor has no bus of its own
    box = implied_bounds(formulation)
    floors, caps = (side[formulation.dispatch].reshape(2, -1) for side in (box.lower, box.upper))
    for kind, (name, *own_limits) in enumerate(kinds):
        prices, cost, margin = rows[stack.places[name]], marginal[kind], margins[kind]
        # Where two outputs at a bus disagree, one that lacks even an implied limit decides.
        for low, high in (own_limits, (floors[kind], caps[kind])):
            no_cap, no_floor = straight[kind] & np.isinf(high), straight[kind] & np.isinf(low)
            np.minimum.at(prices, units.bus[no_cap], (cost - margin)[no_cap])
            np.maximum.at(prices, units.bus[no_floor], (cost + margin)[no_floor])
