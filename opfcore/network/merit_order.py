"""The one price at which the generators would meet the load, if the network cost nothing."""

import numpy as np

from opfcore.network.model import Network

_STEPS = 64


def system_price(network: Network) -> float:
    """Return the merit-order price in $/h per p.u. Each generator bids its range in equal steps."""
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
