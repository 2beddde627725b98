"""The result of a model that only approximates the network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from opfcore.notes import Note
from opfcore.results.base import Result
from opfcore.results.elements import BranchResult, BusResult, GeneratorResult, Limit
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class Approximation(Result):
    """The optimum of an approximate model, and what its dispatch does in the AC network.

    Attributes
    ----------
    model : str
        The model that was solved.
    status : Status
        What the solver said. "infeasible" is checked, and speaks of this model alone.
    cost : float or None
        In $/h. It is no lower bound, and not the cost of a feasible point.
    seconds : float
        The time taken by the model, without the AC power flow.
    message : str
        What the dispatch violates in the AC network, or why there is no dispatch.
    ac_feasible : bool or None
        Whether the AC power flow of this dispatch obeys every limit. None where there is no
        dispatch, or the power flow found no solution.
    ac_losses_mw : float or None
        The losses in that power flow, which the model leaves out.
    ac_violations : tuple of Limit
        The limits that the power flow passes, the largest in p.u. first.
    buses : tuple of BusResult
        The model's angle and price, for each row of the case's table.
    generators : tuple of GeneratorResult
        The model's dispatch, for each row.
    branches : tuple of BranchResult
        The model's flows, for each row.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments that made this result, by name, with defaults filled in.
    left_out : tuple of str
        What the case holds that affects the OPF and was not modelled.
    solved_by : str or None
        What ran: "opfcore" for our own solvers, "clarabel", "scs", or the name of a solver that
        was reached through CVXPY. None where no solver was needed.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.dc("case9")
    >>> round(found.cost), round(found.buses[0].price_per_mwh, 2)
    (5216, 24.04)
    """

    model: str
    status: Status
    cost: float | None
    seconds: float
    message: str = ""
    ac_feasible: bool | None = None
    ac_losses_mw: float | None = None
    ac_violations: tuple[Limit, ...] = field(default=(), repr=False)
    buses: tuple[BusResult, ...] = field(default=(), repr=False)
    generators: tuple[GeneratorResult, ...] = field(default=(), repr=False)
    branches: tuple[BranchResult, ...] = field(default=(), repr=False)
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    left_out: tuple[str, ...] = ()
    solved_by: str | None = None
