"""Where angle differences are sure to add up to zero around loops.

Voltages fix an angle only up to whole turns. Around a long loop the differences can therefore add
up to a whole turn, each within its limits. A bound must allow for that.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from opfcore.arrays import Bools, Floats, Ints
from opfcore.network.angles import angle_centres
from opfcore.network.model import Network

_TURN = 2 * np.pi
_MARGIN = 1e-9
"""A margin of safety, far more than the rounding of these sums."""
_PASSES = 2


@dataclass(frozen=True, eq=False)
class AngleLinks:
    """Every operating point has one angle per bus such that, on each linked branch,

    angle[from] - angle[to] = offset + (the branch's angle difference - its centre).
    """

    linked: Bools
    offset: Floats
    largest: Floats
    """No bus's angle need be larger than this."""


def angle_links(size: int, ends: Ints, centre: Floats, half_width: Floats) -> AngleLinks:
    """Find the branches whose loops cannot hold a whole turn. `ends` has no parallel branches."""
    graph, sure = nx.empty_graph(size), nx.empty_graph(size)
    for branch, (i, j) in enumerate(ends.tolist()):
        graph.add_edge(i, j, branch=branch, weight=half_width[branch])

    # On a tree the differences define the angles. Their centres are taken out, as `level`.
    level, largest, linked = np.zeros(size), np.zeros(size), np.zeros(len(ends), dtype=bool)
    for part in nx.connected_components(graph):
        parents, distances = nx.dijkstra_predecessor_and_distance(graph, min(part))
        for bus in list(distances)[1:]:
            parent = parents[bus][0]
            branch = graph[parent][bus]["branch"]
            level[bus] = level[parent] + centre[branch] * (1 if ends[branch, 0] == bus else -1)
            largest[bus], linked[branch] = distances[bus], True
            sure.add_edge(parent, bus, weight=half_width[branch])
    offset = (centre - level[ends[:, 0]] + level[ends[:, 1]] + np.pi) % _TURN - np.pi

    # Another branch is linked once it closes a loop too narrow for a turn.
    span, growing = half_width + abs(offset), True
    while growing:
        growing = False
        for branch in np.flatnonzero(~linked).tolist():
            i, j = ends[branch].tolist()
            if nx.bidirectional_dijkstra(sure, i, j)[0] + span[branch] < _TURN - _MARGIN:
                linked[branch] = growing = True
                sure.add_edge(i, j, weight=span[branch])
    return AngleLinks(linked, offset, largest)


def largest_swings(network: Network) -> Floats:
    """Bound how far each angle difference can be from its centre, at any operating point.

    A short branch seldom reaches its angle limit: that would take more active power than its
    rating allows, or than the other branches at its buses can bring.
    """
    buses, branches = network.buses, network.branches
    ends, ratio = np.stack([branches.from_bus, branches.to_bus]), abs(branches.tap)
    low = np.minimum(buses.v_min[ends[0]] / ratio, buses.v_min[ends[1]])
    high = np.maximum(buses.v_max[ends[0]] / ratio, buses.v_max[ends[1]])
    off_centre = abs(np.angle(branches.tap * np.exp(-1j * angle_centres(branches))))
    half_width = (branches.angle_max - branches.angle_min) / 2
    # Over the series element alone: that is, beyond the phase shift.
    angle = np.where(half_width <= np.pi / 2, np.minimum(half_width + off_centre, np.pi), np.pi)
    g, b, injected = (
        abs(branches.admittance.real),
        abs(branches.admittance.imag),
        _injected(network),
    )
    with np.errstate(all="ignore"):  # a missing limit gives NaN, which fmin passes over
        for _ in range(_PASSES):
            resistive = g * high * (high - np.minimum(low * np.cos(angle), high * np.cos(angle)))
            reactive = b * high**2 * np.sin(np.minimum(angle, np.pi / 2))
            power = np.fmin(branches.rating, resistive + reactive)
            at_bus = injected + np.bincount(ends.ravel(), np.tile(power, 2), len(buses))
            power = np.fmin(power, (1 + _MARGIN) * at_bus[ends].min(axis=0) - power)
            by_power = np.arcsin((1 + _MARGIN) * (power + resistive) / (b * low**2))
            angle = np.where(angle <= np.pi / 2, np.fmin(angle, by_power), angle)
    return np.asarray(angle + off_centre + _MARGIN)


def _injected(network: Network) -> Floats:
    """Return the most active power that each bus can give to its branches, or take from them."""
    buses, units = network.buses, network.generators
    least, most = (np.bincount(units.bus, p, len(buses)) for p in (units.p_min, units.p_max))
    shunts = abs(buses.shunt.real) * np.where(buses.shunt.real == 0, 0, buses.v_max) ** 2
    return np.asarray(np.maximum(most - buses.load.real, buses.load.real - least) + shunts)
