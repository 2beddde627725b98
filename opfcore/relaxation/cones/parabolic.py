"""The parabolic cone (Zohrizadeh, Kheirandishfard, Quarm and Madani, 2018).

It asks that |v_i + k v_j|^2 be at most its lifted value, for k = 1, -1, i and -i.
"""

import numpy as np
from scipy import sparse

from opfcore.arrays import Ints, Sparse
from opfcore.formulation.rows import Rows
from opfcore.network.equations import selection
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.relaxation.cones import socp
from opfcore.relaxation.cones.cliques import CliqueDecomposition
from opfcore.relaxation.cones.lifting import Forms, Lifting, no_rows
from opfcore.solvers.conic.program import Cones
from opfcore.solvers.patterns import entry_rows

_TYPICAL_STEP = 0.5
"""The c of the second-order cones below. Any c > 0 will do; a typical voltage step is fastest."""


class ParabolicLifting(Lifting):
    """The variables are U_ii; per pair the scaled |u_i - u_j|^2 and Im U_ij; and u."""

    def __init__(self, network: Network, penalized: bool) -> None:
        super().__init__(network, penalized)
        pairs = bus_pairs(network)
        n, m = len(network.buses), len(pairs.first)
        first, second, buses, each = pairs.first, pairs.second, np.arange(n), np.arange(m)
        self.width = width = n + 2 * m + 2 * n * penalized
        self.bus_block, self.pair_block = np.zeros(n, dtype=int), np.zeros(m, dtype=int)
        self.known_pairs = first, second, self.pair_block
        self.variable_cones, self.equalities = Cones(), no_rows(width)
        self._pair_keys = first * n + second

        scale = np.sqrt(np.maximum(pairs.strength, 1))
        ends = selection(first, width) + selection(second, width)
        above = (ends - selection(n + each, width, scale**-2)) / 2 + selection(
            n + m + each, width, 1j / scale
        )
        self.entries = sparse.vstack([selection(buses, width), above, above.conj()], format="csr")
        self.border = sparse.csr_array((n, width))
        if penalized:
            self.border = selection(n + 2 * m + buses, width) + selection(
                2 * n + 2 * m + buses, width, 1j
            )

        sums = [selection(first, n) + selection(second, n, turn) for turn in (1 + 0j, 1j, -1j)]
        difference = selection(first, n, scale) - selection(second, n, scale)
        matrix = sparse.vstack([selection(buses, n), difference, *sums], format="csr")
        forms = Forms(matrix, np.zeros(n + 4 * m, dtype=int))
        lifted, count = self.product(forms, forms).real, n + 4 * m
        if not penalized:
            self.cone_rows, self.row_cones = (
                Rows(-lifted, np.zeros(count)),
                Cones(nonnegative=count),
            )
            return
        # |a|^2 <= X is the second-order cone |(X/c - c, 2a)| <= X/c + c.
        value = 2 * self.value(forms)
        by_cone = np.arange(4 * count).reshape(4, count).T.ravel()
        rows = sparse.vstack(
            [lifted / _TYPICAL_STEP, lifted / _TYPICAL_STEP, value.real, value.imag], format="csr"
        )[by_cone]
        self.cone_rows = Rows(-rows, np.tile([_TYPICAL_STEP, -_TYPICAL_STEP, 0.0, 0.0], count))
        self.row_cones = Cones(second_order=(4,) * count)

    def entry_index(self, first: Ints, second: Ints) -> Ints:
        n, m = len(self.network.buses), len(self._pair_keys)
        keys = np.minimum(first, second).astype(np.int64) * n + np.maximum(first, second)
        return np.where(
            first == second,
            first,
            n + np.searchsorted(self._pair_keys, keys) + m * (first > second),
        )


def lift(network: Network, penalized: bool) -> ParabolicLifting:
    return ParabolicLifting(network, penalized)


def decomposition(network: Network) -> CliqueDecomposition:
    return socp.decomposition(network)


def dual_test_matrix(matrix: Sparse) -> Sparse:
    """Return the diagonal S_ii - sum_j (|Re S_ij| + |Im S_ij|), not negative in the dual cone."""
    matrix = sparse.csr_array(matrix)
    rows = entry_rows(matrix)
    parts = np.where(
        rows == matrix.indices, matrix.data.real, -abs(matrix.data.real) - abs(matrix.data.imag)
    )
    return sparse.diags_array(np.bincount(rows, parts, matrix.shape[0]))
