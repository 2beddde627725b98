"""How the solution of an edited case differs from that of the unedited case."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.results import Solution
from opfcore.results.elements import Limit


@dataclass(frozen=True, eq=False)
class Difference:
    """Edited less unedited values. Arrays follow the case's rows, which edits keep."""

    dispatch_mw: Floats
    flow_mw: Floats
    """The change in the size of each active flow, whichever its direction."""
    voltage: Floats
    price: Floats
    """The change in each LMP. This and `voltage` are NaN where either solution has none."""
    reached: tuple[Limit, ...]
    """The limits that bind only in the edited case."""
    released: tuple[Limit, ...]
    """The limits that bind only in the unedited case."""


def difference(unedited: Solution, edited: Solution) -> Difference:
    """Compare two solutions, each of which must have a point."""

    def both(table: str, column: str) -> Floats:
        rows = (getattr(solution, table) for solution in (unedited, edited))
        return np.array([[getattr(row, column) for row in each] for each in rows], float)

    def change(values: Floats) -> Floats:
        changed: Floats = values[1] - values[0]
        return changed

    return Difference(
        dispatch_mw=change(both("generators", "pg_mw")),
        flow_mw=change(abs(both("branches", "pf_mw"))),
        voltage=change(both("buses", "vm")),
        price=change(both("buses", "price_per_mwh")),
        reached=_only_in(edited, unedited),
        released=_only_in(unedited, edited),
    )


def _only_in(one: Solution, other: Solution) -> tuple[Limit, ...]:
    """Return the limits that bind in `one` alone. Names are compared, as outages move positions."""
    shared = {(limit.kind, limit.element, limit.side) for limit in other.binding}
    return tuple(each for each in one.binding if (each.kind, each.element, each.side) not in shared)
