"""One vocabulary for what a solver says."""

from enum import StrEnum


class Status(StrEnum):
    """What a solver said. It does not say whether a relaxation is tight or a point is feasible.

    Each member equals its name in small letters.

    Attributes
    ----------
    OPTIMAL
        The solver reached its tolerance.
    INACCURATE
        It stopped near the optimum, short of its tolerance.
    INFEASIBLE
        No point obeys the constraints. A result has this status only after a check of our own.
    UNBOUNDED
        The cost can fall without limit.
    LIMIT
        It ran out of iterations or time, or was interrupted.
    FAILED
        It broke down.
    has_values : bool
        Whether the status is `OPTIMAL` or `INACCURATE`, which come with values.

    Examples
    --------
    >>> import opfcore
    >>> opfcore.bound("case9", "socp").status == "optimal"
    True
    """

    OPTIMAL = "optimal"
    INACCURATE = "inaccurate"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"
    FAILED = "failed"

    @property
    def has_values(self) -> bool:
        return self in (Status.OPTIMAL, Status.INACCURATE)
