"""The result of a scan: a verdict for each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from opfcore.notes import Note
from opfcore.results.base import Result

VERDICTS = ("feasible", "infeasible", "islanded", "undecided")


@dataclass(frozen=True, slots=True)
class ScanRow:
    """One scenario of a scan.

    Attributes
    ----------
    scenario : str
        The load level, the profile's time stamp, or the element that is out of service.
    verdict : str
        "feasible": a point was checked against every equation and limit. "infeasible": it is proven
        that there is none. "islanded": load has no path to a generator. Else "undecided".
    cost : float or None
        Of the feasible point, in $/h.
    bound : float or None
        No feasible point costs less.
    gap_percent : float or None
        The proven gap, 100 (cost - bound) / cost.
    load_mw : float
        The scenario's active demand.
    cut_off_mw : float
        The part of it that has no path to a generator.
    lowest_voltage : float or None
        Of the feasible point, in p.u.
    factor : float or None
        The factor on all demand, if one factor makes the scenario.
    edits : str or None
        The edits that make the scenario. None for a profile with a column for each bus.
    binding : tuple of str
        The limits that the point has reached, such as "max flow of branch 6 (4-5)".
    message : str
        Why there is no point.
    cone_gaps, thresholds : mapping or None
        On request, by cone: the gap that it leaves without cuts, in percent; and the smallest mu at
        which one round from a flat start is tight.
    point : mapping or None
        On request, lists by row of the case's tables: `pd_mw`, `qd_mvar`, `vm`, `va_deg` and
        `price_per_mwh` of the buses, and `pg_mw` and `qg_mvar` of the generators.
    reasons : tuple of Note
        What `message` says, as codes with values. Empty in a scan with an `output`.

    Examples
    --------
    >>> import opfcore
    >>> row = opfcore.scan("case9", loads=[1.2]).rows[0]
    >>> row.scenario, row.verdict, row.load_mw
    ('load*1.2', 'feasible', 378.0)
    """

    scenario: str
    verdict: str
    cost: float | None = None
    bound: float | None = None
    gap_percent: float | None = None
    load_mw: float = 0.0
    cut_off_mw: float = 0.0
    lowest_voltage: float | None = None
    factor: float | None = None
    edits: str | None = None
    binding: tuple[str, ...] = ()
    message: str = ""
    cone_gaps: Mapping[str, float | None] | None = None
    thresholds: Mapping[str, float | None] | None = None
    point: Mapping[str, Sequence[float | None]] | None = None
    reasons: tuple[Note, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, eq=False)
class Scan(Result):
    """A verdict for each load level, each row of a profile, or each single outage.

    Attributes
    ----------
    rows : tuple of ScanRow
        One for each scenario, in the order asked for.
    counts : mapping
        The number of rows with each verdict.
    resumed : int
        How many rows were found in the journal.
    seconds : float
        The time taken.
    settings : mapping
        The arguments of `scan` that made this result, by name, with defaults filled in.
    left_out : tuple of str
        What the case holds that affects the OPF and was not modelled.

    Examples
    --------
    >>> import opfcore
    >>> opfcore.scan("case9", loads=[1, 3]).counts
    {'feasible': 1, 'infeasible': 1, 'islanded': 0, 'undecided': 0}
    """

    rows: tuple[ScanRow, ...]
    counts: Mapping[str, int]
    resumed: int
    seconds: float
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    left_out: tuple[str, ...] = ()
