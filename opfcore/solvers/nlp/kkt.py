"""The Newton system of the interior-point method, with its symbolic work done once.

QDLDL does not pivot, and an equality has 0 on the diagonal. So an equality is paired with a
variable that it depends on strongly, and is eliminated right after it. Its multiplier y is replaced
by y - x, which adds that dependence to the variable's own pivot and changes neither the solution
nor the inertia. Both pivots are then far from zero.
"""

from dataclasses import dataclass

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Floats, Ints, Sparse
from opfcore.solvers.patterns import entry_rows, pairs_within_rows
from opfcore.solvers.refinement import length, refined_solution

# Static regularization keeps the other pivots from zero. Iterative refinement removes its error.
_PRIMAL_REGULARIZATION, _SHARE_OF_METRIC = 1e-9, 1e-5
_PAIRED_REGULARIZATION = 1e-12
_UNPAIRED_REGULARIZATION = 1e-9
_ROUNDING = 1e-15
"""The share of a diagonal entry that is added to it, so that rounding cannot turn its sign."""
_REFINEMENTS = 8
_RESIDUAL = 1e-7
_USEFUL_REFINEMENT = 0.1
"""Refinement stops at a step that removes less than this share of the residual."""


@dataclass(frozen=True, eq=False)
class Structure:
    """What stays the same in every Newton system of a program."""

    hessian: tuple[Ints, Ints]
    """Positions in one triangle of H, in either order. Repeated positions add up."""
    metric: Floats
    """The diagonal of G, which says how much of a shift each variable gets."""
    equality: Sparse
    inequality: Sparse
    groups: Ints
    """Equality k is paired with variable k. The pairs of one group are eliminated together."""


