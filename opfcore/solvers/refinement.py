"""Iterative refinement of a linear solve, whose factorization is only nearly right."""

from collections.abc import Callable

import numpy as np

from opfcore.arrays import Floats


def refined_solution(
    approximate: Callable[[Floats], tuple[Floats, Floats]],
    right: Floats,
    goal: float,
    most_steps: int,
    least_gain: float = 0.0,
) -> Floats:
    """Solve A x = `right` by generalized conjugate residuals (Eisenstat, Elman and Schultz, 1983).

    `approximate(r)` returns the factorization's solution x for the right side r, and the true A x.
    It may append to x anything that is linear in x. Refinement ends when the residual's length is
    at most `goal`, or when a step would remove less than the share `least_gain` of it.
    """
    solution, effect = approximate(right)
    residual = right - effect
    earlier: list[tuple[Floats, Floats]] = []
    while length(residual) > goal and len(earlier) < most_steps:
        step, effect = approximate(residual)
        for old_step, old_effect in earlier:  # make its effect orthogonal to theirs
            overlap = old_effect @ effect
            step, effect = step - overlap * old_step, effect - overlap * old_effect
        size = length(effect)
        step, effect = step / size, effect / size
        share = effect @ residual
        if not abs(share) > least_gain * length(residual):
            break
        earlier.append((step, effect))
        solution, residual = solution + share * step, residual - share * effect
    return solution


def length(vector: Floats) -> float:
    return float(np.sqrt(vector @ vector))


def largest(values: Floats) -> float:
    return float(abs(values).max(initial=0.0))
