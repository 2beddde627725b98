"""Further points from which a local solve may find a feasible point, or a cheaper one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from opfcore.network.graph import angles_along_tree, spanning_tree
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.relaxation.neutral import neutral_point

Starts: TypeAlias = Iterator[tuple[Note, OperatingPoint]]

_RANDOM_STARTS, _ALL_STARTS_UP_TO = 12, 50
"""Above that many buses there are fewer, in proportion."""
_LEVELS = (0.9, 1.1)
_ANGLE_SPREAD = 0.1
_WIDE_ANGLE = np.pi / 2
_WIDE_BRANCHES = 2


def ordinary_starts(network: Network) -> Starts:
    """The middle of the limits, then seeded random voltages near it."""
    neutral, buses = neutral_point(network), network.buses
    yield note("start_in_middle"), neutral
    random = np.random.default_rng(0)
    for _ in range(_count(network)):
        level = np.clip(random.uniform(*_LEVELS), buses.v_min, buses.v_max)
        angle = np.angle(neutral.voltage) + random.normal(0, _ANGLE_SPREAD, len(buses))
        yield note("start_at_random"), replace(neutral, voltage=level * np.exp(1j * angle))


def wide_starts(network: Network) -> Starts:
    """Large angles across a few branches: past the nose of a branch lies a second solution."""
    neutral, random = neutral_point(network), np.random.default_rng(0)
    links = len(spanning_tree(network)[0])
    for number in range(_count(network) if links else 0):
        differences = np.zeros(links)
        chosen = random.integers(links, size=_WIDE_BRANCHES)
        differences[chosen] = (-1) ** number * _WIDE_ANGLE * random.uniform(0.5, 1, len(chosen))
        turned = neutral.voltage * np.exp(1j * angles_along_tree(network, differences))
        yield note("start_at_wide_angles"), replace(neutral, voltage=turned)


def _count(network: Network) -> int:
    return min(_RANDOM_STARTS, _ALL_STARTS_UP_TO * _RANDOM_STARTS // len(network.buses))
