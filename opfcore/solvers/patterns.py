"""Index arithmetic for sparse matrices whose pattern stays while their values change."""

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Ints, Sparse


def entry_rows(matrix: Sparse) -> Ints:
    """Return the row of each stored entry of a CSR matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def entries_of_rows(matrix: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """List the stored entries of some CSR rows, as (position in `rows`, position in the data)."""
    counts = np.diff(matrix.indptr)[rows]
    which = np.repeat(np.arange(len(rows)), counts)
    within = np.arange(len(which)) - (np.cumsum(counts) - counts)[which]
    return which, matrix.indptr[rows][which] + within


def pairs_within_rows(matrix: Sparse) -> tuple[Ints, Ints, Ints]:
    """List each unordered pair of entries in one CSR row, as (row, first entry, second entry)."""
    rows = entry_rows(matrix)
    first, second = entries_of_rows(matrix, rows)
    once = first <= second
    return rows[first[once]], first[once], second[once]


def merged_pattern(rows: Ints, columns: Ints, shape: tuple[int, int]) -> tuple[Sparse, Ints]:
    """Return the CSR pattern that holds these positions, and the place of each in its data."""
    keys, place = np.unique(rows.astype(np.int64) * shape[1] + columns, return_inverse=True)
    starts = np.searchsorted(keys, np.arange(shape[0] + 1) * shape[1])
    return sparse.csr_array((np.ones(len(keys)), keys % shape[1], starts), shape=shape), place


class FixedProduct:
    """The product `left @ right`, for a constant `left` and a `right` of constant pattern."""

    def __init__(self, left: Sparse, right_pattern: Sparse) -> None:
        left = sparse.csr_array(left)
        of_left, of_right = entries_of_rows(right_pattern, left.indices)
        shape = (left.shape[0], right_pattern.shape[1])
        self.pattern, place = merged_pattern(
            entry_rows(left)[of_left], right_pattern.indices[of_right], shape
        )
        self._gather = sparse.csr_array(
            (left.data[of_left], (place, of_right)), shape=(self.pattern.nnz, right_pattern.nnz)
        )

    def values(self, right_values: Floats) -> Complexes:
        product: Complexes = self._gather @ right_values
        return product
