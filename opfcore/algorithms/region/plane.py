"""The two quantities that span a region's plane, and where a point lies in it.

A relaxation knows a voltage only by its square. So all work is done in *lifted* coordinates: powers
in p.u., and squared voltages. `Plane.shown` turns them into MW, MVAr and p.u.
"""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.formulation.opf import Objective, formulate
from opfcore.network.model import Network, OperatingPoint


@dataclass(frozen=True)
class Axis:
    kind: str
    """One of "pg", "qg" and "vm"."""
    number: int
    """The generator's row in the file, from 1, or the bus's number."""
    column: int
    """Its place among the formulation's variables."""
    low: float
    high: float
    """Its limits, lifted."""

    @property
    def name(self) -> str:
        return f"{self.kind}@{self.number}"


def free_axes(network: Network) -> dict[str, Axis]:
    """Return, by name, each output and voltage whose limits leave it room."""
    units, buses, first = network.generators, network.buses, formulate(network).dispatch.start
    generators = [(k, int(row) + 1) for k, row in enumerate(units.rows) if row >= 0]
    axes = [Axis("pg", n, first + k, units.p_min[k], units.p_max[k]) for k, n in generators]
    first += len(units)
    axes += [Axis("qg", n, first + k, units.q_min[k], units.q_max[k]) for k, n in generators]
    squares = zip(buses.ids.tolist(), buses.v_min**2, buses.v_max**2, strict=True)
    axes += [Axis("vm", n, k, low, high) for k, (n, low, high) in enumerate(squares)]
    return {axis.name: axis for axis in axes if axis.low < axis.high}


def chosen_axes(network: Network, x: str | None, y: str | None) -> tuple[Axis, Axis]:
    """Return the axes of these names. For None, take the active output with the widest range."""
    free = free_axes(network)
    given = [None if name is None else _named(free, name) for name in (x, y)]
    if given[0] is not None and given[0] == given[1]:
        raise SettingsError(f"x and y are both {given[0].name}. Choose two different quantities.")
    if len(free) < 2:
        raise SettingsError("This case has fewer than two outputs or voltages that can vary.")

    def rank(axis: Axis) -> tuple[bool, str, float]:
        # The output at a reference bus mostly follows from the others.
        unit = axis.column - formulate(network).dispatch.start
        follows = axis.kind == "pg" and network.generators.bus[unit] in network.buses.references
        return follows, axis.kind, axis.low - axis.high

    best = sorted((axis for axis in free.values() if axis not in given), key=rank)
    spare = sorted(best[: given.count(None)], key=lambda axis: (axis.kind, axis.number))
    first, second = (axis or spare.pop(0) for axis in given)
    return first, second


def _named(free: dict[str, Axis], name: str) -> Axis:
    if (axis := free.get("".join(str(name).lower().split()))) is None:
        raise SettingsError(
            f"{name!r:.40} is no output or voltage that can vary in this case. Write pg@N or qg@N "
            "for generator N, or vm@N for bus N. It must be in service, with two different limits."
        )
    return axis


class Plane:
    def __init__(self, network: Network, x: str | None, y: str | None) -> None:
        self.network, self.formulation = network, formulate(network)
        self.axes = chosen_axes(network, x, y)
        self.is_voltage = np.array([axis.kind == "vm" for axis in self.axes])
        self.columns = [axis.column for axis in self.axes]

    def position(self, point: OperatingPoint, bus_gap: Floats | None = None) -> Floats:
        """Return a point's lifted coordinates. `bus_gap` is what a relaxation adds to |v|^2."""
        z = np.zeros(len(self.formulation.cost.linear))
        z[: len(point.voltage)] = abs(point.voltage) ** 2 + (0 if bus_gap is None else bus_gap)
        z[self.formulation.dispatch] = point.dispatch
        return z[self.columns]

    def shown(self, lifted: Floats) -> Floats:
        """Convert positions, one to a row, to MW, MVAr and p.u."""
        return np.where(self.is_voltage, np.sqrt(abs(lifted)), self.network.base_mva * lifted)

    def farthest(self, direction: Floats) -> Objective:
        """Return the objective whose minimum lies farthest in a direction of length 1."""
        linear = np.zeros(len(self.formulation.cost.linear))
        linear[self.columns] = -direction
        return Objective(0.0, linear, 0 * linear, 1.0)
