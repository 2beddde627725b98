"""Prices from the costs alone: the merit-order price, and caps on prices that span decades."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.network.model import Cost, Network

_STEPS = 64


def system_price(network: Network) -> float:
    """Return the merit-order price in $/h per p.u. Each generator bids its range in equal steps.

    It is the one price at which the generators would meet the load, if the network cost nothing.
    """
    units, cost, load = network.generators, network.cost, network.buses.load.real
    if not (count := len(units)):
        return 0.0
    dispatchable = -units.p_min[np.isfinite(units.p_min) & (units.p_max <= 0)].sum()
    total_load = max(abs(load).sum() + dispatchable, 1e-3)
    nearest_to_zero = np.clip(0.0, units.p_min, units.p_max)
    low = np.maximum(units.p_min, nearest_to_zero - total_load)
    high = np.minimum(units.p_max, nearest_to_zero + 2 * total_load)
    step = (high - low) / _STEPS
    outputs = low[:, None] + step[:, None] * (np.arange(_STEPS) + 0.5)
    prices = cost.linear[:count, None] + 2 * cost.quadratic[:count, None] * outputs
    for unit in np.unique(cost.segment_entry[cost.segment_entry < count]):
        own = cost.segment_entry == unit
        lines = np.outer(outputs[unit], cost.segment_slope[own]) + cost.segment_intercept[own]
        prices[unit] += cost.segment_slope[own][lines.argmax(axis=1)]
    order = np.argsort(prices, axis=None)
    supply = low.sum() + np.cumsum(step[order // _STEPS])
    last = min(int(np.searchsorted(supply, load.sum())), len(order) - 1)
    return float(prices.flat[order[last]])


def capped_cost(network: Network, cap: float) -> Cost:
    """Cap the size of the cost's slopes. The cost stays the same where no higher price is paid."""
    units, cost = network.generators, network.cost
    lowest, highest = np.append(units.p_min, units.q_min), np.append(units.p_max, units.q_max)
    cheapest = np.where(cost.linear > 0, lowest, highest)
    steep = (abs(cost.linear) > cap) & np.isfinite(cheapest) & (cost.quadratic == 0)
    linear = np.where(steep, np.sign(cost.linear) * cap, cost.linear)
    constant = cost.constant + float((cost.linear - linear)[steep] @ cheapest[steep])

    slopes, intercepts = cost.segment_slope.copy(), cost.segment_intercept.copy()
    for segment in np.flatnonzero(abs(slopes) > cap):
        entry = cost.segment_entry[segment]
        outputs, costs = _corners(cost, entry, lowest[entry], highest[entry])
        if len(outputs):  # the highest line of the new slope that stays below the curve
            slopes[segment] = np.sign(slopes[segment]) * cap
            intercepts[segment] = (costs - slopes[segment] * outputs).min()
    return replace(
        cost, constant=constant, linear=linear, segment_slope=slopes, segment_intercept=intercepts
    )


def segment_shares(cost: Cost, marginal: Floats) -> Floats:
    """Weight each curve's segments so that their mean slope is nearest to its `marginal` cost."""
    shares = np.zeros(len(cost.segment_slope))
    for entry in np.unique(cost.segment_entry):
        own = np.flatnonzero(cost.segment_entry == entry)
        own = own[np.argsort(cost.segment_slope[own])]
        for place, segment in enumerate(own):
            alone = np.arange(len(own)) == place
            shares[segment] = np.interp(marginal[entry], cost.segment_slope[own], alone)
    return shares


def _corners(cost: Cost, entry: int, lowest: float, highest: float) -> tuple[Floats, Floats]:
    """Return the outputs at the ends and the bends of one curve, and their costs."""
    own = cost.segment_entry == entry
    slopes, intercepts = cost.segment_slope[own], cost.segment_intercept[own]
    with np.errstate(all="ignore"):
        outputs = np.append(-np.diff(intercepts) / np.diff(slopes), [lowest, highest])
    outputs = np.clip(outputs[np.isfinite(outputs)], lowest, highest)
    return outputs, (np.outer(outputs, slopes) + intercepts).max(axis=1)
