"""What a cone contributes to the conic program, and the algebra that all cones share.

With a penalty the variables are centred on the start: u = v - v0, and U stands for u u*. Then
W - vv* = U - uu*, and the penalty is tr(UM). Without a penalty v drops out, and U is W.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Ints, Sparse
from opfcore.formulation.rows import Rows
from opfcore.network.equations import equations_of, selection
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.solvers.conic.program import Cones
from opfcore.solvers.patterns import entries_of_rows, entry_rows


@dataclass(frozen=True, eq=False)
class Forms:
    """Linear forms in the voltages, one per row, and the block in which each is lifted."""

    matrix: Sparse
    block: Ints


class Lifting(ABC):
    """Real variables that stand for u and for part of U, and the constraints of one cone."""

    width: int
    variable_cones: Cones
    equalities: Rows
    cone_rows: Rows
    """`bound - matrix @ variables` lies in `row_cones`."""
    row_cones: Cones
    bus_block: Ints
    pair_block: Ints
    known_pairs: tuple[Ints, Ints, Ints]
    """The known entries of U above its diagonal: first bus, second bus and block."""
    entries: Sparse
    """The map from the variables to the products of two local coordinates."""
    border: Sparse
    """The map from the variables to the local coordinates of u."""

    def __init__(self, network: Network, penalized: bool) -> None:
        self.network, self.penalized = network, penalized

    def local(self, forms: Forms) -> Sparse:
        """Return the forms in local coordinates, which by default are the voltages themselves."""
        return sparse.csr_array(forms.matrix)

    @abstractmethod
    def entry_index(self, first: Ints, second: Ints) -> Ints:
        """Return the row of `entries` for coordinate `first` times the conjugate of `second`."""

    def value(self, forms: Forms) -> Sparse:
        """Return the map from the variables to the forms applied to u."""
        return self.local(forms) @ self.border

    def product(self, left: Forms, right: Forms) -> Sparse:
        """Return the map from the variables to the lifted (left u) conj(right u), by rows."""
        one, other = self.local(left), self.local(right)
        rows = entry_rows(one)
        of_one, of_other = entries_of_rows(other, rows)
        index = self.entry_index(one.indices[of_one], other.indices[of_other])
        weights = one.data[of_one] * other.data[of_other].conj()
        shape = (one.shape[0], self.entries.shape[0])
        return without_noise(
            sparse.csr_array((weights, (rows[of_one], index)), shape=shape) @ self.entries
        )

    def at(self, buses: Ints, block: Ints) -> Forms:
        return Forms(selection(buses, len(self.network.buses), 1 + 0j), block)

    def every_bus(self) -> Forms:
        return self.at(np.arange(len(self.network.buses)), self.bus_block)


class LiftedTerms:
    """The terms of the AC equations as affine functions of a lifting's variables."""

    def __init__(self, lifting: Lifting) -> None:
        equations = equations_of(lifting.network)
        block = lifting.pair_block[bus_pairs(lifting.network).of_branch]
        bus, sending, drop = (
            lifting.every_bus(),
            Forms(equations.sending, block),
            Forms(equations.drop, block),
        )
        self._factors = [(bus, bus), (sending, drop), (drop, drop)]
        self._values = [(lifting.value(a), lifting.value(b)) for a, b in self._factors]
        self.of_spread: Sparse = self._stacked([lifting.product(*pair) for pair in self._factors])
        """The map from the variables to the terms of U."""

    def around(self, start: Complexes) -> Sparse:
        """Return the terms of W = U + u v0* + v0 u* + v0 v0*, less those of v0 v0*."""
        mixed = [
            sparse.diags_array((right.matrix @ start).conj()) @ left_value
            + sparse.diags_array(left.matrix @ start) @ right_value.conj()
            for (left, right), (left_value, right_value) in zip(
                self._factors, self._values, strict=True
            )
        ]
        return without_noise(self.of_spread + self._stacked(mixed))

    @staticmethod
    def _stacked(products: list[Sparse]) -> Sparse:
        magnitude, through, drop = products
        return sparse.vstack([magnitude.real, through.real, through.imag, drop.real], format="csr")


def without_noise(matrix: Sparse) -> Sparse:
    """Drop what rounding left of entries that cancel; it would only fill the factorization."""
    matrix = sparse.csr_array(matrix)
    values = matrix.data.view(float)
    values[abs(values) < 1e-14] = 0.0
    matrix.eliminate_zeros()
    return matrix


def no_rows(width: int) -> Rows:
    return Rows(sparse.csr_array((0, width)), np.zeros(0))
