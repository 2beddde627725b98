"""Angles that may exceed 180 degrees, as behind a transformer with a shift of 210.

A complex voltage gives its angle only up to whole turns. MATPOWER keeps the turns, and so do the
angle limits in its files.
"""

import numpy as np

from opfcore.arrays import Bools, Complexes, Floats
from opfcore.network.graph import angles_along_tree, spanning_tree
from opfcore.network.model import Branches, Network


def wide_limits(branches: Branches) -> Bools:
    """Mark the angle limits that can bind but span over half a turn. Relaxations omit them."""
    lower, upper, centres = branches.angle_min, branches.angle_max, angle_centres(branches)
    can_bind = (lower > centres - np.pi) | (upper < centres + np.pi)
    return np.asarray(can_bind & (upper - lower > np.pi + 1e-12))


def angle_centres(branches: Branches) -> Floats:
    """Return mid-range, or else the shift. A difference is read within half a turn of this."""
    centres = np.array(np.angle(branches.tap) if branches.shift is None else branches.shift)
    narrow = branches.angle_max - branches.angle_min <= np.pi + 1e-12
    centres[narrow] = (branches.angle_min[narrow] + branches.angle_max[narrow]) / 2
    return centres


def angle_differences(branches: Branches, cross: Complexes) -> Floats:
    """Return the angle differences from v_from conj(v_to). Further axes hold further points."""
    return _nearest(np.angle(cross).T, angle_centres(branches)).T


def bus_angles(network: Network, voltage: Complexes) -> Floats:
    """Return the voltages' angles, with the whole turns that the angle differences add up to."""
    branches, (parents, children) = network.branches, spanning_tree(network)
    across = angle_differences(
        branches, voltage[branches.from_bus] * voltage[branches.to_bus].conj()
    )
    rise: dict[tuple[int, int], float] = {}
    for sending, receiving, angle in zip(
        branches.from_bus.tolist(), branches.to_bus.tolist(), across.tolist(), strict=True
    ):
        rise[receiving, sending], rise[sending, receiving] = angle, -angle
    steps = [rise[edge] for edge in zip(parents.tolist(), children.tolist(), strict=True)]
    at_references = np.angle(voltage[network.buses.references])[network.buses.island]
    return _nearest(np.angle(voltage), at_references + angles_along_tree(network, np.array(steps)))


def _nearest(angle: Floats, centre: Floats) -> Floats:
    return np.asarray(angle + 2 * np.pi * np.round((centre - angle) / (2 * np.pi)))
