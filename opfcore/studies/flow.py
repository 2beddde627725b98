"""The AC power flow, which optimizes nothing."""

from collections.abc import Iterable

from opfcore.algorithms.flow import flow_of
from opfcore.io.load import CaseSource, load_case
from opfcore.report.notes import worded
from opfcore.results.flow import Flow
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def flow(
    case: CaseSource,
    *,
    reactive_limits: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Flow:
    """Solve the AC power flow at the case's own set points, and list the limits that it violates.

    Generators keep the case's active power and voltage, and a slack generator supplies the rest.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    reactive_limits : bool
        Whether a generator that reaches a reactive limit stays at it, and lets its voltage go.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Flow
        Check `converged` before using it. Where that is False, `message` says what to try next.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.flow("case9")
    >>> found.converged, round(found.losses_mw, 3)
    (True, 4.641)
    """
    return worded(flow_of(load_case(case), reactive_limits))
