"""How far below zero v* S v can go at an operating point, shown by a factorization.

The limits give v* N v <= size for a fixed matrix N. If S + shift N is positive definite, then
v* S v >= -shift size. A factorization L D L' with positive D shows that it is.
"""

from functools import lru_cache

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Bools, Floats, Sparse
from opfcore.formulation.implied_bounds import HIGH_VOLTAGE, largest_drops, term_sizes
from opfcore.network.equations import currents_of, equations_of, injection_sizes
from opfcore.network.model import Network
from opfcore.solvers.patterns import entries_of_rows, entry_rows, merged_pattern

ROUNDING = 2.0**-53
"""The largest relative error of one operation on doubles."""
_SHORT_SUM = 8
"""The caller's allowance covers the rounding of an entry of S that is a sum of this many terms."""
_SHIFTS = 2.0 ** (np.arange(400) / 4)
"""The shifts that may be tried, as multiples of the least that matters."""
_USUAL_VOLTAGE = 1.5


class QuadraticForm:
    """S as a real matrix on [Re v; Im v], for any weights on the terms.

    `with_currents` adds one more term for each bus, the square of the current that it injects.
    `near_usual` takes limits above `HIGH_VOLTAGE` as missing, and measures the rounding at such
    buses at a usual voltage.
    """

    def __init__(self, network: Network, with_currents: bool, near_usual: bool) -> None:
        buses, branches = network.buses, network.branches
        self._pattern, self._to_entries = _entries_from_terms(network, with_currents)

        # A solver's errors on a short branch grow with its admittance, so its drop counts in N too.
        drops = largest_drops(network)
        limited: Bools = buses.v_max <= HIGH_VOLTAGE if near_usual else np.isfinite(buses.v_max)
        on_drops = np.where(abs(branches.admittance) * drops**2 < 1, abs(branches.admittance), 0.0)
        of_currents = np.zeros(len(buses) * with_currents)
        self._norm = np.concatenate([limited, np.zeros(2 * len(branches)), on_drops, of_currents])
        self._size = (buses.v_max[limited] ** 2).sum() + on_drops @ np.where(
            on_drops, drops, 0
        ) ** 2
        self._unlimited = np.flatnonzero(~limited)
        self._norm_entries = self._to_entries @ self._norm

        nominal = _USUAL_VOLTAGE if near_usual else HIGH_VOLTAGE
        self.term_sizes = term_sizes(network, np.where(limited, buses.v_max, nominal))
        self._voltages = np.tile(np.sqrt(self.term_sizes[: len(buses)]), 2)
        if with_currents:
            currents = injection_sizes(network, self._voltages[: len(buses)])
            self.term_sizes = np.append(self.term_sizes, currents**2)

        # An entry at a bus with many branches is a longer sum, which can round by more.
        longer = np.maximum(np.diff(self._to_entries.indptr) - _SHORT_SUM, 0)
        columns = np.repeat(np.arange(len(self._voltages)), np.diff(self._pattern.indptr))
        products = 2 * self._voltages[self._pattern.indices] * self._voltages[columns]
        self._long_sums = (longer * products) @ abs(self._to_entries)

    def least(
        self, weights: Floats, shift: float | None = None, errors: Floats | None = None
    ) -> tuple[float, float]:
        """Return a lower bound on `weights @ terms(v)`, and the shift that shows it.

        The bound allows each weight to be off by its entry of `errors`.
        """
        of_weights = 0.0 if errors is None else float(errors @ self.term_sizes)
        value, rounding, found = self._shifted(weights, shift)
        if not len(self._unlimited):
            return value - rounding - of_weights, found
        # Rounding was measured at a nominal voltage s, and grows at most with |v / s|^2 at each
        # bus without a limit. So that much is taken off the diagonal of S, which is tested again.
        reserve, lowered = 2 * (rounding + of_weights), weights.copy()
        lowered[self._unlimited] -= reserve / self.term_sizes[self._unlimited]
        value, rounding, found = self._shifted(lowered, shift)
        return (value - reserve if rounding + of_weights <= reserve else -np.inf), found

    def _shifted(self, weights: Floats, shift: float | None) -> tuple[float, float, float]:
        """Return the bound without rounding, the most that rounding can change, and the shift."""
        if not weights.any():
            return 0.0, 0.0, 0.0
        entries = self._to_entries @ weights
        if shift is None:
            shift = self._enough_shift(entries, float(ROUNDING * abs(weights) @ self.term_sizes))
        factor = self._factor(entries, shift) if shift >= 0 else None
        if factor is None:
            return -np.inf, np.inf, shift
        # Computed factors are exact for a matrix that differs by at most k eps |L| D |L'|, where
        # k is the length of L's longest row (Higham, 2002, chapter 10).
        below, pivots, order = factor.factors()
        voltages = self._voltages[order]
        spread = pivots @ (voltages + voltages @ abs(below)) ** 2
        longest = np.bincount(below.indices, minlength=1).max() + 4
        of_shift = 16 * shift * self._norm @ self.term_sizes
        of_sums = self._long_sums @ (abs(weights) + shift * self._norm)
        rounding = ROUNDING * (longest * spread + of_shift + of_sums)
        return float(-shift * self._size), float(rounding), shift

    def _enough_shift(self, entries: Floats, noise: float) -> float:
        """Bisect for the least shift that works, and add room for another processor's rounding."""
        least = noise / max(self._size, 1.0)
        fails, works = 0, len(_SHIFTS) - 1
        if self._factor(entries, least) is not None:  # as it is where the solver keeps S definite
            works = 0
        while works - fails > 1:
            middle = (fails + works) // 2
            if self._factor(entries, least * _SHIFTS[middle]) is None:
                fails = middle
            else:
                works = middle
        return float(least * (1.01 * _SHIFTS[works] + 4))

    def _factor(self, entries: Floats, shift: float) -> qdldl.Solver | None:
        matrix = self._pattern.copy()
        matrix.data = entries + shift * self._norm_entries
        try:
            factor = qdldl.Solver(matrix, upper=True)
        except (RuntimeError, ValueError):  # a zero pivot
            return None
        return factor if (factor.factors()[1] > 0).all() else None


