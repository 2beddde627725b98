"""The unit of work of sweeps and batches: every cone at one mu, since they share a local solve."""

import time
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from typing import Any

from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.errors import OpfError
from opfcore.executors.interface import Executor, Lost
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import Point
from opfcore.settings import Settings
from opfcore.solvers.status import Status

_NO_ARRAYS: dict[str, Any] = dict.fromkeys(
    ("state", "bus_gap", "lifted", "certificate", "bus_ids", "generator_ids")
)


@dataclass(frozen=True, eq=False)
class Step:
    """One mu of one case. It holds the case itself, as a worker may lack the file."""

    case: Case
    settings: Settings
    start: OperatingPoint
    """The start, which must be the same in all steps of one case."""
    mu: float
    cones: tuple[str, ...]

    def failed(self, cone: str, reason: Note, seconds: float = 0.0) -> Point:
        alpha = self.settings.alpha
        blank = Point(cone, self.mu, alpha, Status.FAILED, "conic", seconds)
        return replace(blank, reasons=(reason,), settings=asdict(self.settings))


class StepSolver:
    """Keeps the last relaxation, so a worker's matrices and warm starts outlast each step."""

    def __init__(self, keep_arrays: bool) -> None:
        self._keep_arrays = keep_arrays
        self._last: tuple[Step, PenalizedRelaxation] | None = None

    def __call__(self, step: Step) -> list[Point]:
        points = [self._solve(step, cone) for cone in step.cones]
        if self._keep_arrays:
            return points
        return [replace(point, **_NO_ARRAYS) for point in points]

    def _solve(self, step: Step, cone: str) -> Point:
        began = time.perf_counter()
        try:
            return self._relaxation(step).solve(cone, step.mu)
        except OpfError:
            raise
        except Exception as error:  # out of memory, say: the other points may still succeed
            self._last = None
            reason = note("solve_raised", kind=type(error).__name__, error=str(error))
            return step.failed(cone, reason, time.perf_counter() - began)

    def _relaxation(self, step: Step) -> PenalizedRelaxation:
        if self._last is None or self._last[0].case.fingerprint != step.case.fingerprint:
            self._last = None  # frees the old matrices before the new ones are built
            relaxation = PenalizedRelaxation(network_of(step.case), step.settings, step.start)
        else:
            previous, relaxation = self._last
            if previous.settings != step.settings:
                relaxation.retarget(settings=step.settings)
        self._last = step, relaxation
        return relaxation


def solve_steps(
    steps: Sequence[Step], executor: Executor, *, keep_arrays: bool = True
) -> Generator[tuple[Step, Point], None, None]:
    """Yield one point for each cone of each step, as they finish."""
    with closing(executor.run(StepSolver(keep_arrays), steps)) as finished:
        for step, points in finished:
            if isinstance(points, Lost):
                points = [step.failed(cone, note("worker_lost")) for cone in step.cones]
            for point in points:
                yield step, point
