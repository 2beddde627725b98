"""Semidefinite blocks for our own solver: one variable for each entry of W, shared by the blocks.

`blocks.py` gives each block its own variables, as general solvers need. Sharing them spares the
equalities between blocks, and keeping the blocks complex halves their order.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import sparse

from opfcore.arrays import Ints
from opfcore.network.equations import selection
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.relaxation.cones.cliques import CliqueDecomposition
from opfcore.relaxation.cones.lifting import Lifting, no_rows
from opfcore.solvers.conic.program import Cones
from opfcore.solvers.sdp.program import Blocks
from opfcore.solvers.sdp.stacks import laid_out

_COST_OF_A_GROUP = 60_000
"""What one more order of blocks costs in each iteration, in the units of `_work`."""
_SMALL_SUBTREE = 100
"""A subtree of cliques with at most this many variables is one supernode."""


class SharedLifting(Lifting):
    """The variables are Re U_ij + Im U_ij for each ordered pair of buses within a block.

    With a penalty, every block has one more "bus", whose voltage is 1: its column of U is u.
    """

    def __init__(
        self, network: Network, penalized: bool, decomposition: CliqueDecomposition
    ) -> None:
        super().__init__(network, penalized)
        n, pairs = len(network.buses), len(bus_pairs(network).first)
        buses, self._one, self._size = np.arange(n), n, n + 1
        first, second = np.array(list(decomposition.pair_block), dtype=int).reshape(-1, 2).T
        above = [(first, second), (buses, np.full(n, self._one))][: 1 + penalized]
        keys = [self._key(*pair) for i, j in above for pair in ((i, j), (j, i))]
        self._keys = np.sort(np.concatenate([self._key(buses, buses), *keys]))
        self.width = len(self._keys)
        self.bus_block, self.pair_block = np.zeros(n, dtype=int), np.zeros(pairs, dtype=int)
        self.known_pairs = first, second, np.zeros(len(first), dtype=int)
        self.variable_cones = self.row_cones = Cones()
        self.equalities = self.cone_rows = no_rows(self.width)

        mirrored = self.entry_index(self._keys % self._size, self._keys // self._size)
        self.entries = selection(np.arange(self.width), self.width, 0.5 + 0.5j)
        self.entries += selection(mirrored, self.width, 0.5 - 0.5j)
        self.border = sparse.csr_array((n, self.width))
        if penalized:
            self.border = self.entries[self.entry_index(*above[1])]
        groups = _grouped(decomposition.blocks, penalized)
        supernodes = _supernodes(decomposition)
        self.matrix_blocks = tuple(
            replace(
                self._blocks(decomposition, order, [decomposition.blocks[k] for k in numbers]),
                supernodes=None if supernodes is None else supernodes[numbers],
            )
            for order, numbers in groups.items()
        )

    def entry_index(self, first: Ints, second: Ints) -> Ints:
        return np.searchsorted(self._keys, self._key(first, second))

    def _key(self, first: Ints, second: Ints) -> Ints:
        return first.astype(np.int64) * self._size + second

    def _blocks(
        self, decomposition: CliqueDecomposition, order: int, sets: list[list[int]]
    ) -> Blocks:
        """Make blocks of one order. A smaller set is filled up with an identity matrix."""
        buses = np.full((len(sets), order), -1)
        buses[:, -1] = self._one if self.penalized else -1
        basis = np.tile(np.eye(order, dtype=complex), (len(sets), 1, 1))
        for k, members in enumerate(sets):
            buses[k, : len(members)] = members
            basis[k, : len(members), : len(members)] = decomposition.drop_basis(members)[0]
        rows, columns = map(np.ravel, np.broadcast_arrays(buses[:, :, None], buses[:, None, :]))
        least = np.minimum(rows, columns)
        varies = (least >= 0) & (least < self._one)
        variables = self.entry_index(rows[varies], columns[varies])
        starts = np.concatenate([[0], np.cumsum(varies)])
        shape = (len(varies), self.width)
        matrix = sparse.csr_array((np.ones(len(variables)), variables, starts), shape)
        constant = np.tile(np.eye(order).ravel(), len(sets)) * ~varies
        return Blocks(order, matrix, constant, laid_out(basis))


def _supernodes(decomposition: CliqueDecomposition) -> Ints | None:
    """Number the cliques, children first and a small subtree as one. None if they form no tree."""
    parent = {child: above for child, above, _ in decomposition.overlaps}
    if len(parent) < len(decomposition.overlaps):
        return None
    children: list[list[int]] = [[] for _ in decomposition.blocks]
    weights = [len(members) ** 2 for members in decomposition.blocks]
    for child, above, shared in decomposition.overlaps:
        children[above].append(child)
        weights[child] -= len(shared) ** 2
    downwards, waiting = [], [k for k in range(len(children)) if k not in parent]
    while waiting:
        downwards.append(waiting.pop())
        waiting += children[downwards[-1]]
    for block in reversed(downwards):
        weights[block] += sum(weights[child] for child in children[block])
    supernodes = np.empty(len(children), dtype=int)
    for place, block in enumerate(downwards):
        joins = block in parent and weights[parent[block]] <= _SMALL_SUBTREE
        supernodes[block] = supernodes[parent[block]] if joins else len(children) - 1 - place
    return supernodes


def _work(order: int) -> int:
    return order**4 + 60 * order**2


def _grouped(sets: list[list[int]], bordered: bool) -> dict[int, list[int]]:
    """Group the sets' numbers by order. The sets of a rare order join the next larger."""
    counts = Counter(len(members) + bordered for members in sets)
    joins, order = {}, 0
    for size in sorted(counts, reverse=True):
        if not order or counts[size] * (_work(order) - _work(size)) > _COST_OF_A_GROUP:
            order = max(size, 2)
        joins[size] = order
    groups: dict[int, list[int]] = {}
    for number, members in enumerate(sets):
        groups.setdefault(joins[len(members) + bordered], []).append(number)
    return groups