@lru_cache(maxsize=8)
def form_of(
    network: Network, with_currents: bool = False, near_usual: bool = False
) -> QuadraticForm:
    return QuadraticForm(network, with_currents, near_usual)


def forms_of(network: Network, with_currents: bool) -> list[QuadraticForm]:
    """Return the forms to try. Each gives a true bound, and either can lose less to rounding."""
    if (network.buses.v_max <= HIGH_VOLTAGE).all():
        return [form_of(network, with_currents)]
    return [form_of(network, with_currents), form_of(network, with_currents, near_usual=True)]


def _entries_from_terms(network: Network, with_currents: bool) -> tuple[Sparse, Sparse]:
    """Return the pattern of the real S's upper triangle, and the map to its entries."""
    equations, n = equations_of(network), len(network.buses)
    buses, sending, drop = sparse.eye_array(n), equations.sending, equations.drop
    # Every term is Re((a v) conj(b v)), which is Re(a v) Re(b v) + Im(a v) Im(b v).
    currents = [currents_of(network)] if with_currents else []
    a = sparse.vstack([buses, sending, -1j * sending, drop, *currents], format="csr")
    b = sparse.vstack([buses, drop, drop, drop, *currents], format="csr")
    terms, rows, columns, values = [], [], [], []
    for turn in (1, -1j):
        left, right = (sparse.hstack([(turn * x).real, -(turn * x).imag], "csr") for x in (a, b))
        left.eliminate_zeros()
        right.eliminate_zeros()
        of_left, of_right = entries_of_rows(right, entry_rows(left))
        terms.append(entry_rows(left)[of_left])
        rows.append(left.indices[of_left])
        columns.append(right.indices[of_right])
        values.append(left.data[of_left] * right.data[of_right])
    term, row, column, value = map(np.concatenate, (terms, rows, columns, values))
    lower, place = merged_pattern(np.maximum(row, column), np.minimum(row, column), (2 * n, 2 * n))
    value = np.where(row == column, value, value / 2)
    to_entries = sparse.csr_array((value, (place, term)), shape=(lower.nnz, a.shape[0]))
    return sparse.csc_matrix((lower.data, lower.indices, lower.indptr), lower.shape), to_entries
