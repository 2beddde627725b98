"""Points from which a local solve starts: the default one, and seeded random ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Floats, Sparse
from opfcore.network.equations import selection
from opfcore.network.graph import angles_along_tree, spanning_tree
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note


def default_start(network: Network) -> OperatingPoint:
    """Return a point well inside the limits, whose voltages follow the taps."""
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

    total_load = max(1.0, float(abs(buses.load).sum()))
    p_low = np.maximum(generators.p_min, -total_load)
    p_high = np.minimum(generators.p_max, total_load)
    share = (buses.load.real.sum() - p_low.sum()) / max((p_high - p_low).sum(), 1e-9)
    p = p_low + np.clip(share, 0.1, 0.9) * (p_high - p_low)
    q_room = 0.25 * np.minimum(generators.q_max - generators.q_min, 4.0)
    q = np.clip(0.0, generators.q_min + q_room, generators.q_max - q_room)
    return OperatingPoint((magnitude * np.exp(1j * angle)).astype(complex), p, q)


Starts: TypeAlias = Iterator[tuple[Note, OperatingPoint]]

_RANDOM_STARTS, _ALL_STARTS_UP_TO = 12, 50
"""Above `_ALL_STARTS_UP_TO` buses, the number of random starts falls in proportion."""
_LEVELS = (0.9, 1.1)
_ANGLE_SPREAD = 0.1
_WIDE_ANGLE = np.pi / 2
_WIDE_BRANCHES = 2


def ordinary_starts(network: Network) -> Starts:
    """Yield the default start, then seeded random voltages near it."""
    default, buses = default_start(network), network.buses
    yield note("start_in_middle"), default
    random = np.random.default_rng(0)
    for _ in range(_count(network)):
        level = np.clip(random.uniform(*_LEVELS), buses.v_min, buses.v_max)
        angle = np.angle(default.voltage) + random.normal(0, _ANGLE_SPREAD, len(buses))
        yield note("start_at_random"), replace(default, voltage=level * np.exp(1j * angle))


def wide_starts(network: Network) -> Starts:
    """Yield starts with large angles on a few branches, past which lies a second solution."""
    default, random = default_start(network), np.random.default_rng(0)
    links = len(spanning_tree(network)[0])
    for number in range(_count(network) if links else 0):
        differences = np.zeros(links)
        chosen = random.integers(links, size=_WIDE_BRANCHES)
        differences[chosen] = (-1) ** number * _WIDE_ANGLE * random.uniform(0.5, 1, len(chosen))
        turned = default.voltage * np.exp(1j * angles_along_tree(network, differences))
        yield note("start_at_wide_angles"), replace(default, voltage=turned)


def _count(network: Network) -> int:
    return min(_RANDOM_STARTS, _ALL_STARTS_UP_TO * _RANDOM_STARTS // len(network.buses))
