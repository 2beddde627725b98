"""What a case holds."""

from dataclasses import dataclass

from opfcore.results.base import Result


@dataclass(frozen=True)
class Info(Result):
    """Counts and sums over the elements of a case that are in service.

    Attributes
    ----------
    name : str
        The name of the case.
    buses, generators, branches : int
        How many are in service.
    islands : int
        How many parts the network has that no branch joins.
    load_mw, load_mvar : float
        The total active and reactive demand, at a voltage of 1 p.u.
    capacity_mw : float
        The sum of the generators' upper limits.
    base_mva : float
        The power that is 1 p.u.
    sum_r, sum_x : float
        The sums of the branch resistances and reactances in p.u., to compare with another reader.
    best_known_cost : float or None
        A published cost of a feasible point, in $/h.
    notices : tuple of str
        What was changed or left out when the case was read.
    left_out : tuple of str
        What the case holds that affects the OPF and is not modelled.
    fixed_generation_mw : float
        The output of units that are not dispatched, such as a pandapower network's fixed `sgen`.

    Examples
    --------
    >>> import opfcore
    >>> opfcore.info("case9").load_mw
    315.0
    """

    name: str
    buses: int
    generators: int
    branches: int
    islands: int
    load_mw: float
    load_mvar: float
    capacity_mw: float
    base_mva: float
    sum_r: float
    sum_x: float
    best_known_cost: float | None
    notices: tuple[str, ...]
    left_out: tuple[str, ...] = ()
    fixed_generation_mw: float = 0.0
