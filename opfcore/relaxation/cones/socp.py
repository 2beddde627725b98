"""The SOCP cone (Jabr, 2006): one block for each pair of joined buses."""

from functools import lru_cache

from scipy import sparse

from opfcore.arrays import Sparse
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.relaxation.cones.blocks import BlockLifting
from opfcore.relaxation.cones.cliques import CliqueDecomposition, branch_couplings


@lru_cache(maxsize=4)
def decomposition(network: Network) -> CliqueDecomposition:
    couplings, pairs = branch_couplings(network), bus_pairs(network)
    joined = list(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))
    blocks = [list(pair) for pair in joined] + [
        [bus] for bus, coupled in enumerate(couplings) if not coupled
    ]
    bus_block, overlaps = [-1] * len(couplings), []
    for block, buses in enumerate(blocks):
        for bus in buses:
            if bus_block[bus] < 0:
                bus_block[bus] = block
            else:
                overlaps.append((block, bus_block[bus], [bus]))
    return CliqueDecomposition(
        blocks, overlaps, bus_block, {pair: k for k, pair in enumerate(joined)}, couplings
    )


def lift(network: Network, penalized: bool) -> BlockLifting:
    return BlockLifting(network, penalized, decomposition(network))


def dual_test_matrix(matrix: Sparse) -> Sparse:
    """Return the comparison matrix: semidefinite exactly if `matrix` is a sum of such 2x2 ones."""
    diagonal = matrix.diagonal().real
    return sparse.diags_array(diagonal + abs(diagonal)) - abs(matrix)
