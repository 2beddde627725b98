"""Sample the feasible set of two buses, and run a local solver from random first guesses."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.lessons.optima import Optimum, local_optima
from opfcore.lessons.plane import voltage_plane, with_reactive_floor
from opfcore.lessons.snapshot import Snapshot, real_snapshot
from opfcore.network.build import network_of

CASE = "two_bus"
FLOORS = tuple(range(-20, 21))
STARTS = 12
SPLIT_AT = 10
"""The case's own limit, in MVAr."""
DEGREES = np.linspace(-42, 42, 561)


@dataclass(frozen=True, eq=False)
class Landscape:
    """The outlines lie in the plane of the angle, in degrees, and the magnitude at bus 2."""

    feasible: Floats
    below_limit: Floats
    """The outline of the voltages at which generator 2 supplies too little reactive power."""
    cheapest: Floats
    """The least feasible cost at each of `DEGREES`; NaN where nothing is feasible."""
    optima: tuple[Optimum, ...]
    best: Snapshot

    @property
    def pieces(self) -> int:
        """The number of pieces of the feasible set, counted as runs of feasible angles."""
        return int((np.diff(np.isfinite(self.cheapest).astype(int), prepend=0) > 0).sum())


def landscape(q_min: float) -> Landscape:
    """Solve the case in which generator 2 must supply at least `q_min` MVAr."""
    network = network_of(with_reactive_floor(CASE, q_min))
    low, high = network.buses.v_min[1], network.buses.v_max[1]
    fine = voltage_plane(network, DEGREES, np.linspace(low, high, 101))
    cheapest = np.where(fine.excess <= 1e-12, fine.cost, np.inf).min(axis=0)
    # An outline needs samples on both sides of a limit.
    wider = voltage_plane(network, DEGREES[::2], np.linspace(low - 0.003, high + 0.003, 54))
    within = voltage_plane(network, DEGREES[::4], np.linspace(low, high, 21))
    optima = local_optima(network, STARTS, spread=0.42)
    return Landscape(
        feasible=wider.feasible_outline(),
        below_limit=within.outline_below(within.reactive, q_min),
        cheapest=np.where(np.isfinite(cheapest), cheapest, np.nan),
        optima=optima,
        best=real_snapshot(network, optima[0].state),
    )
