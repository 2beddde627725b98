"""The SOCP cone: one block for each pair of joined buses."""

from functools import lru_cache

from scipy import sparse

from opfcore.arrays import Sparse
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.cliques import CliqueDecomposition, branch_ties


@lru_cache(maxsize=4)
def cover(network: Network) -> CliqueDecomposition:
    ties, pairs = branch_ties(network), bus_pairs(network)
    joined = list(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))
    blocks = [list(pair) for pair in joined] + [[bus] for bus, tied in enumerate(ties) if not tied]
    bus_block, overlaps = [-1] * len(ties), []
    for block, buses in enumerate(blocks):
        for bus in buses:
            if bus_block[bus] < 0:
                bus_block[bus] = block
            else:
                overlaps.append((block, bus_block[bus], [bus]))
    return CliqueDecomposition(
        blocks, overlaps, bus_block, {pair: k for k, pair in enumerate(joined)}, ties
    )


def lift(network: Network, penalized: bool) -> BlockLifting:
    return BlockLifting(network, penalized, cover(network))


def blocks(network: Network) -> list[list[int]]:
    return cover(network).blocks


def dual_test_matrix(matrix: Sparse) -> Sparse:
    """The comparison matrix, semidefinite exactly when `matrix` is a sum of such 2x2 blocks."""
    diagonal = matrix.diagonal().real
    return sparse.diags_array(diagonal + abs(diagonal)) - abs(matrix)
