"""A cost with its highest prices lowered, for solvers that cannot span nine decades."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.network.model import Cost, Network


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
