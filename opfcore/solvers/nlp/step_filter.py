"""The filter of the line search (Fletcher and Leyffer, 2002).

It accepts the trial steps that improve either feasibility or the objective.
"""

import math
from typing import NamedTuple

_WORST_GROWTH = 1e4
"""Infeasibility may grow to this multiple of its first value."""
_ROUNDING = 1e-13
_NOISE = 1e-6
"""Below this, infeasibility and the predicted change of the objective are both rounding."""
_NEARLY_FEASIBLE = 1e-4
"""Below this infeasibility, a descent step must meet Armijo's condition with `_DELIVERED`."""
_DELIVERED = 1e-6
_FEASIBILITY_MARGIN, _OBJECTIVE_MARGIN = 1e-5, 1e-8
"""The least gains that count, as shares of the infeasibility."""


class Merit(NamedTuple):
    infeasibility: float
    objective: float
    """The objective with its barrier term."""


class StepFilter:
    """Remembers the merits left behind, and refuses a step that is no better than one of them."""

    def __init__(self, first: Merit) -> None:
        self._cap = _WORST_GROWTH * max(1.0, first.infeasibility)
        self._entries: list[Merit] = []

    def clear(self) -> None:
        self._entries.clear()

    def accepts(self, current: Merit, trial: Merit, predicted: float) -> bool:
        """Say whether to take a trial step, whose slope promises the change `predicted`."""
        infeasibility = trial.infeasibility
        objective = trial.objective - _ROUNDING * max(1.0, abs(current.objective))
        if not (infeasibility < self._cap and math.isfinite(objective)):
            return False
        if max(current.infeasibility, infeasibility, abs(predicted)) < _NOISE:
            return True
        if any(
            infeasibility >= old.infeasibility and objective >= old.objective
            for old in self._entries
        ):
            return False
        if current.infeasibility < _NEARLY_FEASIBLE and predicted < -current.infeasibility:
            return objective <= current.objective + _DELIVERED * predicted
        corner = Merit(
            (1 - _FEASIBILITY_MARGIN) * current.infeasibility,
            current.objective - _OBJECTIVE_MARGIN * current.infeasibility,
        )
        if infeasibility > corner.infeasibility and objective > corner.objective:
            return False
        self._entries.append(corner)
        return True
