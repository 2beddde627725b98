"""Shunts at the ends of branches. MATPOWER has no place for them but the bus table."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case


def shunts_by_bus(bus: Floats, branch: Floats, shunts: Floats) -> Floats:
    """Return the GS and BS that the branches in service add to each row of `bus`."""
    row_of = {number: row for row, number in enumerate(bus[:, col.BUS_I].tolist())}
    total = np.zeros((len(bus), 2))
    for k in np.flatnonzero((branch[:, col.BR_STATUS] != 0) & shunts.any(axis=1)):
        for end, shunt in zip(branch[k, :2].tolist(), shunts[k].reshape(2, 2), strict=True):
            if end in row_of:  # an unknown bus is refused later, by its row
                total[row_of[end]] += shunt
    return total


def with_shunts_switched(before: Case, after: Case) -> Case:
    """Return `after` with the shunts of each branch that was switched added or taken away."""
    if after.branch_shunts is None:
        return after
    old, new = (shunts_by_bus(c.bus, c.branch, after.branch_shunts) for c in (before, after))
    bus = np.array(after.bus)
    bus[:, [col.GS, col.BS]] += new - old
    return replace(after, bus=bus)
