"""The SDP cone, on the maximal cliques of a chordal extension of the network."""

from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import combinations

from opfcore.arrays import Sparse
from opfcore.network.model import Network
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.cliques import CliqueDecomposition, Overlap, Tie, branch_ties


@lru_cache(maxsize=4)
def cover(network: Network) -> CliqueDecomposition:
    ties = branch_ties(network)
    later = _eliminate(ties)
    position = {bus: k for k, bus in enumerate(later)}
    parent = {bus: min(rest, key=position.__getitem__) for bus, rest in later.items() if rest}
    blocks: list[list[int]] = []
    bus_block = [-1] * len(ties)
    for bus, rest in later.items():
        if bus_block[bus] < 0:
            bus_block[bus] = len(blocks)
            blocks.append([bus, *rest])
        # A parent whose clique lies within its child's needs no block of its own.
        if rest and bus_block[parent[bus]] < 0 and len(later[parent[bus]]) == len(rest) - 1:
            bus_block[parent[bus]] = bus_block[bus]
    overlaps = [
        (bus_block[bus], bus_block[above], later[bus])
        for bus, above in parent.items()
        if bus_block[bus] != bus_block[above]
    ]
    return _merged(blocks, overlaps, bus_block, ties)


def lift(network: Network, penalized: bool) -> BlockLifting:
    return BlockLifting(network, penalized, cover(network))


def blocks(network: Network) -> list[list[int]]:
    return cover(network).blocks


def dual_test_matrix(matrix: Sparse) -> Sparse:
    """The cone is its own dual."""
    return matrix


def _merged(
    cliques: list[list[int]],
    overlaps: list[Overlap],
    bus_block: list[int],
    ties: list[dict[int, Tie]],
) -> CliqueDecomposition:
    """Join neighbouring cliques where one block factorizes faster than two and their overlap."""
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
        ties=ties,
    )


def _eliminate(ties: list[dict[int, Tie]]) -> dict[int, list[int]]:
    """Remove buses by least fill, tying their neighbours. Gives each one's last neighbours."""
    neighbours = [set(tied) for tied in ties]

    def priority(bus: int) -> tuple[int, int, int]:
        around = neighbours[bus]
        return sum(len(around - neighbours[other]) - 1 for other in around), len(around), bus

    current = [priority(bus) for bus in range(len(ties))]
    queue = current.copy()
    heapify(queue)
    later: dict[int, list[int]] = {}
    while queue:
        entry = heappop(queue)
        bus = entry[-1]
        if bus in later or entry != current[bus]:
            continue
        later[bus] = sorted(neighbours[bus])
        for i, j in combinations(later[bus], 2):
            if j not in ties[i]:
                one, two = ties[i][bus], ties[bus][j]
                impedance, ratio = one.impedance + two.impedance, one.ratio * two.ratio
                ties[i][j], ties[j][i] = Tie(impedance, ratio), Tie(impedance, 1 / ratio)
        for other in later[bus]:
            neighbours[other] |= neighbours[bus]
            neighbours[other] -= {other, bus}
        for other in later[bus]:
            current[other] = priority(other)
            heappush(queue, current[other])
    return later
