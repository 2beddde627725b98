"""The gap between a relaxation's bound and a local optimum, split exactly over the network.

Take the multipliers of the optimum, and let S be the gradient of its Lagrangian in W. Evaluating
that Lagrangian at the relaxation's solution gives

    gap = -<S, W> - (each multiplier times the slack that the relaxation leaves at its limit)
                  - (how far each generator's cost lies above its tangent at the optimum).

Now fit real voltages u to W. Then <S, W> = u* S u + <S, W - u u*>. The last term has no diagonal,
so it is a sum over the branches:

    gap = branches + voltages + limits.

*Branches* is what the invented losses and the circulating flows save, at the optimum's prices.
*Voltages* is -u* S u. *Limits* is the rest of the first equation, and is never positive.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from opfcore.algorithms.rank.invented import (
    fitted_voltages,
    relaxed_terms,
    terms_of,
    without_losses,
)
from opfcore.arrays import Floats
from opfcore.formulation.opf import Formulation, convex_angle_limits, formulate
from opfcore.formulation.rows import Multipliers
from opfcore.network.equations import equations_of
from opfcore.network.model import Cost, Network
from opfcore.network.zero_impedance import has_zero_impedance
from opfcore.nonlinear.shadow_prices import row_multipliers
from opfcore.results import Bound, Solution
from opfcore.results.measures import LEAST_GAP_PERCENT

_LEAST_WORTH = 1e-7
"""A smaller share of the cost is the noise of the multipliers."""


@dataclass(frozen=True)
class LimitPart:
    """What the relaxation gives back at one limit, or on one generator's cost curve."""

    kind: str
    """A kind of `Limit`, or "cost"."""
    index: int
    """Position among the network's buses, generators, branches or dispatch rules."""
    value: float


@dataclass(frozen=True, eq=False)
class GapSplit:
    """The gap and its parts, all in the unit of the cost."""

    cost: float
    bound: float
    relaxed_cost: float
    """The cost of the relaxation's solution. The checked bound lies at or a little below it."""
    branches: Floats
    """The worth of each branch."""
    circulating: Floats
    """The part of that which its circulating flow saves. The rest is from its invented loss."""
    voltages: float
    limits: tuple[LimitPart, ...]
    """What each limit gives back, the most negative first."""

    @property
    def gap(self) -> float:
        return self.cost - self.bound

    @property
    def parts(self) -> dict[str, float]:
        return {
            "branches": float(self.branches.sum()),
            "voltages": self.voltages,
            "limits": float(sum(part.value for part in self.limits)),
        }

    @property
    def remainder(self) -> float:
        """What the parts leave of the gap: how far the bound lies below the relaxed cost."""
        return self.gap - sum(self.parts.values())

    @property
    def is_closed(self) -> bool:
        """Whether the gap is too small to be told from the solvers' tolerances."""
        return self.gap <= LEAST_GAP_PERCENT / 100 * max(abs(self.cost), 1.0)

    @property
    def floor(self) -> float:
        """A part below this size cannot be told from noise."""
        error = self.remainder - (self.relaxed_cost - self.bound)
        return max(_LEAST_WORTH * abs(self.cost), abs(error))


