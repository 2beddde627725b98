"""One set of multipliers bounds the cost at every load of a series.

Loads enter the Lagrangian only in the constants of the balance rows. So the multipliers are checked
once, on the problem in which each bus may draw any load between its least and its largest. That
check charges each balance row the constant that lowers the bound most. Putting back the constants
of one load, with an allowance for their rounding, gives that load's bound: a plane over the loads.

With the objective 0, the plane of a Farkas certificate is positive on a half-space of loads.
"""

import numpy as np

from opfcore.arrays import Bools, Complexes, Floats
from opfcore.certificates.dual_bound import (
    ABOVE_UNDERFLOW,
    checked_bound,
    usable_multipliers,
    weighted,
)
from opfcore.certificates.quadratic_form import ROUNDING
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers, between

_BALANCE = ("active_balance", "reactive_balance")
_OTHER_STEPS = 16
"""More operations than one term of the sum takes to form, for the allowance for rounding."""


class LoadPlanes:
    """`loads` has a row for each load of the series, and a column for each bus.

    The network must have no zero-impedance branch, whose rescaled rows depend on the loads.
    """

    def __init__(self, formulation: Formulation, loads: Complexes) -> None:
        self._constants = -np.hstack([loads.real, loads.imag])
        self._least, self._most = self._constants.min(axis=0), self._constants.max(axis=0)
        ranges = zip(_BALANCE, np.split(self._least, 2), np.split(self._most, 2), strict=True)
        self._any_load = formulation.with_rows(
            {name: between(low, formulation.rows[name].matrix, high) for name, low, high in ranges}
        )

    def bounds(self, multipliers: Multipliers) -> Floats:
        """Return, for each load, a cost that no feasible point is below."""
        return self._plane(multipliers, self._any_load.cost)

    def excluded(self, multipliers: Multipliers) -> Bools:
        """Mark the loads at which the multipliers prove that no point is feasible."""
        return self._plane(multipliers, weighted(self._any_load.cost, 0.0)) > ABOVE_UNDERFLOW

    def _plane(self, multipliers: Multipliers, objective: Objective) -> Floats:
        formulation = self._any_load
        at_worst = checked_bound(formulation, multipliers, objective).value
        if not np.isfinite(at_worst):
            return np.full(len(self._constants), -np.inf)
        with np.errstate(all="ignore"):
            rows, _ = usable_multipliers(formulation, multipliers, objective)
        prices = np.concatenate([rows[formulation.stack.places[name]] for name in _BALANCE])
        charged = np.where(prices > 0, self._most, self._least)
        refund = (charged - self._constants) @ prices  # no term of this sum is negative
        allowance = ROUNDING * (len(prices) + _OTHER_STEPS) * (abs(at_worst) + refund)
        return np.asarray(at_worst + refund - allowance)
