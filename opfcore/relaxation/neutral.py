"""The start of a local solve that has nothing to go by."""

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Floats, Sparse
from opfcore.network.equations import selection
from opfcore.network.model import Network, OperatingPoint


def neutral_point(network: Network) -> OperatingPoint:
    """Well inside the limits, with voltages that follow the taps so that little power flows."""
    buses, generators, branches = network.buses, network.generators, network.branches
    n, strength = len(buses), abs(branches.admittance)
    at_to = selection(branches.to_bus, n)

    def smoothed(drop: Sparse, target: Floats, rest: Floats, stiffness: float) -> Floats:
        normal = drop.T @ sparse.diags_array(strength) @ drop + stiffness * sparse.eye_array(n)
        solution: Floats = qdldl.Solver(normal.tocsc()).solve(
            drop.T @ (strength * target) + stiffness * rest
        )
        return solution

    low, high = (
        np.maximum(buses.v_min, 0.0),
        np.minimum(buses.v_max, np.maximum(buses.v_min, 1) + 0.2),
    )
    middle = np.clip((low + high) / 2, np.minimum(high, 0.95), None)
    ratio_drop = selection(branches.from_bus, n, 1 / abs(branches.tap)) - at_to
    magnitude = smoothed(ratio_drop, np.zeros(len(branches)), middle, 10.0)
    magnitude = np.clip(magnitude, low + 0.1 * (high - low), high - 0.1 * (high - low))
    angle = smoothed(
        selection(branches.from_bus, n) - at_to, np.angle(branches.tap), np.zeros(n), 1e-4
    )

    reach = max(1.0, float(abs(buses.load).sum()))
    p_low, p_high = np.maximum(generators.p_min, -reach), np.minimum(generators.p_max, reach)
    share = (buses.load.real.sum() - p_low.sum()) / max((p_high - p_low).sum(), 1e-9)
    p = p_low + np.clip(share, 0.1, 0.9) * (p_high - p_low)
    q_room = 0.25 * np.minimum(generators.q_max - generators.q_min, 4.0)
    q = np.clip(0.0, generators.q_min + q_room, generators.q_max - q_room)
    return OperatingPoint((magnitude * np.exp(1j * angle)).astype(complex), p, q)
