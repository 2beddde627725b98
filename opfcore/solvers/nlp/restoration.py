"""The restoration phase: forget the objective, and move towards the constraints.

It is the method of Levenberg (1944) and Marquardt (1963) on the sum of squared violations. No limit
holds a step back, so it gets on where the interior-point method stalls against its limits.
"""

import numpy as np

from opfcore.arrays import Floats
from opfcore.solvers.control import seconds_left
from opfcore.solvers.nlp.problem import SmoothProgram, Values

_GOAL, _ALL_BUT_ROUNDING = 1e-3, 1e-9
"""The share of the violation that may remain: after a restoration, and at the least violation."""
_MAX_STEPS = 60
_PATIENCE, _LEAST_PROGRESS = 8, 0.9
"""Descent has stalled if `_PATIENCE` steps leave more than `_LEAST_PROGRESS` of the violation."""
_FIRST_DAMPING, _DAMPING_STEP, _MAX_DAMPING = 1.0, 5.0, 1e12
_CORNER = 0.1
"""The width over which a limit's corner is rounded, as a share of the typical violation."""
_HALVINGS = 5
_WORTHWHILE = 0.5
"""The most of the violation that may remain where the goal is not reached."""


def restore(program: SmoothProgram, x: Floats) -> Floats | None:
    """Return a point that violates the constraints much less than x, or None if none is near."""
    nearer = least_violation(program, x, _GOAL)
    before, after = (_violation(program.values(at)) for at in (x, nearer))
    return nearer if after < _WORTHWHILE * before else None


def least_violation(program: SmoothProgram, x: Floats, goal: float = _ALL_BUT_ROUNDING) -> Floats:
    """Descend until only the share `goal` of the violation is left, or it no longer falls."""
    values, damping = program.values(x), _FIRST_DAMPING
    history = [_violation(values)]
    while _goes_on(history, goal) and damping < _MAX_DAMPING and seconds_left():
        corner = _CORNER * history[-1] / np.sqrt(len(x))
        step = _gauss_newton_step(program, x, values, corner, damping)
        length = 0.0 if step is None else _descending_length(program, x, step, values, corner)
        if step is None or not length:
            damping *= _DAMPING_STEP**2
            continue
        x = x + length * step
        values = program.values(x)
        history.append(_violation(values))
        damping *= 1 / _DAMPING_STEP if length == 1 else 1 / length
    return x


def _goes_on(history: list[float], goal: float) -> bool:
    stuck = len(history) > _PATIENCE and history[-1] > _LEAST_PROGRESS * history[-1 - _PATIENCE]
    return history[-1] > goal * history[0] and len(history) <= _MAX_STEPS and not stuck


def _excess(inequalities: Floats, corner: float) -> Floats:
    """Return max(h, 0) with a round corner, so that a step sees a limit before violating it."""
    return (inequalities + np.hypot(inequalities, 2 * corner)) / 2


def _violation(values: Values, corner: float = 0.0) -> float:
    excess = _excess(values.inequalities, corner)
    return float(np.sqrt(values.equalities @ values.equalities + excess @ excess))


def _gauss_newton_step(
    program: SmoothProgram, x: Floats, values: Values, corner: float, damping: float
) -> Floats | None:
    _, equality, inequality = program.derivatives(x)
    excess = _excess(values.inequalities, corner)
    slope = excess / np.hypot(values.inequalities, 2 * corner)
    program.kkt.assemble(None, equality.data, inequality.data, slope**2)
    if not program.kkt.factorize(damping, dual_shift=1.0):
        return None
    return program.kkt.solve(-(slope * excess) @ inequality, -values.equalities)[0]


def _descending_length(
    program: SmoothProgram, x: Floats, step: Floats, values: Values, corner: float
) -> float:
    """Return the longest of 1, 1/2, 1/4 ... that lowers the violation, or 0."""
    before = _violation(values, corner)
    lengths = (0.5**halvings for halvings in range(_HALVINGS))
    return next(
        (t for t in lengths if _violation(program.values(x + t * step), corner) < before), 0
    )
