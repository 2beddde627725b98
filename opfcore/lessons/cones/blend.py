"""The way from one feasible dispatch to another, by true voltages and by blending their W."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.lessons.plane import balanced
from opfcore.lessons.snapshot import Snapshot, real_snapshot, relaxed_snapshot
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.settings import FEASIBILITY_TOLERANCE

ENDS = np.array([[150.0, 330.0], [430.0, 110.0]])
"""The MW of generators 2 and 3 at the points A and B, on either side of the hole."""
SHARES = tuple(step / 40 for step in range(41))
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 121))
"""With ones on the diagonal of W, the edge of the W12 that the SOCP cone allows."""
SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
"""Likewise for the parabolic cone."""


@dataclass(frozen=True, eq=False)
class Blend:
    """Two ways to get the same outputs from generators 2 and 3."""

    real: Snapshot
    """The power flow that has these outputs."""
    feasible: bool
    real_w12: complex
    matrix: Complexes
    """The weighted mean of the matrices W of A and B."""
    blended: Snapshot

    def sdp_edge(self) -> Complexes:
        """Return the edge of the W12 that the SDP cone allows, given the rest of the matrix.

        By a Schur complement, it asks for |W12 - W13 W32|^2 <= (1 - |W13|^2) (1 - |W23|^2).
        """
        w13, w32 = self.matrix[0, 2], self.matrix[2, 1]
        radius = np.sqrt(abs((1 - abs(w13) ** 2) * (1 - abs(w32) ** 2)))
        return np.asarray(w13 * w32 + radius * CIRCLE)


def outputs_at(share: float) -> Floats:
    """Return the MW of generators 2 and 3 at this share of the way from A to B."""
    return np.asarray((1 - share) * ENDS[0] + share * ENDS[1])


def blends(network: Network) -> dict[float, Blend]:
    """Return the blend at each of `SHARES`."""
    a, b = (_power_flow(network, outputs) for outputs in ENDS)
    found = {}
    for share in SHARES:
        real = _power_flow(network, outputs_at(share))
        matrix = (1 - share) * _products(a) + share * _products(b)
        p, q = (1 - share) * a.p + share * b.p, (1 - share) * a.q + share * b.q
        found[share] = Blend(
            real=real_snapshot(network, real),
            feasible=max_violation(network, real) <= FEASIBILITY_TOLERANCE,
            real_w12=_products(real)[0, 1],
            matrix=matrix,
            blended=relaxed_snapshot(network, OperatingPoint(real.voltage, p, q), matrix),
        )
    return found


def _products(point: OperatingPoint) -> Complexes:
    return np.outer(point.voltage, point.voltage.conj())


def _power_flow(network: Network, megawatts: Floats) -> OperatingPoint:
    """Find the angles at buses 2 and 3 that give their generators these outputs."""
    from scipy.optimize import fsolve  # slow to import, and no other lesson needs it

    def point(angles: Floats) -> OperatingPoint:
        return balanced(network, np.exp(1j * np.array([0, *angles])))

    return point(fsolve(lambda angles: network.base_mva * point(angles).p[1:] - megawatts, [0, 0]))
