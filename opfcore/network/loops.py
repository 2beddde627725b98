"""Where angle differences are sure to add up to zero around loops.

Voltages fix an angle only up to whole turns. Around a long loop the differences can therefore add
up to a whole turn, each within its limits. A bound must allow for that.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from opfcore.arrays import Bools, Floats, Ints

_TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class AngleLinks:
    """Every operating point has one angle per bus such that, on each linked branch,

    angle[from] - angle[to] = offset + (the branch's angle difference - its centre).
    """

    linked: Bools
    offset: Floats
    reach: Floats
    """No bus's angle need be larger than this."""


def angle_links(size: int, ends: Ints, centre: Floats, half_width: Floats) -> AngleLinks:
    """`ends` has a row for each branch, and no two join the same buses."""
    graph, sure = nx.empty_graph(size), nx.empty_graph(size)
    for branch, (i, j) in enumerate(ends.tolist()):
        graph.add_edge(i, j, branch=branch, weight=half_width[branch])

    # On a tree the differences define the angles. Their centres are taken out, as `level`.
    level, reach, linked = np.zeros(size), np.zeros(size), np.zeros(len(ends), dtype=bool)
    for part in nx.connected_components(graph):
        parents, distances = nx.dijkstra_predecessor_and_distance(graph, min(part))
        for bus in list(distances)[1:]:
            parent = parents[bus][0]
            branch = graph[parent][bus]["branch"]
            level[bus] = level[parent] + centre[branch] * (1 if ends[branch, 0] == bus else -1)
            reach[bus], linked[branch] = distances[bus], True
            sure.add_edge(parent, bus, weight=half_width[branch])
    offset = (centre - level[ends[:, 0]] + level[ends[:, 1]] + np.pi) % _TURN - np.pi

    # Another branch is linked once it closes a loop too narrow for a turn.
    span, growing = half_width + abs(offset), True
    while growing:
        growing = False
        for branch in np.flatnonzero(~linked):
            i, j = ends[branch].tolist()
            if nx.bidirectional_dijkstra(sure, i, j)[0] + span[branch] < _TURN - 1e-9:
                linked[branch] = growing = True
                sure.add_edge(i, j, weight=span[branch])
    return AngleLinks(linked, offset, reach)
