"""The SDP cone (Bai et al., 2008), on the maximal cliques of a chordal extension of the network.

On a chordal graph, W can be completed to a semidefinite matrix exactly if it is semidefinite on
each maximal clique (Grone, Johnson, Sá and Wolkowicz, 1984; for the OPF, Jabr, 2012).
"""

from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import combinations

from opfcore.arrays import Sparse
from opfcore.network.model import Network
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.cliques import (
    CliqueDecomposition,
    Coupling,
    Overlap,
    branch_couplings,
)


@lru_cache(maxsize=4)
def decomposition(network: Network) -> CliqueDecomposition:
    """Find the maximal cliques from an elimination order, and the clique tree that joins them."""
    couplings = branch_couplings(network)
    higher_neighbours = _chordal_extension(couplings)
    position = {bus: k for k, bus in enumerate(higher_neighbours)}
    parent = {
        bus: min(rest, key=position.__getitem__) for bus, rest in higher_neighbours.items() if rest
    }
    blocks: list[list[int]] = []
    bus_block = [-1] * len(couplings)
    for bus, rest in higher_neighbours.items():
        if bus_block[bus] < 0:
            bus_block[bus] = len(blocks)
            blocks.append([bus, *rest])
        # A parent whose clique lies within its child's needs no block of its own.
        if (
            rest
            and bus_block[parent[bus]] < 0
            and len(higher_neighbours[parent[bus]]) == len(rest) - 1
        ):
            bus_block[parent[bus]] = bus_block[bus]
    overlaps = [
        (bus_block[bus], bus_block[above], higher_neighbours[bus])
        for bus, above in parent.items()
        if bus_block[bus] != bus_block[above]
    ]
    return _merged(blocks, overlaps, bus_block, couplings)


def lift(network: Network, penalized: bool) -> BlockLifting:
    return BlockLifting(network, penalized, decomposition(network))


def dual_test_matrix(matrix: Sparse) -> Sparse:
    """Return the matrix itself, as the cone is its own dual."""
    return matrix


def _merged(
    cliques: list[list[int]],
    overlaps: list[Overlap],
    bus_block: list[int],
    couplings: list[dict[int, Coupling]],
) -> CliqueDecomposition:
    """Merge neighbouring cliques where one block is less work (Molzahn et al., 2013)."""
    members = [set(clique) for clique in cliques]
    links, joined_to = [0] * len(cliques), list(range(len(cliques)))
    for one, other, shared in overlaps:
        links[one] += len(shared) ** 2
        links[other] += len(shared) ** 2

    def final(block: int) -> int:
        while joined_to[block] != block:
            block = joined_to[block]
        return block

    def work(buses: set[int], equalities: int) -> float:
        return (len(buses) * (2 * len(buses) + 1) + equalities / 2) ** 3

    for one, other, shared in overlaps:
        a, b = final(one), final(other)
        union, outer = members[a] | members[b], links[a] + links[b] - 2 * len(shared) ** 2
        if work(union, outer) < work(members[a], links[a]) + work(members[b], links[b]):
            joined_to[a], members[b], links[b] = b, union, outer
    kept = {block: k for k, block in enumerate(sorted(set(map(final, joined_to))))}
    new = [kept[final(block)] for block in range(len(cliques))]
    blocks = [sorted(members[block]) for block in kept]
    return CliqueDecomposition(
        blocks=blocks,
        overlaps=[(new[a], new[b], shared) for a, b, shared in overlaps if new[a] != new[b]],
        bus_block=[new[block] for block in bus_block],
        pair_block={pair: k for k, block in enumerate(blocks) for pair in combinations(block, 2)},
        couplings=couplings,
    )


def _chordal_extension(couplings: list[dict[int, Coupling]]) -> dict[int, list[int]]:
    """Eliminate buses by minimum fill, and return the neighbours that each had at its turn.

    Eliminating a bus joins its neighbours, and adds those new edges to `couplings`.
    """
    neighbours = [set(coupled) for coupled in couplings]

    def priority(bus: int) -> tuple[int, int, int]:
        around = neighbours[bus]
        return sum(len(around - neighbours[other]) - 1 for other in around), len(around), bus

    current = [priority(bus) for bus in range(len(couplings))]
    queue = current.copy()
    heapify(queue)
    higher_neighbours: dict[int, list[int]] = {}
    while queue:
        entry = heappop(queue)
        bus = entry[-1]
        if bus in higher_neighbours or entry != current[bus]:
            continue
        higher_neighbours[bus] = sorted(neighbours[bus])
        for i, j in combinations(higher_neighbours[bus], 2):
            if j not in couplings[i]:
                one, two = couplings[i][bus], couplings[bus][j]
                impedance, ratio = one.impedance + two.impedance, one.ratio * two.ratio
                couplings[i][j], couplings[j][i] = (
                    Coupling(impedance, ratio),
                    Coupling(impedance, 1 / ratio),
                )
        for other in higher_neighbours[bus]:
            neighbours[other] |= neighbours[bus]
            neighbours[other] -= {other, bus}
        for other in higher_neighbours[bus]:
            current[other] = priority(other)
            heappush(queue, current[other])
    return higher_neighbours
