"""The feasible set of a case with two degrees of freedom, sampled on a grid.

Every bus needs exactly one generator: the voltages then decide the dispatch, and only the
limits can make a point infeasible.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from contourpy import contour_generator

from opfcore.arrays import Complexes, Floats
from opfcore.io.case import Case
from opfcore.io.edits import Edit, apply_edits
from opfcore.io.load import load_case
from opfcore.network.equations import equations_of
from opfcore.network.feasibility import limit_ranges
from opfcore.network.model import Network, OperatingPoint

_SPECK = 12
"""An outline with no more corners than this is a thin tip that the grid has broken off."""


@dataclass(frozen=True, eq=False)
class Plane:
    """Power flows on a grid, which may be curved. Each field has a value for each grid point.

    Lines and outlines are lists of points (x, y), in which a row of NaN ends each piece.
    """

    x: Floats
    y: Floats
    excess: Floats
    """The largest violation of a limit, in p.u. It is at most 0 on the feasible set."""
    cost: Floats
    reactive: Floats
    """The MVAr that generator 2 supplies."""

    def feasible_outline(self) -> Floats:
        return self.outline_below(self.excess, 0)

    def outline_below(self, values: Floats, level: float) -> Floats:
        """Return the edge of the area in which one of the fields is at most `level`."""
        contours = contour_generator(self.x, self.y, values, fill_type="ChunkCombinedOffset")
        (points,), (offsets,) = cast(Any, contours.filled(-np.inf, level))
        pieces = [] if points is None else np.split(points, offsets[1:-1])
        kept = [np.vstack([piece, [np.nan] * 2]) for piece in pieces if len(piece) > _SPECK]
        return np.vstack(kept)[:-1] if kept else np.zeros((0, 2))

    def cost_contours(self, costs: Iterable[int]) -> dict[int, Floats]:
        return {cost: self.outline_below(self.cost, cost) for cost in costs}


def reactive_floor(q_min: float) -> Edit:
    """Set the least MVAr that generator 2 must supply. This makes the teaching cases hard."""
    return Edit("qmin", q_min, element=2)


def with_reactive_floor(name: str, q_min: float) -> Case:
    return apply_edits(load_case(name), [reactive_floor(q_min)])


def balanced(network: Network, voltage: Complexes) -> OperatingPoint:
    """Return the dispatch that balances these voltages. Each column of them is one point."""
    equations = equations_of(network)
    needed = ((equations.injection @ equations.terms(voltage)).T + network.buses.load).T
    output = needed[network.generators.bus]
    return OperatingPoint(voltage, output.real, output.imag)


def voltage_plane(network: Network, degrees: Floats, magnitudes: Floats) -> Plane:
    """Sample two buses over the angle and the magnitude at the second. The first is at 1 p.u."""
    x, y = np.meshgrid(degrees, magnitudes)
    second = (y * np.exp(1j * np.radians(x))).ravel()
    return _plane(network, balanced(network, np.array([np.ones(second.size), second])), x, y)


def dispatch_plane(network: Network, samples: int = 121) -> Plane:
    """Sample three buses at 1 p.u. over their angles. x and y are the MW of generators 2 and 3."""
    reach = 1.1 * network.branches.angle_max.max()
    angles = np.reshape(np.meshgrid(0.0, *[np.linspace(-reach, reach, samples)] * 2), (3, -1))
    points = balanced(network, np.exp(1j * angles))
    x, y = network.base_mva * points.p[1:].reshape(2, samples, samples)
    return _plane(network, points, x, y)


def _plane(network: Network, points: OperatingPoint, x: Floats, y: Floats) -> Plane:
    excesses, cost = _judged(network, points)
    fields = excesses.max(axis=1), cost, network.base_mva * points.q[1]
    return Plane(x, y, *(field.reshape(x.shape) for field in fields))


def _judged(network: Network, points: OperatingPoint) -> tuple[Floats, Floats]:
    """Return each point's excesses over the limits that leave a range, and each point's cost."""
    by_kind = [
        np.maximum(limit.lower - limit.value.T, limit.value.T - limit.upper)[
            :, limit.lower < limit.upper
        ]
        for limit in limit_ranges(network, points).values()
        if len(limit.lower)
    ]
    cost, dispatch = network.cost, points.dispatch
    costs = cost.constant + cost.linear @ dispatch + cost.quadratic @ dispatch**2
    excesses = np.hstack(by_kind)
    return excesses[:, np.isfinite(excesses[0])], costs
