"""How far a partly known Hermitian matrix W is from vv*, for any v.

W has a completion of rank one exactly when each branch's 2x2 block has rank one and the angles of
its entries add up to zero around every cycle.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints, Sparse
from opfcore.network.graph import bus_pairs, spanning_tree
from opfcore.network.model import Network
from opfcore.relaxation.solution import LiftedMatrix

BusSets = Sequence[Sequence[int]]


def line_distances(matrix: Sparse, first: Ints, second: Ints) -> Floats:
    """Return the lesser eigenvalue of each pair's 2x2 block over the greater one.

    It is negative where the block is not semidefinite, which the parabolic cone allows.
    """
    diagonal, between = matrix.diagonal().real, abs(entries(matrix, first, second))
    one, other = diagonal[first], diagonal[second]
    greater = (one + other) / 2 + np.hypot((one - other) / 2, between)
    distances: Floats = (one * other - between**2) / np.where(greater > 0, greater, 1) ** 2
    return distances


def cliques_held(lifted: LiftedMatrix, usual: BusSets) -> BusSets:
    """Return sets of buses on which W is known in full: the cone's usual ones, if it has those.

    Another chordal extension, such as the CVXPY model's, holds other entries. An entry that W
    lacks would read as zero, and its block as far from semidefinite.
    """
    import networkx as nx

    known = nx.empty_graph(len(lifted.diagonal))
    known.add_edges_from(zip(lifted.first.tolist(), lifted.second.tolist(), strict=True))
    if all(known.has_edge(*pair) for buses in usual for pair in combinations(buses, 2)):
        return usual
    return sorted(sorted(clique) for clique in nx.find_cliques(known))


def block_spectra(matrix: Sparse, blocks: BusSets) -> tuple[list[Floats], Floats]:
    """Return each block's eigenvalues, falling, and each bus's W_ii - |v_i|^2 for a fitted v.

    The fit is the block's leading eigenpair. A bus in several blocks shows its largest gap.
    """
    spectra: list[Floats] = [np.zeros(0)] * len(blocks)
    bus_gap = np.zeros(matrix.shape[0])
    for positions, buses in _by_size(blocks):
        size = buses.shape[1]
        blocks_of_w = entries(matrix, np.repeat(buses, size, axis=1), np.tile(buses, size))
        values, vectors = np.linalg.eigh(blocks_of_w.reshape(-1, size, size))
        left_out = np.einsum("kij,kj->ki", abs(vectors[:, :, :-1]) ** 2, values[:, :-1])
        np.maximum.at(bus_gap, buses, abs(left_out))
        for position, spectrum in zip(positions, values[:, ::-1], strict=True):
            spectra[position] = spectrum
    return spectra, bus_gap


def cycle_mismatches(matrix: Sparse, cycles: BusSets) -> Floats:
    """Return the sum of the angles of W around each cycle, in radians between -pi and pi."""
    mismatch = np.zeros(len(cycles))
    for positions, buses in _by_size(cycles):
        angles = np.angle(entries(matrix, buses, np.roll(buses, -1, axis=1)))
        mismatch[positions] = np.angle(np.exp(1j * angles.reshape(buses.shape).sum(axis=1)))
    return mismatch


@lru_cache(maxsize=4)
def basis_cycles(network: Network) -> tuple[tuple[int, ...], ...]:
    """Find short independent cycles, one for each pair of joined buses outside a spanning tree.

    Each is closed by the shortest path over the tree and the branches taken before it. The tree's
    own cycles would do, but on a large network they run through hundreds of buses.
    """
    import networkx as nx

    pairs, (parents, children) = bus_pairs(network), spanning_tree(network)
    graph = nx.Graph(zip(parents.tolist(), children.tolist(), strict=True))
    joined = zip(pairs.first.tolist(), pairs.second.tolist(), strict=True)
    waiting = [pair for pair in joined if not graph.has_edge(*pair)]
    waiting.sort(key=lambda pair: len(nx.bidirectional_shortest_path(graph, *pair)))
    cycles = []
    for pair in waiting:
        cycles.append(tuple(nx.bidirectional_shortest_path(graph, *pair)))
        graph.add_edge(*pair)
    return tuple(cycles)


def _by_size(sets: BusSets) -> Iterator[tuple[list[int], Ints]]:
    """Group the sets by size. Yield their positions, and their buses as the rows of one array."""
    groups = defaultdict(list)
    for position, buses in enumerate(sets):
        groups[len(buses)].append(position)
    for positions in groups.values():
        yield positions, np.array([sets[position] for position in positions])


def entries(matrix: Sparse, rows: Ints, columns: Ints) -> Complexes:
    if not rows.size:  # SciPy answers an empty index with a sparse array
        return np.zeros(0, dtype=complex)
    return np.asarray(matrix[rows.ravel(), columns.ravel()])