def split_gap(network: Network, relaxed: Bound, optimum: Solution) -> GapSplit:
    """Split the gap between a bound that has a W, and a solution that has shadow prices."""
    assert relaxed.lifted and relaxed.state and relaxed.bound is not None and optimum.state
    rows = [optimum.buses[row] for row in network.buses.rows]
    prices = np.array([complex(bus.price_per_mwh or 0, bus.price_per_mvarh or 0) for bus in rows])
    prices *= network.base_mva
    multipliers = row_multipliers(network, optimum.state, prices, optimum.limit_prices)
    formulation, buses = formulate(network), len(network.buses)
    matrix, dispatch = relaxed.lifted.matrix(), relaxed.state.dispatch
    at_w = relaxed_terms(network, matrix, dispatch)
    at_fit = equations_of(network).terms(fitted_voltages(network, matrix))
    # A zero-impedance branch invents nothing, and voltages are too coarse to show its flow.
    short = has_zero_impedance(network)
    at_fit[buses:] = np.where(np.tile(short, 3), at_w[buses:], at_fit[buses:])
    slopes, marginal_costs = _lagrangian_slopes(formulation, multipliers)

    def saved_by(terms: Floats) -> Floats:
        """Return, by branch, what these terms save beside those of the fitted voltages."""
        return np.where(short, 0, (slopes * (at_fit - terms))[buses:].reshape(3, -1).sum(axis=0))

    curves = network.cost.piecewise(dispatch) / formulation.cost.scale
    limits = [
        *_slack_parts(formulation, multipliers, np.concatenate([at_w, dispatch, curves])),
        *_cost_parts(network.cost, marginal_costs, optimum.state.dispatch, dispatch),
    ]
    return GapSplit(
        cost=network.cost(optimum.state.dispatch),
        bound=relaxed.bound,
        relaxed_cost=network.cost(dispatch),
        branches=saved_by(at_w),
        circulating=saved_by(terms_of(network, without_losses(matrix))),
        voltages=-float(slopes @ at_fit),
        limits=tuple(sorted(limits, key=lambda part: part.value)),
    )


def _lagrangian_slopes(formulation: Formulation, multipliers: Multipliers) -> tuple[Floats, Floats]:
    """Return the weights for which <S, W> is `weights @ terms`, and each output's marginal cost.

    The latter balances the slope of the constraints, as the Lagrangian is stationary.
    """
    assert multipliers.flows is not None
    stack, terms = formulation.stack, slice(formulation.term_count)
    slopes = stack.stacked(multipliers.rows) @ stack.matrix
    slopes += (multipliers.flows.conj() @ formulation.flows).real
    return (formulation.cost.linear + slopes)[terms], -slopes[formulation.dispatch]


def _slack_parts(
    formulation: Formulation, multipliers: Multipliers, z: Floats
) -> Iterator[LimitPart]:
    """Yield each multiplier times the slack that the relaxation's z leaves at its limit."""
    assert multipliers.flows is not None
    network, branches = formulation.network, formulation.network.branches

    def of_rows(name: str) -> Floats:
        rows, prices = formulation.rows[name], multipliers.rows[name]
        values = rows.matrix @ z
        limits = np.where(prices > 0, rows.upper, np.where(prices < 0, rows.lower, values))
        parts: Floats = prices * (values - limits)
        return parts

    for kind in ("voltage", "active_power", "reactive_power"):
        yield from _parts(kind, of_rows(kind))
    yield from _parts("rule", of_rows("rules"))

    flows, currents, angles = np.zeros((3, 2 * len(branches)))
    rated, prices = np.isfinite(formulation.ratings), multipliers.flows
    flows[rated] = (prices.conj() * (formulation.flows @ z)).real[rated]
    flows[rated] -= abs(prices[rated]) * formulation.ratings[rated]
    currents[np.isfinite(branches.current_max)] = of_rows("current")
    angles[np.tile(convex_angle_limits(branches), 2)] = np.append(
        of_rows("angle_max"), of_rows("angle_min")
    )
    for kind, both in (("flow", flows), ("current", currents), ("angle", angles)):
        yield from _parts(kind, both.reshape(2, len(network.branches)).sum(axis=0))


def _cost_parts(
    cost: Cost, marginal: Floats, optimal: Floats, relaxed: Floats
) -> Iterator[LimitPart]:
    """Yield how far each generator's tangent lies from its cost, at the relaxed dispatch."""
    rise = cost.linear * (relaxed - optimal) + cost.quadratic * (relaxed**2 - optimal**2)
    rise[np.unique(cost.segment_entry)] += cost.piecewise(relaxed) - cost.piecewise(optimal)
    above = rise - marginal * (relaxed - optimal)
    return _parts("cost", -above.reshape(2, -1).sum(axis=0))


def _parts(kind: str, values: Floats) -> Iterator[LimitPart]:
    return (LimitPart(kind, k, value) for k, value in enumerate(values.tolist()) if value)
