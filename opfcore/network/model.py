"""The in-service network in per unit and radians. An absent limit is infinite."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints, Sparse


@dataclass(frozen=True, eq=False)
class Buses:
    ids: Ints
    """The file's bus numbers. Everything else refers to a bus by its position here."""
    rows: Ints
    """Rows of the case's table, from 0."""
    names: tuple[str, ...]
    """The file's names, or empty strings."""
    load: Complexes
    shunt: Complexes
    v_min: Floats
    v_max: Floats
    island: Ints
    """The AC island of each bus, from 0."""
    references: Ints
    """The reference bus of each island."""
    coordinates: Floats | None = None
    """x and y of each bus, NaN where unknown. None if the case has none."""

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Generators:
    """Generators and dispatchable loads, followed by the two ends of each modelled DC line."""

    rows: Ints
    """Rows of the case's table, from 0; -1 for the end of a DC line."""
    bus: Ints
    p_min: Floats
    p_max: Floats
    q_min: Floats
    q_max: Floats

    def __len__(self) -> int:
        return len(self.bus)


@dataclass(frozen=True, eq=False)
class Branches:
    rows: Ints
    from_bus: Ints
    to_bus: Ints
    admittance: Complexes
    """The admittance of the series element: 1 / (r + jx)."""
    charging: Floats
    """Total line charging susceptance."""
    tap: Complexes
    """Ratio and phase shift of the ideal transformer at the from end."""
    rating: Floats
    """The limit on apparent power, at both ends."""
    angle_min: Floats
    angle_max: Floats
    current_limits: Floats | None = None
    """The limits on current, in two rows: from ends and to ends. None if no branch has one."""
    end_shunts: Complexes | None = None
    """The part of `Buses.shunt` whose current counts as the branch's, at from ends and to ends."""
    shift: Floats | None = None
    """The tap's angle as the file gives it, which may exceed half a turn."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def current_max(self) -> Floats:
        """The limit on current at each from end, then at each to end."""
        if self.current_limits is None:
            return np.full(2 * len(self), np.inf)
        return self.current_limits.ravel()

    @property
    def current_weights(self) -> Floats:
        """Factors on |i|^2 under which a small limit is met as closely as a large one."""
        return np.reciprocal(np.minimum(self.current_max, 1.0))

    @property
    def nominal_rating(self) -> Floats:
        """The apparent power that the limits of either kind allow at a voltage of 1 p.u."""
        by_current: Floats = self.current_max.reshape(2, -1).min(axis=0)
        return np.minimum(self.rating, by_current)


@dataclass(frozen=True, eq=False)
class Cost:
    """Convex cost in $/h of the dispatch, the vector [p; q] (the paper's h)."""

    constant: float
    linear: Floats
    quadratic: Floats
    segment_entry: Ints
    """A piecewise cost is the largest of the lines that belong to one entry of the dispatch."""
    segment_slope: Floats
    segment_intercept: Floats

    def piecewise(self, dispatch: Floats) -> Floats:
        """Return the value of each piecewise cost, in the order of the dispatch."""
        entries, curve = np.unique(self.segment_entry, return_inverse=True)
        values = np.full(len(entries), -np.inf)
        lines = self.segment_slope * dispatch[self.segment_entry] + self.segment_intercept
        np.maximum.at(values, curve, lines)
        return values

    def __call__(self, dispatch: Floats) -> float:
        polynomial = self.constant + self.linear @ dispatch + self.quadratic @ dispatch**2
        return float(polynomial + self.piecewise(dispatch).sum())


@dataclass(frozen=True, eq=False)
class DispatchRules:
    """`lower <= matrix @ [p; q] <= upper`: capability curves, power factors, DC line losses."""

    matrix: Sparse
    lower: Floats
    upper: Floats
    labels: tuple[str, ...]
    """What each row is, such as "capability curve of generator 3"."""


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """Voltages and dispatch (the paper's v, p and q). It need not be feasible."""

    voltage: Complexes
    p: Floats
    q: Floats

    @property
    def dispatch(self) -> Floats:
        return np.concatenate([self.p, self.q])


@dataclass(frozen=True, eq=False)
class Network:
    base_mva: float
    buses: Buses
    generators: Generators
    branches: Branches
    cost: Cost
    rules: DispatchRules
    file_point: OperatingPoint
    """The operating point stored in the case. A reference bus keeps its angle from here."""
    notices: tuple[str, ...]
    left_out: tuple[str, ...] = ()
    """What the case holds that affects the OPF and is not modelled, such as "DC lines"."""
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The case's labels, by row of its tables. `io.names.row_name` names an element from them."""
    demand: Complexes | None = None
    """The further load on which the last unit's output is a factor, if any: see `load_factor`."""
