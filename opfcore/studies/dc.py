"""The DC optimal power flow, and any other model that only approximates."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from opfcore.algorithms.comparing.approximation import approximation
from opfcore.io.load import CaseSource, load_case
from opfcore.models import Can, models_that
from opfcore.notes import note
from opfcore.report.notes import worded
from opfcore.results import Approximation
from opfcore.settings import DEFAULT_SOLVER, require_choice
from opfcore.solvers.control import time_limited
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def dc(
    case: CaseSource,
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    model: Literal["dc"] = "dc",
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Approximation:
    """Solve the DC optimal power flow, and test its dispatch in the AC network.

    The DC model takes every voltage as 1 p.u., and leaves out losses and reactive power. Its cost
    is an approximation, never a lower bound.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    time_limit : float, optional
        Stop after this many seconds.
    model : {"dc"}
        Which of the models that only approximate.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Approximation
        The cost, dispatch, flows and prices, and the limits that the dispatch passes in an AC
        power flow. Where `cost` is None, `message` says why.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.dc("nesta_case5_pjm")
    >>> round(found.cost), found.ac_feasible
    (17480, False)
    """
    require_choice("model", model, models_that(Can.APPROXIMATE))
    with time_limited(time_limit):
        found = approximation(case := load_case(case), model, solver)
    if case.objective == "losses" and found.cost is not None:
        found = replace(found, reasons=(note("dc_has_no_losses"), *found.reasons))
    return worded(found)
