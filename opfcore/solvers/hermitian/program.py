"""A program with Hermitian matrix inequalities.

A Hermitian matrix X is stored as the real matrix Re X + Im X, row by row. That loses nothing, as
one part is symmetric and the other antisymmetric, and it keeps inner products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.solvers.patterns import entries_of_rows, entry_rows
from opfcore.solvers.program import ConicProgram


@dataclass(frozen=True, eq=False)
class Blocks:
    """`offset + matrix @ x` holds matrices of one order, each to be positive semidefinite."""

    order: int
    matrix: Sparse
    offset: Floats
    basis: Complexes | None = None
    """A matrix T for each X. The method works on T X T*, where small eigenvalues keep digits."""

    @cached_property
    def in_basis(self) -> tuple[Sparse, Floats]:
        """`matrix` and `offset` for T X T*."""
        if self.basis is None:
            return self.matrix, self.offset
        change = _congruence(self.basis)
        return change @ self.matrix, change @ self.offset

    def widened(self, width: int) -> "Blocks":
        """The same blocks in a program that has further variables."""
        wide = Blocks(self.order, widened(self.matrix, width), self.offset, self.basis)
        matrix, offset = self.in_basis
        vars(wide)["in_basis"] = widened(matrix, width), offset
        return wide


@dataclass(frozen=True, eq=False)
class MatrixProgram:
    """Minimize `quadratic @ x**2 + linear @ x`."""

    quadratic: Floats
    linear: Floats
    equalities: Sparse
    equal_to: Floats
    inequalities: Sparse
    at_most: Floats
    blocks: tuple[Blocks, ...]


def hermitian(stored: Floats, order: int) -> Complexes:
    half = stored.reshape(-1, order, order) * (0.5 + 0.5j)
    matrices: Complexes = half + half.conj().swapaxes(1, 2)
    return matrices


def stored(matrices: Complexes) -> Floats:
    """Of their Hermitian parts."""
    real, imaginary = matrices.real, matrices.imag
    return (0.5 * (real + imaginary + (real - imaginary).swapaxes(1, 2))).ravel()


def matrix_program(program: ConicProgram, blocks: tuple[Blocks, ...]) -> MatrixProgram:
    """Its second-order cones, all of size 3, become the first blocks."""
    cones, matrix = program.row_cones, program.matrix.tocsr()
    linear_rows, width = cones.zero + cones.nonnegative, matrix.shape[1]
    parts = [each.widened(width) for each in blocks]
    if cones.second_order:
        change = sparse.kron(sparse.eye_array(len(cones.second_order)), _FROM_CONE, format="csr")
        parts.insert(
            0, Blocks(2, -change @ matrix[linear_rows:], change @ program.offset[linear_rows:])
        )
    return MatrixProgram(
        program.quadratic,
        program.linear,
        matrix[: cones.zero],
        program.offset[: cones.zero],
        matrix[cones.zero : linear_rows],
        program.offset[cones.zero : linear_rows],
        tuple(parts),
    )


def row_duals(program: ConicProgram, equality_duals: Floats, cone_duals: Floats) -> Floats:
    """The multipliers of the conic program's rows, from those of its `matrix_program`."""
    signs, count = program.row_cones.nonnegative, len(program.row_cones.second_order)
    of_cones = cone_duals[signs : signs + 4 * count].reshape(count, 4) @ _FROM_CONE
    return np.concatenate(
        [equality_duals[: program.row_cones.zero], cone_duals[:signs], of_cones.ravel()]
    )


_FROM_CONE = np.array([[1.0, 0, 0], [0, 1, 1], [0, 1, -1], [1, 0, 0]])
"""|a + jb| <= t exactly when [[t, a + jb], [a - jb, t]] is positive semidefinite."""


def widened(matrix: Sparse, width: int) -> Sparse:
    """With empty columns added."""
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))


def _congruence(basis: Complexes) -> Sparse:
    """From each stored X to the stored T X T*."""
    count, order, _ = basis.shape
    rows = sparse.csr_array(basis.reshape(-1, order))
    first_row = entry_rows(rows) // order * order
    partners = (first_row[:, None] + np.arange(order)).ravel()
    pair, other = entries_of_rows(rows, partners)
    one = pair // order
    target = entry_rows(rows)[one] * order + partners[pair] % order
    product = rows.data[one] * rows.data[other].conj()
    start, c, d = first_row[one] * order, rows.indices[one], rows.indices[other]
    sources = np.concatenate([start + c * order + d, start + d * order + c])
    values = np.concatenate([product.real, product.imag])
    change = sparse.csr_array((values, (np.tile(target, 2), sources)), (count * order**2,) * 2)
    change.eliminate_zeros()
    return change
