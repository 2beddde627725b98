"""A program with Hermitian matrix inequalities, stored as `stacks` describes."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Ints, Sparse
from opfcore.solvers.conic.program import ConicProgram
from opfcore.solvers.patterns import entries_of_rows, entry_rows


@dataclass(frozen=True, eq=False)
class Blocks:
    """`offset + matrix @ x` holds matrices of one order, each to be positive semidefinite."""

    order: int
    matrix: Sparse
    offset: Floats
    basis: Complexes | None = None
    """A matrix T for each X. The method works on T X T*, where small eigenvalues keep digits."""
    supernodes: Ints | None = None
    """If the blocks form a clique tree: each one's supernode, numbered with children first."""

    @cached_property
    def in_basis(self) -> tuple[Sparse, Floats]:
        """The `matrix` and the `offset` that give T X T*."""
        if self.basis is None:
            return self.matrix, self.offset
        change = _congruence(self.basis)
        return change @ self.matrix, change @ self.offset

    def widened(self, width: int) -> "Blocks":
        """Return the same blocks in a program that has further variables."""
        wide = replace(self, matrix=widened(self.matrix, width))
        matrix, offset = self.in_basis
        vars(wide)["in_basis"] = widened(matrix, width), offset
        return wide


@dataclass(frozen=True, eq=False)
class MatrixProgram:
    """Minimize `quadratic @ x**2 + linear @ x` under linear rows and semidefinite blocks."""

    quadratic: Floats
    linear: Floats
    equalities: Sparse
    equal_to: Floats
    inequalities: Sparse
    at_most: Floats
    blocks: tuple[Blocks, ...]


def matrix_program(program: ConicProgram, blocks: tuple[Blocks, ...]) -> MatrixProgram:
    """Convert a conic program. Its second-order cones, of size 3 or 4, become the first blocks."""
    cones, matrix = program.row_cones, program.matrix.tocsr()
    linear_rows, width = cones.zero + cones.nonnegative, matrix.shape[1]
    parts = [each.widened(width) for each in blocks]
    if cones.second_order:
        change, rest = _from_cones(cones.second_order), slice(linear_rows, None)
        parts.insert(0, Blocks(2, -change @ matrix[rest], change @ program.offset[rest]))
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
    """Return the multipliers of the conic program's rows, from those of its `matrix_program`."""
    cones = program.row_cones
    of_signs, of_blocks = np.split(cone_duals, [cones.nonnegative])
    change = _from_cones(cones.second_order)
    of_cones = change.T @ of_blocks[: change.shape[0]]
    return np.concatenate([equality_duals[: cones.zero], of_signs, of_cones])


@lru_cache(maxsize=4)
def _from_cones(sizes: tuple[int, ...]) -> Sparse:
    """Return the map from second-order cones to blocks of order 2.

    |(c, a, b)| <= t exactly when [[t + c, a + jb], [a - jb, t - c]] is positive semidefinite.
    """
    whole = sparse.csr_array([[1.0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, -1], [1, -1, 0, 0]])
    present = np.ones((len(sizes), 4), dtype=bool)
    present[:, 1] = np.array(sizes) == 4
    change = sparse.kron(sparse.eye_array(len(sizes)), whole, format="csc")
    return change[:, np.flatnonzero(present)].tocsr()


def widened(matrix: Sparse, width: int) -> Sparse:
    """Return the matrix with empty columns added, up to this width."""
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))


def _congruence(basis: Complexes) -> Sparse:
    """Return the linear map from each stored X to the stored T X T*."""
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


def with_cutoff(program: MatrixProgram, cutoff: float) -> MatrixProgram:
    """Return the same program with a linear objective that may not exceed `cutoff`.

    Each square gets a variable that stands above it. A last variable is the room below the cutoff:
    the last equality defines it, and the last inequality keeps it from being negative.
    """
    curved = np.flatnonzero(program.quadratic)
    count, first = len(curved), len(program.linear)
    width = first + count + 1
    total = np.concatenate([program.linear, np.ones(count + 1)])
    blocks = [each.widened(width) for each in program.blocks]
    if count:  # [[t, r x], [r x, 1]] is positive semidefinite exactly when t >= (r x)^2
        roots, corner = np.sqrt(program.quadratic[curved]), 4 * np.arange(count)
        rows = np.concatenate([corner, corner + 1, corner + 2])
        columns = np.concatenate([first + np.arange(count), curved, curved])
        values = np.concatenate([np.ones(count), roots, roots])
        matrix = sparse.csr_array((values, (rows, columns)), shape=(4 * count, width))
        blocks.append(Blocks(2, matrix, np.tile([0.0, 0.0, 0.0, 1.0], count)))
    room = sparse.eye_array(1, width, k=width - 1)
    return MatrixProgram(
        quadratic=np.zeros(width),
        linear=np.append(total[:-1], 0.0),
        equalities=sparse.vstack(
            [widened(program.equalities, width), sparse.csr_array([total])], "csr"
        ),
        equal_to=np.append(program.equal_to, cutoff),
        inequalities=sparse.vstack([widened(program.inequalities, width), -room], "csr"),
        at_most=np.append(program.at_most, 0.0),
        blocks=tuple(blocks),
    )
