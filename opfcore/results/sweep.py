"""The results of one round at many values of mu."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from opfcore.notes import Note
from opfcore.results.base import Result
from opfcore.results.point import BatchPoint, Point
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """One round for each cone at each mu of a range.

    Attributes
    ----------
    points : tuple of Point
        By cone, then by rising mu.
    settings : mapping
        The arguments of `sweep` that made this result, by name, with defaults filled in.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.sweep("nesta_case5_pjm", "sdp", mu_min=100, mu_max=1000, points=2)
    >>> [point.tight for point in found.points]
    [False, True]
    >>> again = opfcore.sweep("case9", **found.settings)  # the same sweep on another case
    """

    points: tuple[Point, ...]
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Batch(Result):
    """The points of sweeps over several cases and values of alpha.

    Attributes
    ----------
    points : tuple of Point
        By case, alpha and cone, then by rising mu. Each has the name of its `case`, and no arrays.
    resumed : int
        How many of them the output file held already.
    settings : mapping
        The arguments of `batch` that made this result, by name, with defaults filled in.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.batch("case9", "case9.jsonl", "socp", points=2, workers=1)
    >>> [(point.case, point.mu) for point in found.points]
    [('case9', 10.0), ('case9', 100000.0)]
    """

    points: tuple[BatchPoint, ...]
    resumed: int
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Threshold(Result):
    """The smallest mu at which one round is tight.

    Attributes
    ----------
    cone : str
        The relaxation that was searched.
    alpha : float
        What each branch adds to the diagonal of the penalty matrix M.
    status : Status
        "optimal" if the search ran, even if it found no tight mu. Otherwise what the solver said.
    mu : float or None
        The threshold, to a relative 1e-5. None if no mu in the range is tight.
    cost : float or None
        The cost of the round at the threshold, in $/h. None if its point is not feasible.
    message : str
        The finding in a sentence, with the reason where no threshold was found.
    tight_ranges : tuple of (float, float)
        Every tight interval of mu found in the range searched.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments of `threshold` that made this result, by name, with defaults filled in.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.threshold("nesta_case5_pjm", mu_min=100, mu_max=1000)
    >>> [(round(low), round(high)) for low, high in found.tight_ranges]
    [(208, 1000)]
    """

    cone: str
    alpha: float
    status: Status
    mu: float | None
    cost: float | None
    message: str
    tight_ranges: tuple[tuple[float, float], ...] = ()
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
