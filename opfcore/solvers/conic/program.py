"""A conic program in the one form that every solver adapter takes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Sparse
from opfcore.notes import Note
from opfcore.solvers.status import Status


@dataclass(frozen=True)
class Cones:
    """A product of cones, in this order.

    A real semidefinite matrix is its upper triangle, column by column, with the entries off the
    diagonal multiplied by sqrt(2).
    """

    zero: int = 0
    nonnegative: int = 0
    second_order: tuple[int, ...] = ()
    semidefinite: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        triangles = sum(order * (order + 1) // 2 for order in self.semidefinite)
        return self.zero + self.nonnegative + sum(self.second_order) + triangles


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Minimize `quadratic @ x**2 + linear @ x` with `offset - matrix @ x` in `row_cones`.

    The first entries of x lie in `variable_cones` and have no quadratic cost; the rest are free.
    """

    quadratic: Floats
    linear: Floats
    matrix: Sparse
    offset: Floats
    row_cones: Cones
    variable_cones: Cones
    likely_form: int = 0
    """The `form` of the last solution of a similar program."""
    precise_duals: bool = False
    """Asks for a few steps beyond the tolerance: a checked bound is as good as its multipliers."""

    def rows_with_variable_cones(self) -> tuple[Sparse, Floats]:
        """Return `matrix` and `offset`, with further rows whose slacks are the cone variables."""
        count = self.variable_cones.size
        if not count:
            return self.matrix.tocsc(), self.offset
        identity = sparse.eye_array(count, len(self.linear))
        matrix = sparse.vstack([self.matrix, -identity], format="csc")
        return matrix, np.concatenate([self.offset, np.zeros(count)])


@dataclass(frozen=True, eq=False)
class ConicSolution:
    status: Status
    ending: Note
    """How the solve ended, in the solver's own word."""
    x: Floats | None = None
    lower_objective: float = np.nan
    """The smaller of the primal and the dual objective."""
    duals: Floats | None = None
    """The last multipliers of the rows, whatever the status; if infeasible, its certificate."""
    form: int = 0
    """Which of an adapter's equivalent forms of the program gave this solution."""
