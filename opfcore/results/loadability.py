"""The result of asking how much load a network can serve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from opfcore.notes import Note
from opfcore.results.base import Result
from opfcore.results.elements import BranchResult, BusResult, GeneratorResult, Limit


@dataclass(frozen=True, eq=False)
class Loadability(Result):
    """A bracket around the largest factor on the loads that some dispatch can serve.

    Attributes
    ----------
    reached : float or None
        A factor at which a feasible point was found. Smaller factors need not have one.
    excluded : float or None
        It is proven that no larger factor has a feasible point. It is 0 if no factor has one.
    width_percent : float or None
        100 (excluded - reached) / reached.
    stopped : str
        "finished", "time_limit", "interrupted", "stalled", or "running" while the search goes on.
    seconds : float
        The time taken.
    solves : int
        The relaxations solved.
    message : str
        What is now known, in words.
    binding : tuple of Limit
        The limits that the point has reached. A `shadow_price` is the factor gained for each
        `unit` by which the limit is eased.
    buses, generators, branches : tuple
        The feasible point at `reached`, as in `Solution`, without prices.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments of `loadability` that made this result, by name, with defaults filled in.
    left_out : tuple of str
        What the case holds that affects the OPF and was not modelled.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.loadability("case9")
    >>> found.reached <= found.excluded, found.stopped
    (True, 'finished')
    """

    reached: float | None
    excluded: float | None
    width_percent: float | None
    stopped: str
    seconds: float
    solves: int
    message: str = ""
    binding: tuple[Limit, ...] = field(default=(), repr=False)
    buses: tuple[BusResult, ...] = field(default=(), repr=False)
    generators: tuple[GeneratorResult, ...] = field(default=(), repr=False)
    branches: tuple[BranchResult, ...] = field(default=(), repr=False)
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    left_out: tuple[str, ...] = ()
