"""The network as a graph of buses."""

from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints
from opfcore.network.model import Network


@dataclass(frozen=True, eq=False)
class BusPairs:
    """Each pair of buses that one or more branches join, with `first` below `second`."""

    first: Ints
    second: Ints
    of_branch: Ints
    strength: Floats
    """The summed magnitudes of the series admittances."""
    ratio: Complexes
    """v[second] / v[first] when the pair's strongest branch carries no current."""


@lru_cache(maxsize=8)
def bus_pairs(network: Network) -> BusPairs:
    branches, n = network.branches, len(network.buses)
    low = np.minimum(branches.from_bus, branches.to_bus).astype(np.int64)
    high = np.maximum(branches.from_bus, branches.to_bus)
    keys, of_branch = np.unique(low * n + high, return_inverse=True)
    strength = abs(branches.admittance)
    by_strength = np.argsort(-strength, kind="stable")
    strongest = by_strength[np.unique(of_branch[by_strength], return_index=True)[1]]
    ratio = np.where(branches.from_bus == low, 1 / branches.tap, branches.tap)[strongest]
    return BusPairs(
        keys // n, keys % n, of_branch, np.bincount(of_branch, strength).astype(float), ratio
    )


@lru_cache(maxsize=8)
def spanning_tree(network: Network) -> tuple[Ints, Ints]:
    """Return (parents, children) along each island's strongest tree (Prim, 1957), parents first."""
    pairs = bus_pairs(network)
    neighbours: list[list[tuple[float, int, int]]] = [[] for _ in range(len(network.buses))]
    for i, j, strength in zip(
        pairs.first.tolist(), pairs.second.tolist(), pairs.strength.tolist(), strict=True
    ):
        neighbours[i].append((-strength, i, j))
        neighbours[j].append((-strength, j, i))
    frontier = sorted((0.0, -1, root) for root in network.buses.references.tolist())
    reached, edges = set(), []
    while frontier:
        _, parent, bus = heappop(frontier)
        if bus not in reached:
            reached.add(bus)
            edges += [(parent, bus)] if parent >= 0 else []
            for edge in neighbours[bus]:
                heappush(frontier, edge)
    parents, children = np.array(edges, dtype=int).reshape(-1, 2).T
    return parents, children


def angles_along_tree(network: Network, differences: Floats) -> Floats:
    """Return bus angles, 0 at the references, from angle(child) - angle(parent) on the tree."""
    parents, children = spanning_tree(network)
    angles = [0.0] * len(network.buses)
    for parent, child, step in zip(
        parents.tolist(), children.tolist(), differences.tolist(), strict=True
    ):
        angles[child] = angles[parent] + step
    return np.array(angles)


def island_hubs(network: Network) -> Ints:
    """Return each island's bus with the most neighbours. A reference may hang on a weak line."""
    pairs, island = bus_pairs(network), network.buses.island
    degree = np.bincount(np.concatenate([pairs.first, pairs.second]), minlength=len(island))
    order = np.argsort(-degree, kind="stable")
    return order[np.unique(island[order], return_index=True)[1]]
