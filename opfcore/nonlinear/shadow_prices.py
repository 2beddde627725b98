"""Shadow prices: what each limit costs at a local optimum.

By the envelope theorem, a limit's multiplier is the rate at which the optimal cost falls as the
limit is eased. The formulation limits squares and sines, so the chain rule turns its multipliers
into prices of the quantities that users know: voltages, currents and angles.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.formulation.opf import convex_angle_limits
from opfcore.formulation.rows import Multipliers
from opfcore.network.equations import branch_currents, equations_of
from opfcore.network.kirchhoff import terms_at
from opfcore.network.model import Network, OperatingPoint

if TYPE_CHECKING:  # `verify` reads results, and must load no optimizer
    from opfcore.nonlinear.local_solve import KktPoint

LimitPrices: TypeAlias = Mapping[str, Floats]
"""By kind of limit, one price for each element, in $/h per p.u. or per radian.

It is positive at an upper limit and negative at a lower one. "flow" and "current" have two rows:
the from ends and the to ends.
"""


def limit_prices(network: Network, optimum: "KktPoint") -> LimitPrices:
    """Return the shadow price of every limit at a local optimum without a penalty."""
    branches, multipliers = network.branches, optimum.multipliers
    assert multipliers.flows is not None
    terms, rows = terms_at(network, optimum.state), multipliers.rows
    of_squares = np.zeros(2 * len(branches))
    of_squares[np.isfinite(branches.current_max)] = rows["current"]
    of_squares *= branches.current_weights
    return {
        "voltage": 2 * abs(optimum.state.voltage) * rows["voltage"],
        "active_power": rows["active_power"],
        "reactive_power": rows["reactive_power"],
        "flow": abs(multipliers.flows).reshape(2, -1),
        "current": 2 * branch_currents(network, terms) * of_squares.reshape(2, -1),
        "angle": _angle_prices(network, terms, multipliers) + optimum.wide_angle_prices,
        "rule": rows["rules"],
    }


def row_multipliers(
    network: Network, state: OperatingPoint, of_buses: Complexes, of_limits: LimitPrices
) -> Multipliers:
    """Undo `limit_prices`: return the multipliers of the rows, but for those of piecewise costs."""
    branches, equations, terms = network.branches, equations_of(network), terms_at(network, state)
    flows = np.append(equations.from_flow @ terms, equations.to_flow @ terms)
    current_slopes = 2 * branches.current_weights * branch_currents(network, terms).ravel()
    currents = quotient(of_limits["current"].ravel(), current_slopes)
    angles = quotient(of_limits["angle"], abs(equations.cross @ terms))[
        convex_angle_limits(branches)
    ]
    rows = {
        "active_balance": of_buses.real,
        "reactive_balance": of_buses.imag,
        "voltage": quotient(of_limits["voltage"], 2 * abs(state.voltage)),
        "active_power": of_limits["active_power"],
        "reactive_power": of_limits["reactive_power"],
        "current": currents[np.isfinite(branches.current_max)],
        "angle_max": np.maximum(angles, 0),
        "angle_min": np.minimum(angles, 0),
        "rules": of_limits["rule"],
    }
    return Multipliers(rows, of_limits["flow"].ravel() * np.exp(1j * np.angle(flows)))


def quotient(above: Floats, size: Floats) -> Floats:
    """Divide by a magnitude, and return 0 where that is 0."""
    return above / np.where(size > 0, size, np.inf)


def limit_prices_fit(network: Network, prices: LimitPrices) -> bool:
    """Tell whether prices that were read from a file have the sizes of this network."""
    units, ends = (len(network.generators),), (2, len(network.branches))
    return {kind: each.shape for kind, each in prices.items()} == {
        "voltage": (len(network.buses),),
        "active_power": units,
        "reactive_power": units,
        "flow": ends,
        "current": ends,
        "angle": ends[1:],
        "rule": network.rules.lower.shape,
    }


def _angle_prices(network: Network, terms: Floats, multipliers: Multipliers) -> Floats:
    """Convert the multipliers of the rows |W_ft| sin(angle - limit) to prices per radian."""
    branches, prices = network.branches, np.zeros(len(network.branches))
    limited = convex_angle_limits(branches)
    cross = (equations_of(network).cross @ terms)[limited]
    for name, limit in (("angle_max", branches.angle_max), ("angle_min", branches.angle_min)):
        prices[limited] += multipliers.rows[name] * (cross * np.exp(-1j * limit[limited])).real
    return prices
