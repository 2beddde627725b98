"""The result of a power flow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from opfcore.notes import Note
from opfcore.results.base import Result
from opfcore.results.elements import BranchResult, BusResult, GeneratorResult, Limit


@dataclass(frozen=True, eq=False)
class Flow(Result):
    """The AC power flow at a case's set points.

    Attributes
    ----------
    converged : bool
        Whether a point was found and checked against the AC equations. If not, the tables are
        empty. That does not prove that the equations have no solution.
    seconds : float
        The time taken.
    feasible : bool
        Whether that point also obeys every limit.
    losses_mw : float or None
        The active losses of all branches.
    message : str
        What the point violates, or what to try next.
    violations : tuple of Limit
        The limits that the point violates, the largest in p.u. first.
    buses, generators, branches : tuple
        The point, as in `Solution`, without prices.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments of `flow` that made this result, by name, with defaults filled in.
    left_out : tuple of str
        What the case holds that was not modelled.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.flow("case9")
    >>> round(found.generators[0].pg_mw, 2), found.violations
    (71.64, ())
    """

    converged: bool
    seconds: float
    feasible: bool = False
    losses_mw: float | None = None
    message: str = ""
    violations: tuple[Limit, ...] = field(default=(), repr=False)
    buses: tuple[BusResult, ...] = field(default=(), repr=False)
    generators: tuple[GeneratorResult, ...] = field(default=(), repr=False)
    branches: tuple[BranchResult, ...] = field(default=(), repr=False)
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    left_out: tuple[str, ...] = ()
