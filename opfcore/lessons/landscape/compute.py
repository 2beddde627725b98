"""What this lesson solves for."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.lessons.optima import Optimum, local_optima
from opfcore.lessons.plane import Plane, voltage_plane, with_reactive_floor
from opfcore.network.build import network_of

CASE = "two_bus"
STARTS = 12
SPLIT_AT = 10
"""The case's own limit, in MVAr."""


@dataclass(frozen=True, eq=False)
class Landscape:
    plane: Plane
    """Over the angle in degrees and the magnitude at bus 2."""
    cheapest: Floats
    """The least feasible cost at each angle; NaN where nothing is feasible."""
    optima: tuple[Optimum, ...]

    @property
    def pieces(self) -> int:
        """Counted as runs of feasible angles."""
        return int((np.diff(np.isfinite(self.cheapest).astype(int), prepend=0) > 0).sum())


def landscape(q_min: float) -> Landscape:
    """With generator 2 bound to supply at least `q_min` MVAr."""
    network = network_of(with_reactive_floor(CASE, q_min))
    degrees, low, high = np.linspace(-42, 42, 561), network.buses.v_min[1], network.buses.v_max[1]
    within = voltage_plane(network, degrees, np.linspace(low, high, 101))
    cheapest = np.where(within.excess <= 1e-12, within.cost, np.inf).min(axis=0)
    return Landscape(
        voltage_plane(network, degrees, np.linspace(low - 0.003, high + 0.003, 54)),
        np.where(np.isfinite(cheapest), cheapest, np.nan),
        local_optima(network, STARTS, spread=0.5),
    )
