"""The solves behind the Sweep page, and the calls that repeat them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from opfcore.algorithms.mu.sweep.grid import coarse_to_fine
from opfcore.dashboard import pins, reproduce
from opfcore.dashboard.pins import Pin
from opfcore.dashboard.recipes import Call
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import WARM_SHARE, conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.results import Bound, Point, Sweep, Threshold
from opfcore.settings import CONES, Settings
from opfcore.studies.bound import bound
from opfcore.studies.recording import settings_of
from opfcore.studies.solve import solve
from opfcore.studies.sweep import solve_point, sweep
from opfcore.studies.threshold import threshold

_SLOW_SECONDS = 1.5
"""A sweep expected to take longer is drawn coarse first."""
_PRINTING = """\
for point in curves.points:
    print(point.cone, point.mu, point.tight, point.rank_gap, point.cost)
print([found.mu for found in thresholds], [found.bound for found in bounds])
"""


@dataclass(frozen=True)
class Found:
    sweep: Sweep
    thresholds: list[Threshold]
    bounds: list[Bound]
    done: bool

    @property
    def points(self) -> tuple[Point, ...]:
        return self.sweep.points


@dataclass(frozen=True, eq=False)
class Curves:
    """What is to be solved: the present curves, or those of a pin."""

    case: Case
    settings: Settings
    cones: tuple[str, ...]
    mus: tuple[float, ...]
    scale: str

    def solve(self, name: str, *, with_bounds: bool, settled: bool = True) -> Found:
        """Ask for the curves. While the range is not `settled`, only the largest mu is begun."""
        batches = coarse_to_fine(self.mus) if self._seconds() > _SLOW_SECONDS else [self.mus[::-1]]
        tasks = self._points(batches[0] if settled else self.mus[-1:])
        if with_bounds and settled:
            tasks += [Task(bound, self.case, c, solver=self.settings.solver) for c in self.cones]
        if settled:
            search = self._search() | {"on_progress": PROGRESS}
            tasks += self._points([mu for batch in batches[1:2] for mu in batch])
            tasks += [Task(threshold, self.case, cone, **search) for cone in self.cones]
            tasks += self._points([mu for batch in batches[2:] for mu in batch])
        elif self._seconds() > jobs.HEAVY_SECONDS:  # a click on Start would be asked for twice
            tasks = []
        job = jobs.run(name, tasks, "Solving the sweep", seconds=self._seconds(), glance=True)
        points = [each for each in job.finished if isinstance(each, Point)]
        points.sort(key=lambda point: (CONES.index(point.cone), point.mu))
        return Found(
            Sweep(tuple(points), settings_of(sweep, **self._options())),
            [each for each in job.finished if isinstance(each, Threshold)],
            [each for each in job.finished if isinstance(each, Bound)],
            job.done and settled,
        )

    def sweep_call(self) -> Call:
        return reproduce.call(sweep, reproduce.source(case=self.case), **self._options())

    def threshold_calls(self) -> list[Call]:
        source = reproduce.source(case=self.case)
        return [reproduce.call(threshold, source, cone=c, **self._search()) for c in self.cones]

    def bound_calls(self) -> list[Call]:
        return [reproduce.call(bound, cone=c, solver=self.settings.solver) for c in self.cones]

    def _points(self, mus: Sequence[float]) -> list[Task[Any]]:
        case, settings = self.case, self.settings
        return [Task(solve_point, case, settings, cone, mu) for mu in mus for cone in self.cones]

    def _search(self) -> dict[str, Any]:
        ends = {"mu_min": self.mus[0], "mu_max": self.mus[-1]}
        return ends | reproduce.penalty_options(self.settings)

    def _options(self) -> dict[str, Any]:
        return {"cones": self.cones, **self._search(), "points": len(self.mus), "scale": self.scale}

    def _seconds(self) -> float:
        network, count = network_of(self.case), len(self.mus)
        smooth = (count + 25 * len(self.cones)) * smooth_seconds(network)
        conic = (0.6 * count + 2) * sum(conic_seconds(network, c) for c in self.cones)
        return WARM_SHARE * (smooth + conic)


def offer_recipe(
    curves: list[Curves], variants: dict[str, Pin], wanted: tuple[str, float] | None, costs: str
) -> None:
    """Name the calls behind the present and the pinned curves, and the point on the map."""
    present, (label, *names) = curves[0], variants
    results: dict[str, Call | list[Call]] = {
        "curves": present.sweep_call(),
        "thresholds": present.threshold_calls(),
        "bounds": present.bound_calls(),
    }
    for number, pin in enumerate(curves[1:], start=1):
        results[f"pin_{number}"] = pin.sweep_call()
        results[f"pin_{number}_thresholds"] = pin.threshold_calls()
    if wanted:
        options = {
            "cone": wanted[0],
            "mu": wanted[1],
            **reproduce.penalty_options(present.settings),
        }
        results["on_the_map"] = reproduce.call(solve, **options, rounds=1, bound="none")
    drawing = ["curves", "bounds=bounds", "thresholds=thresholds"]
    drawing += ["best_known_cost=case.best_known_cost", f'scale="{present.scale}"']
    drawing.append(f'costs="{costs}"')
    if names:
        pairs = (f'"{name}": (pin_{k}, pin_{k}_thresholds)' for k, name in enumerate(names, 1))
        drawing += [f'label="{label}"', f"pinned={{{', '.join(pairs)}}}"]
    then = _PRINTING + reproduce.drawing("sweep_figure", *drawing)
    reproduce.offer(results, then=then, about=pins.caption(variants))
