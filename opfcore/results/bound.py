"""The result of a relaxation without penalty."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from opfcore.arrays import Ints
from opfcore.network.model import OperatingPoint
from opfcore.notes import Note
from opfcore.relaxation.solution import LiftedMatrix
from opfcore.results.base import Result
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class Bound(Result):
    """A lower bound on the cost, from a relaxation without penalty.

    Attributes
    ----------
    cone : str
        The relaxation that was solved.
    status : Status
        What the solver said.
    bound : float or None
        In $/h: no feasible point costs less, whatever the status. None where none is proven.
    seconds : float
        The time taken.
    message : str
        Why there is no bound, or why it may be lower than the relaxation allows.
    lifted : LiftedMatrix or None
        The matrix W, which stands for the products of voltages. `lifted.matrix()` gives it as a
        sparse array.
    state : OperatingPoint or None
        `voltage`, `p` and `q` in p.u. The voltages are read from W along a spanning tree, so they
        are an operating point only if W has rank one.
    max_violation : float or None
        By how much `state` misses an AC equation or a limit, in p.u.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments of `bound` that made this result, by name, with defaults filled in.
    bus_ids : array of int or None
        The bus number of each voltage, and of each row of W.
    generator_ids : array of int or None
        The generator of each entry of `p` and `q`: its row in the file, from 1. The end of a DC
        line has 0.
    solved_by : str or None
        What ran: "opfcore" for our own solvers, "clarabel", "scs", or the name of a solver that
        was reached through CVXPY. None where no solver was needed.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.bound("case9", "socp")
    >>> round(found.bound), found.settings["cone"]
    (5297, 'socp')
    """

    cone: str
    status: Status
    bound: float | None
    seconds: float
    message: str = ""
    lifted: LiftedMatrix | None = field(default=None, repr=False)
    state: OperatingPoint | None = field(default=None, repr=False)
    max_violation: float | None = None
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    bus_ids: Ints | None = field(default=None, repr=False)
    generator_ids: Ints | None = field(default=None, repr=False)
    solved_by: str | None = None
