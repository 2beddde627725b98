"""Named limits as CVXPY constraints, and their multipliers by the same names."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from opfcore.arrays import Floats
from opfcore.formulation.rows import Multipliers
from opfcore.solvers.conic.cvxpy_adapter import cp


class Limit(NamedTuple):
    lower: Floats | float
    value: Any
    upper: Floats | float


class _Side(NamedTuple):
    name: str
    rows: Any
    factor: Floats | float
    """The factor by which the rows were multiplied: negative for a lower limit."""
    constraint: Any


class Limits:
    """`lower <= value <= upper` for each name, and `|flows| <= ratings`."""

    def __init__(
        self, named: Mapping[str, Limit], flows: Any, ratings: Floats, widening: Any = None
    ) -> None:
        self._named, self._flows, self._ratings = named, flows, ratings
        self._sides = [side for name in named for side in _sides(name, named[name], widening)]
        self.constraints = [side.constraint for side in self._sides]
        self._rated = rated = np.flatnonzero(np.isfinite(ratings))
        if len(rated):
            shares = flows[rated] / ratings[rated]
            radius = np.ones(len(rated)) + (0 if widening is None else widening)
            self._discs = cp.SOC(radius, cp.vstack([cp.real(shares), cp.imag(shares)]))
            self.constraints.append(self._discs)

    def widened(self, widening: Any) -> "Limits":
        return Limits(self._named, self._flows, self._ratings, widening)

    def multipliers(self, scale: float) -> Multipliers | None:
        """Return the multipliers, if any, after a solve of the objective divided by `scale`."""
        if any(dual.value is None for each in self.constraints for dual in each.dual_variables):
            return None
        rows = {side.name: np.zeros(self._named[side.name].value.size) for side in self._sides}
        for name, kept, factor, constraint in self._sides:
            rows[name][kept] += scale * factor * constraint.dual_value
        flows = np.zeros(len(self._ratings), dtype=complex)
        if len(self._rated):
            active, reactive = np.reshape(self._discs.dual_value[1], (2, -1))
            flows[self._rated] = -scale * (active + 1j * reactive) / self._ratings[self._rated]
        return Multipliers(rows, flows)


def _sides(name: str, limit: Limit, widening: Any) -> list[_Side]:
    lower, upper = (np.broadcast_to(edge, limit.value.size) for edge in (limit.lower, limit.upper))
    fixed = (lower == upper) & (widening is None)
    sides = [_Side(name, fixed, 1.0, limit.value[fixed] == upper[fixed])] if fixed.any() else []
    for sign, edge in ((1, upper), (-1, lower)):
        if (kept := np.isfinite(edge) & ~fixed).any():
            # Solvers measure residuals against the largest limit, so one of 9999 must not set it.
            factor = sign / np.maximum(abs(edge[kept]), 1)
            excess = cp.multiply(factor, limit.value[kept] - edge[kept])
            sides.append(_Side(name, kept, factor, excess <= (0 if widening is None else widening)))
    return sides
