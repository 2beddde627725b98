"""The lifting shared by the SDP and SOCP cones: one semidefinite block for each clique."""

from functools import cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Ints, Sparse
from opfcore.formulation.rows import Rows
from opfcore.network.equations import selection
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.relaxation.cones.cliques import CliqueDecomposition
from opfcore.relaxation.cones.lifting import Forms, Lifting, no_rows, without_noise
from opfcore.solvers.conic.program import Cones


class BlockLifting(Lifting):
    """Each block has its own variables, in its own drop basis; equalities join the overlaps."""

    def __init__(
        self, network: Network, penalized: bool, decomposition: CliqueDecomposition
    ) -> None:
        super().__init__(network, penalized)
        self.decomposition = decomposition
        # Second-order cones come before semidefinite ones, so small blocks come first.
        order = np.argsort([len(block) for block in decomposition.blocks], kind="stable")
        self._rank = np.argsort(order)
        blocks = [decomposition.blocks[k] for k in order]
        self._sizes = sizes = np.array([len(block) for block in blocks])
        self._block_of_slot = np.repeat(np.arange(len(blocks)), sizes)
        self._first_slot = np.cumsum(sizes) - sizes
        self._first_entry = np.cumsum(sizes**2) - sizes**2
        keys = self._block_of_slot * len(network.buses) + np.concatenate(blocks)
        self._slot_order = np.argsort(keys)
        self._sorted_keys = keys[self._slot_order]
        self._to_voltages = _block_diagonal(
            [decomposition.drop_basis(block)[1] for block in blocks]
        )

        self._declare_variables()
        self.bus_block = self._rank[decomposition.bus_block]
        pairs = bus_pairs(network)
        joined = zip(pairs.first.tolist(), pairs.second.tolist(), strict=True)
        self.pair_block = self._rank[
            np.array([decomposition.pair_block[pair] for pair in joined], dtype=int)
        ]
        first, second = np.array(list(decomposition.pair_block), dtype=int).reshape(-1, 2).T
        self.known_pairs = (
            first,
            second,
            self._rank[np.array(list(decomposition.pair_block.values()), dtype=int)],
        )
        self.cone_rows, self.row_cones = no_rows(self.width), Cones()
        agreement = self._agreement()
        self.equalities = Rows(
            sparse.vstack([agreement, self._corners], format="csr"),
            np.repeat([0.0, 1.0], [agreement.shape[0], self._corners.shape[0]]),
        )

    def local(self, forms: Forms) -> Sparse:
        matrix = sparse.coo_array(forms.matrix)
        keys = forms.block[matrix.row] * len(self.network.buses) + matrix.col
        slots = self._slot_order[np.searchsorted(self._sorted_keys, keys)]
        shape = (matrix.shape[0], len(self._block_of_slot))
        return without_noise(
            sparse.csr_array((matrix.data, (matrix.row, slots)), shape=shape) @ self._to_voltages
        )

    def entry_index(self, first: Ints, second: Ints) -> Ints:
        block = self._block_of_slot[first]
        start = self._first_slot[block]
        index: Ints = (
            self._first_entry[block] + (first - start) * self._sizes[block] + second - start
        )
        return index

    def _declare_variables(self) -> None:
        parts: list[list[Sparse]] = [[], [], []]
        second_order: list[int] = []
        semidefinite: list[int] = []
        for size, count in zip(*np.unique(self._sizes, return_counts=True), strict=True):
            if self.penalized or size > 2:
                maps = _real_embedding(int(size), self.penalized)
                semidefinite += [2 * int(size) + self.penalized] * count
            else:
                maps = _second_order_block(int(size))
                second_order += [maps[0].shape[1]] * count
            for part, matrix in zip(parts, maps, strict=True):
                part.append(sparse.kron(sparse.eye_array(count), matrix, format="csr"))
        self.entries, self.border, corners = (
            sparse.block_diag(part, format="csr") for part in parts
        )
        self._corners = corners.real
        self.variable_cones = Cones(
            second_order=tuple(second_order), semidefinite=tuple(semidefinite)
        )
        self.width = self.variable_cones.size

    def _agreement(self) -> Sparse:
        """Return rows that are zero when overlapping blocks agree, in the overlap's drop basis."""
        overlaps = self.decomposition.overlaps
        if not overlaps:
            return no_rows(self.width).matrix
        sizes = np.array([len(buses) for _, _, buses in overlaps])
        bases = _block_diagonal(
            [self.decomposition.drop_basis(buses)[0] for _, _, buses in overlaps]
        )
        forms = bases @ selection(
            np.concatenate([buses for _, _, buses in overlaps]), len(self.network.buses)
        )
        starts = np.cumsum(sizes) - sizes
        left, right = np.hstack(
            [start + _triangle(size) for start, size in zip(starts, sizes.tolist(), strict=True)]
        )

        def seen_from(side: int) -> Sparse:
            block = np.repeat(self._rank[[overlap[side] for overlap in overlaps]], sizes)
            products = self.product(
                Forms(forms[left], block[left]), Forms(forms[right], block[right])
            )
            rows = [products.real, products[left != right].imag]
            if self.penalized:
                values = self.value(Forms(forms, block))
                rows += [values.real, values.imag]
            return sparse.vstack(rows, format="csr")

        return without_noise(seen_from(0) - seen_from(1))


@cache
def _triangle(size: int) -> Ints:
    return np.array(np.triu_indices(size))


def _block_diagonal(blocks: list[Complexes]) -> Sparse:
    sizes = np.array([len(block) for block in blocks])
    widths = np.repeat(sizes, sizes)
    starts = np.concatenate([[0], np.cumsum(widths)])
    first_column = np.repeat(np.cumsum(sizes) - sizes, sizes)
    columns = np.arange(starts[-1]) + np.repeat(first_column - starts[:-1], widths)
    values = np.concatenate([block.ravel() for block in blocks])
    return without_noise(sparse.csr_array((values, columns, starts), shape=(len(widths),) * 2))


def _real_embedding(size: int, bordered: bool) -> tuple[Sparse, Sparse, Sparse]:
    """Return the maps to U, u and the corner from a real matrix xx', x = [Re u; Im u; 1].

    The real matrix is given no complex structure: that keeps both the primal and the dual
    solution strictly complementary when the relaxation is tight.
    """
    order = 2 * size + bordered
    width = order * (order + 1) // 2

    def entry(rows: Ints, columns: Ints) -> Sparse:
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        return selection(high * (high + 1) // 2 + low, width, np.where(low == high, 1.0, 0.5**0.5))

    i, j = np.divmod(np.arange(size**2), size)
    entries = (
        entry(i, j) + entry(size + i, size + j) + 1j * (entry(size + i, j) - entry(i, size + j))
    )
    if not bordered:
        return entries, sparse.csr_array((size, width)), sparse.csr_array((0, width))
    each, last = np.arange(size), np.full(size, order - 1)
    return entries, entry(each, last) + 1j * entry(size + each, last), entry(last[:1], last[:1])


def _second_order_block(size: int) -> tuple[Sparse, Sparse, Sparse]:
    """Return the maps of `_real_embedding` for order 1 or 2, from a second-order cone."""
    entries = (
        [[1, 0]] if size == 1 else [[1, 1, 0, 0], [0, 0, 1, 1j], [0, 0, 1, -1j], [1, -1, 0, 0]]
    )
    width = 2 * size
    return (
        sparse.csr_array(np.array(entries, dtype=complex)),
        sparse.csr_array((size, width)),
        sparse.csr_array((0, width)),
    )
