"""How two costs compare, and whether a rank gap can be told from the solver's noise."""

from opfcore.solvers.status import Status

# The floors are some ten times what a converged SDP leaves where the true value is zero.
RANK_FLOOR = 1e-5
POWER_FLOOR = 1e-3
INACCURATE_FACTOR = 10.0
LEAST_GAP_PERCENT = 1e-4
"""A smaller gap is within the solvers' tolerances, so its digits mean nothing."""


def saving(before: float | None, after: float | None) -> float:
    """Return the fall from one cost to another, as a share of the second."""
    assert before is not None and after is not None
    return (before - after) / max(abs(after), 1e-6)


def percent_gap(cost: float | None, reference: float | None) -> float | None:
    """Return 100 (cost - reference) / cost, which is how the paper defines its gaps."""
    return None if cost is None or reference is None else -100 * saving(reference, cost)


def tightness(
    status: Status, tight: bool, rank_gap: float | None, max_violation: float | None
) -> str:
    """Return `tight`, `not tight`, or `undecided` if the solve failed or its gap may be noise."""
    if tight:
        return "tight"
    factor = INACCURATE_FACTOR if status is Status.INACCURATE else 1.0
    excess = max((rank_gap or 0) / RANK_FLOOR, (max_violation or 0) / POWER_FLOOR)
    return "not tight" if excess > factor else "undecided"
