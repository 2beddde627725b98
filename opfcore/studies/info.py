"""What a case holds."""

from collections.abc import Iterable

from opfcore.io import columns as col
from opfcore.io.demand import demand, fixed_generation
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.results import Info
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def info(
    case: CaseSource, *, edits: str | Iterable[str] = (), objective: ObjectiveName | None = None
) -> Info:
    """Count what a case holds, and list what was changed or left out when it was read.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Info
        Counts and sums over the elements in service.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.info("case9")
    >>> found.buses, found.generators, found.branches
    (9, 3, 9)
    """
    case = load_case(case)
    network = network_of(case)
    bus, branch = case.bus[network.buses.rows], case.branch[network.branches.rows]
    gen = case.gen[network.generators.rows[network.generators.rows >= 0]]
    load = demand(case)[network.buses.rows]
    return Info(
        name=case.name,
        buses=len(bus),
        generators=len(gen),
        branches=len(branch),
        islands=len(network.buses.references),
        load_mw=float(load.real.sum()),
        load_mvar=float(load.imag.sum()),
        capacity_mw=float(gen[:, col.PMAX].sum()),
        base_mva=network.base_mva,
        sum_r=float(branch[:, col.BR_R].sum()),
        sum_x=float(branch[:, col.BR_X].sum()),
        best_known_cost=case.best_known_cost,
        notices=network.notices,
        left_out=network.left_out,
        fixed_generation_mw=float(fixed_generation(case)[network.buses.rows].real.sum()),
    )
