"""Angle limits that span over 180 degrees. No relaxation holds them, but a local solve can."""

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.formulation.opf import convex_angle_limits
from opfcore.network.angles import angle_centres
from opfcore.network.equations import selection
from opfcore.network.model import Branches


class WideAngleLimits:
    """The wide angle limits as rows h(x) <= 0, where x begins with the buses' angles."""

    def __init__(self, branches: Branches, width: int) -> None:
        wide, centres = ~convex_angle_limits(branches), angle_centres(branches)
        # A difference is read within half a turn of its centre, so a farther limit never binds.
        capped = np.flatnonzero(wide & (branches.angle_max < centres + np.pi))
        floored = np.flatnonzero(wide & (branches.angle_min > centres - np.pi))
        limited, signs = np.append(capped, floored), np.repeat([1, -1], [len(capped), len(floored)])
        self.slopes: Sparse = selection(branches.from_bus[limited], width, 1.0 * signs) - selection(
            branches.to_bus[limited], width, 1.0 * signs
        )
        self._to_branches = selection(limited, len(branches), 1.0 * signs)
        self._centres = signs * centres[limited]
        limits = np.append(branches.angle_max[capped], -branches.angle_min[floored])
        self._room = limits - self._centres

    def __len__(self) -> int:
        return len(self._room)

    def by_branch(self, duals: Floats) -> Floats:
        """Give each branch its rows' multiplier, with a minus sign for a lower limit."""
        return np.asarray(duals @ self._to_branches)

    def values(self, x: Floats) -> Floats:
        off_centre = (self.slopes @ x - self._centres + np.pi) % (2 * np.pi) - np.pi
        return np.asarray(off_centre - self._room)
