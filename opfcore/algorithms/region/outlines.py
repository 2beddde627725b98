"""Proven outlines: polygons that hold every feasible point. Each edge is a checked bound."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from opfcore.algorithms.region.plane import Plane
from opfcore.algorithms.region.polygons import clipped, convex_outline, rectangle
from opfcore.arrays import Floats
from opfcore.certificates.dual_bound import checked_bound, proves_infeasible
from opfcore.formulation.rescaled import rescaled_form
from opfcore.models import CONES
from opfcore.relaxation.solve import Workspace, solve_relaxation
from opfcore.settings import FEASIBILITY_TOLERANCE
from opfcore.solvers.status import Status

COMPASS = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])

_VOLTAGE_STEP = 0.002
"""An edge is straight in |v|^2, so it is drawn in pieces that span at most this many p.u."""
_MARGIN = 2 * FEASIBILITY_TOLERANCE + _VOLTAGE_STEP**2 / 4
"""Each edge is moved out by this: what a feasible point may miss by, and what a piece cuts off."""
_FAR_POWER, _FAR_SQUARED_VOLTAGE = 1e6, 100.0
"""These stand for missing limits. A polygon that still reaches one is no outline."""


class NoFeasiblePoint(Exception):
    """A relaxation has proven that the region is empty."""


class Outlines:
    """The outlines of some cones, in lifted coordinates. They are true at every moment."""

    def __init__(
        self, plane: Plane, cones: Sequence[str], after_solve: Callable[[], None] = lambda: None
    ) -> None:
        self._plane, self._after_solve, self._workspace = plane, after_solve, Workspace()
        self._cones = [cone for cone in CONES if cone in cones]  # the strongest first
        self._far = np.where(plane.is_voltage, _FAR_SQUARED_VOLTAGE, _FAR_POWER)
        low = np.array([axis.low for axis in plane.axes]) - _MARGIN
        high = np.array([axis.high for axis in plane.axes]) + _MARGIN
        low = np.maximum(low, np.where(plane.is_voltage, 0, -self._far))
        self._polygons = dict.fromkeys(self._cones, rectangle(low, np.minimum(high, self._far)))
        self._reached: dict[str, list[Floats]] = {cone: [] for cone in self._cones}
        self._begun: set[str] = set()
        self.loose: set[str] = set()
        """The cones of which a bound failed, or fell short of its solver's point."""

    def add_feasible(self, position: Floats) -> None:
        """Note a point that every cone allows. An edge that it touches needs no solve."""
        for reached in self._reached.values():
            reached.append(position)

    def refine(self, tolerance: float) -> None:
        """Bring each outline within about this share of its size of what its cone allows."""
        for cone in reversed(self._cones):  # the quickest first
            for direction in COMPASS:
                spread = np.ptp(self._reached[cone] or np.zeros((1, 2)), axis=0)
                self._push(cone, direction, tolerance * spread @ abs(direction))
            self._begun.add(cone)
            if self._reached[cone] and self._is_bounded(cone):
                self._round_off(cone, tolerance)

    def innermost(self) -> Floats | None:
        return self._polygons[self._cones[0]] if self._is_bounded(self._cones[0]) else None

    def shown(self) -> dict[str, Floats]:
        """Return the outlines that there are so far, in MW, MVAr and p.u."""
        return {
            cone: self._plane.shown(np.array([polygon[0], *self._in_pieces(polygon)]))
            for cone, polygon in self._polygons.items()
            if cone in self._begun and self._is_bounded(cone)
        }

    def _is_bounded(self, cone: str) -> bool:
        polygon = self._polygons[cone]
        return len(polygon) > 0 and bool((abs(polygon) < self._far / 2).all())

    def _round_off(self, cone: str, tolerance: float) -> None:
        """Cut off corners, in coordinates in which the outline is 1 wide and 1 high."""
        size = np.ptp(self._polygons[cone], axis=0)

        def farthest(towards: complex) -> complex:
            direction = np.array([towards.real, towards.imag]) / size
            length = float(np.linalg.norm(direction))
            self._push(cone, direction / length, tolerance / length)
            reached = np.array(self._reached[cone])
            return complex(*reached[np.argmax(reached @ direction)] / size)

        convex_outline(farthest, tolerance)

    def _push(self, cone: str, direction: Floats, slack: float) -> None:
        """Bound the region in a direction, unless a known point is within `slack` of the edge."""

        def is_settled() -> bool:
            edge = np.max(self._polygons[cone] @ direction, initial=-np.inf)
            reach = np.max(np.reshape(self._reached[cone], (-1, 2)) @ direction, initial=-np.inf)
            return bool(edge <= reach + slack + 10 * _MARGIN)

        if is_settled():
            return
        limit = self._proven_limit(cone, direction) + _MARGIN * abs(direction).sum()
        for stronger in self._cones[: self._cones.index(cone) + 1]:
            self._polygons[stronger] = clipped(self._polygons[stronger], direction, limit)
        if slack and not is_settled():
            self.loose.add(cone)
        self._after_solve()

    def _proven_limit(self, cone: str, direction: Floats) -> float:
        """Return a number that `direction @ position` exceeds at no feasible point."""
        formulation, objective = self._plane.formulation, self._plane.farthest(direction)
        found = solve_relaxation(formulation, cone, objective, workspace=self._workspace)
        if found.state is not None and found.lifted is not None:
            bus_gap = found.lifted.diagonal - abs(found.state.voltage) ** 2
            self._reached[cone].append(self._plane.position(found.state, bus_gap))
        if found.multipliers is None:
            return np.inf
        priced = found.priced(formulation)
        if found.status is Status.INFEASIBLE and proves_infeasible(priced, found.multipliers):
            raise NoFeasiblePoint
        if rescaled := rescaled_form(formulation):
            objective = rescaled.objective(objective)
        return -checked_bound(priced, found.multipliers, objective).value

    def _in_pieces(self, polygon: Floats) -> Iterator[Floats]:
        """Yield the corners after the first, and where an edge crosses a step of a voltage."""
        for start, end in pairwise(polygon):
            shares = {1.0}
            curved = self._plane.is_voltage & (start != end).all()
            for a, b in zip(start[curved], end[curved], strict=True):
                first, last = np.sqrt(sorted([abs(a), abs(b)])) / _VOLTAGE_STEP
                steps = _VOLTAGE_STEP * np.arange(np.floor(first) + 1, last)
                shares.update((steps**2 - a) / (b - a))
            yield from (start + share * (end - start) for share in sorted(shares))
