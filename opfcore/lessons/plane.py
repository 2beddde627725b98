"""The feasible set of a case with two degrees of freedom, sampled on a grid.

Every bus needs exactly one generator: the voltages then decide the dispatch, and only the
limits can make a point infeasible.
"""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.io.case import Case
from opfcore.io.edits import Edit, apply_edits
from opfcore.io.load import load_case
from opfcore.network.equations import equations_of
from opfcore.network.feasibility import limit_ranges
from opfcore.network.model import Network, OperatingPoint

FLOORS = tuple(range(-20, 25, 5))
"""The values of `reactive_floor` that the lessons offer."""


@dataclass(frozen=True, eq=False)
class Plane:
    x: Floats
    y: Floats
    excess: Floats
    """By how much the worst limit is passed, in rows of y: at most 0 on the feasible set."""
    cost: Floats


def reactive_floor(q_min: float) -> Edit:
    """The least MVAr that generator 2 must supply, which is what makes the teaching cases hard."""
    return Edit("qmin", q_min, element=2)


def with_reactive_floor(name: str, q_min: float) -> Case:
    return apply_edits(load_case(name), [reactive_floor(q_min)])


def balanced(network: Network, voltage: Complexes) -> OperatingPoint:
    """The dispatch that these voltages call for. They may be a matrix with one point a column."""
    equations = equations_of(network)
    needed = ((equations.injection @ equations.terms(voltage)).T + network.buses.load).T
    output = needed[network.generators.bus]
    return OperatingPoint(voltage, output.real, output.imag)


def voltage_plane(network: Network, degrees: Floats, magnitudes: Floats) -> Plane:
    """Two buses, the first at 1 p.u.: over the angle and the magnitude at the second."""
    second = np.outer(magnitudes, np.exp(1j * np.radians(degrees)))
    points = balanced(network, np.array([np.ones(second.size), second.ravel()]))
    excesses, cost = _judged(network, points)
    excess = excesses.max(axis=1).reshape(second.shape)
    return Plane(degrees, magnitudes, excess, cost.reshape(second.shape))


def dispatch_plane(network: Network, megawatts: Floats) -> Plane:
    """Three buses, all at 1 p.u.: over the output of the second and of the third generator."""
    from scipy.interpolate import griddata

    reach = 1.25 * network.branches.angle_max.max()
    angles = np.reshape(np.meshgrid(0.0, *[np.linspace(-reach, reach, 91)] * 2), (3, -1))
    points = balanced(network, np.exp(1j * angles))
    grid = tuple(np.meshgrid(megawatts, megawatts))
    outputs, values = network.base_mva * points.p[1:].T, np.column_stack(_judged(network, points))
    # Each limit is smooth, and so interpolates well; the worst of them is not.
    sampled = griddata(outputs, values, grid)
    excess = np.nan_to_num(sampled[..., :-1].max(axis=-1), nan=1.0)
    return Plane(megawatts, megawatts, excess, sampled[..., -1])


def _judged(network: Network, points: OperatingPoint) -> tuple[Floats, Floats]:
    """For each point, a row of excesses over the limits that are not fixed, and its cost."""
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
