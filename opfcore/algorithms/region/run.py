"""A whole region: outlines and feasible points, first coarsely and then ever more finely."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import product

import numpy as np

from opfcore.algorithms.region.contours import cost_contours
from opfcore.algorithms.region.outlines import NoFeasiblePoint, Outlines
from opfcore.algorithms.region.plane import Plane
from opfcore.algorithms.region.polygons import distance_outside
from opfcore.algorithms.region.samples import Sample, Sampler
from opfcore.arrays import Floats
from opfcore.io.case import Case
from opfcore.notes import Note, note
from opfcore.results.region import Line, Region
from opfcore.solvers.control import seconds_left

_FIRST_CELLS = 4
_REPORT_SECONDS = 0.7
_LEAST_SIZE = 1e-3
"""Of the grid, lifted. A region may be a line or a point."""


class _OutOfTime(Exception):
    pass


class RegionRun:
    def __init__(
        self,
        case: Case,
        plane: Plane,
        cones: Sequence[str],
        grid: int,
        on_step: Callable[[Region], object],
    ) -> None:
        self._case, self._plane, self._cones = case, plane, cones
        self._grid, self._on_step = grid, on_step
        self._outlines = Outlines(plane, cones, self._after_solve)
        self._sampler = Sampler(plane, self._after_solve)
        self._targets = np.zeros((grid, grid, 2))
        self._tried: dict[tuple[int, int], Sample | None] = {}
        self._missed: list[Floats] = []
        self._filled_stride = 0
        """Every so many rows and columns of the grid have been tried."""
        self._began = self._reported = time.perf_counter()
        self._solves = 0

    def run(self) -> Region:
        try:
            self._sampler.find_extremes()
            self._refine()
        except NoFeasiblePoint:
            return self._result("finished", infeasible=not self._sampler.samples)
        except _OutOfTime:
            return self._result("time_limit")
        except KeyboardInterrupt:
            return self._result("interrupted")
        return self._result("finished")

    def _refine(self) -> None:
        """Halve the cells until they are those of the grid. A polygon errs by its sides squared."""
        strides = [2**k for k in range(8) if k == 0 or 2**k * _FIRST_CELLS < self._grid]
        for stride in reversed(strides):
            self._outlines.refine((stride / (self._grid - 1)) ** 2 / 2)
            if not self._sampler.samples and stride == strides[-1]:
                self._sampler.try_automatic_mode(self._case)
            # A solve that fails is slow. So if the first grid gave no point, no other is tried.
            if self._sampler.samples or stride == strides[-1]:
                self._fill(stride)
                self._filled_stride = stride
        self._sampler.descend()

    def _fill(self, stride: int) -> None:
        """Aim a local solve at each new point of the grid in the innermost outline, or near it."""
        outline, cells = self._outlines.innermost(), self._grid - 1
        if not self._tried:
            known = (
                [each.position for each in self._sampler.samples] if outline is None else outline
            )
            if not len(known):
                return
            low, high = np.min(known, axis=0), np.max(known, axis=0)
            sides = np.linspace(low, np.maximum(high, low + _LEAST_SIZE), self._grid).T
            self._targets = np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1)
        size = self._targets[-1, -1] - self._targets[0, 0]
        for node in product(range(0, self._grid, stride), range(0, self._grid, stride)):
            target = self._targets[node]
            outside = 0 if outline is None else distance_outside(outline / size, target / size)
            if node not in self._tried and outside < stride / cells:
                inside = outside <= 1e-9
                self._tried[node] = self._sampler.reach(target, size, cells, insist=inside)
                if inside and self._tried[node] is None:
                    self._missed.append(target)

    def _after_solve(self, sample: Sample | None = None) -> None:
        self._solves += 1
        if sample:
            self._outlines.add_feasible(sample.position)
        if not seconds_left():
            raise _OutOfTime
        if time.perf_counter() - self._reported >= _REPORT_SECONDS:
            self._on_step(self._result("running"))
            self._reported = time.perf_counter()

    def _result(self, stopped: str, *, infeasible: bool = False) -> Region:
        # Solves that end on the same spot count once, by the cheapest.
        dearest_first = sorted(self._sampler.samples, key=lambda each: -each.cost)
        spots = {tuple(each.position.round(5)): each for each in dearest_first}
        samples = sorted(spots.values(), key=lambda each: each.cost)
        outlines = {} if infeasible else self._outlines.shown()
        missed = () if infeasible else self._shown(self._still_missed(samples))
        counts = {"points": len(samples), "missed": len(missed), "outlines": len(outlines)}
        reasons = note("region_found", **counts), *self._caveats(stopped, outlines)
        return Region(
            x=self._plane.axes[0].name,
            y=self._plane.axes[1].name,
            verdict="feasible" if samples else "infeasible" if infeasible else "undecided",
            stopped=stopped,
            seconds=time.perf_counter() - self._began,
            solves=self._solves,
            outlines={cone: _line(polygon) for cone, polygon in outlines.items()},
            points=self._shown([each.position for each in samples]),
            costs=tuple(each.cost for each in samples),
            missed=missed,
            contours=self._contours(),
            reasons=(note("region_is_empty"),) if infeasible else reasons,
            left_out=self._plane.network.left_out,
        )

    def _caveats(self, stopped: str, outlined: Collection[str]) -> Iterator[Note]:
        if stopped == "finished":
            if absent := tuple(cone for cone in self._cones if cone not in outlined):
                yield note("region_without_outline", cones=absent)
            if loose := tuple(cone for cone in outlined if cone in self._outlines.loose):
                yield note("region_outline_loose", cones=loose)
        elif stopped != "running":
            yield note("region_unfinished", stopped=stopped)

    def _still_missed(self, samples: list[Sample]) -> list[Floats]:
        """Leave out the targets that a solve for another one has reached."""
        half_cell = (self._targets[1, 1] - self._targets[0, 0]) / 2
        found = np.reshape([each.position for each in samples], (-1, 2))
        return [at for at in self._missed if not (abs(found - at) <= half_cell).all(axis=1).any()]

    def _contours(self) -> dict[float, tuple[Line, ...]]:
        if not (stride := self._filled_stride):
            return {}
        positions, costs = self._targets.copy(), np.full(self._targets.shape[:2], np.nan)
        for node, sample in self._tried.items():
            if sample:
                positions[node], costs[node] = sample.position, sample.cost
        found = cost_contours(positions[::stride, ::stride], costs[::stride, ::stride])
        return {cost: tuple(map(self._shown, lines)) for cost, lines in found.items()}

    def _shown(self, lifted: Sequence[Floats] | Floats) -> Line:
        return _line(self._plane.shown(np.reshape(lifted, (-1, 2))))


def _line(rows: Floats) -> Line:
    return tuple((x, y) for x, y in rows.tolist())
