"""What there is to say about a scenario that has no point."""

import numpy as np

from opfcore.network.checks import listing
from opfcore.report.notes.table import wording


@wording
def cut_off(buses: tuple[int, ...], mw: float, fixed_mw: float) -> str:
    fixed = f" and {fixed_mw:,.6g} MW of fixed generation" if fixed_mw else ""
    where = listing("bus", "buses", np.array(buses))
    return f"It cuts off {mw:,.6g} MW of load{fixed}: no path leads from {where} to a generator."


@wording
def infeasible_like_neighbour() -> str:
    return "The case is infeasible: the proof found at another load was checked at this one too."


@wording
def no_point_from_starts() -> str:
    return "No feasible point was found, and the relaxation rules none out. `prove` searches on."


@wording
def scenario_lost() -> str:
    return "Every worker that tried this scenario crashed; it may have run out of memory."