class KktSystem:
    """The matrix [[H + Jh' diag(w) Jh + shift G, Jg'], [Jg, -dual_shift I]].

    It belongs to the constraints g = 0 and h <= 0. H is the Hessian of the Lagrangian.
    """

    def __init__(self, structure: Structure) -> None:
        equality, inequality = structure.equality, structure.inequality
        equalities, self._variables = equality.shape
        n, self._pairs, size = self._variables, len(structure.groups), sum(equality.shape)
        self._row, self._first, self._second = pairs_within_rows(inequality)
        self._limit_row = entry_rows(inequality)
        row, column = entry_rows(equality), equality.indices
        paired = row < self._pairs
        self._times_moved = np.where(row == column, 2.0, 1.0)[paired]
        every, pairs = np.arange(size), np.arange(self._pairs)
        positions = [
            (every, every),
            (pairs, n + pairs),
            (inequality.indices[self._first], inequality.indices[self._second]),
            structure.hessian,
            (n + row, column),
            (row[paired], column[paired]),
        ]
        one, other = (np.concatenate(side) for side in zip(*positions, strict=True))

        group = size + every
        group[pairs] = group[n + pairs] = structure.groups
        self._whole = _pattern_of_groups(one, other, group)
        self._factor = qdldl.Solver(self._whole, upper=True)
        self._slot = _slots_in_order(group, self._factor.factors()[2])
        self._diagonal, self._between, self._gram_places, self._places = np.split(
            _places(self._whole, self._slot[one], self._slot[other]),
            np.cumsum([size, self._pairs, len(self._row)]),
        )
        # Refinement keeps Jh apart: near a limit w is so large that rounding would drown H.
        self._upper = self._whole.copy()
        self._limits = sparse.csr_array(
            (inequality.data.copy(), self._slot[inequality.indices], inequality.indptr.copy()),
            shape=(inequality.shape[0], size),
        )
        self._lower, self._limits_adjoint = self._upper.T, self._limits.T  # they share the values

        primal = np.minimum(_PRIMAL_REGULARIZATION, _SHARE_OF_METRIC * structure.metric)
        dual = np.where(
            np.arange(equalities) < self._pairs, _PAIRED_REGULARIZATION, _UNPAIRED_REGULARIZATION
        )
        self._regularization = np.concatenate([primal, -dual])
        self.metric = structure.metric
        self._counted_twice = np.zeros(size)

    def squared_lengths(self, inequality: Floats) -> Floats:
        """Return the squared length of each row of Jh, given its stored values."""
        return np.bincount(self._limit_row, inequality**2, self._limits.shape[0]).astype(float)

    def assemble(
        self, hessian: Floats | None, equality: Floats, inequality: Floats, weights: Floats
    ) -> None:
        """Fill in the stored values of H (None for 0), Jg and Jh, and the weights w."""
        moved = self._times_moved * equality[: len(self._times_moved)]
        entries = np.concatenate([() if hessian is None else hessian, equality, moved])
        self._values = self._summed(self._places[-len(entries) :], entries)
        gram = weights[self._row] * inequality[self._first] * inequality[self._second]
        self._gram = self._summed(self._gram_places, gram)
        self._limits.data[:], self._weights = inequality, weights

    def factorize(self, shift: float, dual_shift: float = 0.0) -> bool:
        """Factorize the shifted matrix, and say whether it has the inertia of a minimum."""
        without_limits, whole, n = self._upper.data, self._whole.data, self._variables
        without_limits[:] = self._values
        if shift:
            without_limits[self._diagonal[:n]] += shift * self.metric
        if dual_shift:
            for places in (self._diagonal[n:], self._between, self._diagonal[: self._pairs]):
                without_limits[places] -= dual_shift
        self._counted_twice[self._slot] = without_limits[self._diagonal]
        whole[:] = without_limits + self._gram
        whole[self._diagonal] = (1 + _ROUNDING) * whole[self._diagonal] + self._regularization
        self._factor.update(self._whole, upper=True)
        # At a zero pivot `update` stops without a word, so both signs are counted.
        pivots = self._factor.factors()[1]
        signs = np.count_nonzero(pivots > 0), np.count_nonzero(pivots < 0)
        return signs == (n, len(pivots) - n)

    def solve(self, on_variables: Floats, on_equalities: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the steps dx and dy for this right side, and diag(w) Jh dx."""
        pairs, n, size = self._pairs, self._variables, len(self._slot)
        right = np.empty(size)
        right[self._slot] = np.concatenate([on_variables, on_equalities])
        right[self._slot[:pairs]] += on_equalities[:pairs]
        goal = _RESIDUAL * length(right)
        solution = refined_solution(
            self._approximate_solution, right, goal, _REFINEMENTS, _USEFUL_REFINEMENT
        )
        dx, dy = solution[self._slot[:n]], solution[self._slot[n:]]
        dy[:pairs] += dx[:pairs]
        return dx, dy, solution[size:]

    def _approximate_solution(self, right: Floats) -> tuple[Floats, Floats]:
        """Return the factorization's solution with diag(w) Jh dx, and its true right side."""
        step = self._factor.solve(right)
        response = self._weights * (self._limits @ step)
        effect = self._upper @ step + self._lower @ step - self._counted_twice * step
        return np.concatenate([step, response]), effect + self._limits_adjoint @ response

    def _summed(self, places: Ints, entries: Floats) -> Floats:
        return np.bincount(places, entries, self._whole.nnz).astype(float, copy=False)


def _pattern_of_groups(one: Ints, other: Ints, group: Ints) -> sparse.csc_matrix:
    """Return the identity, stored as an upper triangle with room wherever two groups meet.

    Rows with the same pattern stay together in QDLDL's ordering.
    """
    size, count = len(group), group.max() + 1
    members = sparse.csr_array((np.ones(size), (np.arange(size), group)), (size, count))
    meetings = sparse.csr_array((np.ones(len(one)), (group[one], group[other])), (count, count))
    upper = sparse.csc_matrix(sparse.triu(members @ (meetings + meetings.T) @ members.T))
    upper.sort_indices()
    upper.data[:] = upper.indices == entry_rows(upper.T)
    return upper


def _slots_in_order(group: Ints, elimination: Ints) -> Ints:
    """Return each unknown's row of the stored matrix. A group's variables get its first rows."""
    slot = np.empty(len(group), dtype=np.intp)
    slot[np.argsort(group, kind="stable")] = elimination[
        np.argsort(group[elimination], kind="stable")
    ]
    return slot


def _places(upper: sparse.csc_matrix, one: Ints, other: Ints) -> Ints:
    """Find where these positions of a symmetric matrix lie in the data of its upper triangle."""
    size = upper.shape[0]
    stored = entry_rows(upper.T) * size + upper.indices
    places: Ints = np.searchsorted(stored, np.maximum(one, other) * size + np.minimum(one, other))
    return places
