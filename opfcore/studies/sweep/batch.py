"""Sweeps over many cases and values of alpha, saved as they finish and resumed after a kill."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import Any

from opfcore.algorithms.penalized import start_point
from opfcore.errors import CaseError, SettingsError
from opfcore.executors.choice import executor_for, usable_cores
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath
from opfcore.io.records import json_text, plain
from opfcore.network.build import network_of
from opfcore.settings import CONES, DEFAULT_ALPHA, DEFAULT_SOLVER, Settings, require_choice
from opfcore.solvers.registry import require_solver
from opfcore.solvers.status import Status
from opfcore.storage.journal import BatchPoint, Journal, batch_point
from opfcore.studies.sweep.grid import (
    DEFAULT_MU_MAX,
    DEFAULT_MU_MIN,
    DEFAULT_POINTS,
    distinct_cones,
    mu_values,
)
from opfcore.studies.sweep.steps import Step, solve_steps


@dataclass(frozen=True, eq=False)
class Batch:
    points: tuple[BatchPoint, ...]
    """By case, alpha and cone, then by rising mu."""
    resumed: int
    """How many of them the output held already."""


def batch(
    cases: CaseSource | Iterable[CaseSource],
    output: FilePath,
    cones: str | Sequence[str] = CONES,
    *,
    mu_min: float = DEFAULT_MU_MIN,
    mu_max: float = DEFAULT_MU_MAX,
    points: int = DEFAULT_POINTS,
    scale: str = "log",
    alphas: float | Iterable[float] = (DEFAULT_ALPHA,),
    eta: float = 0.0,
    penalty: str = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: str = "auto",
    refine: bool = True,
    start: str = "flat",
    retry_failed: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Batch:
    """Solve one round for each case, alpha, cone and mu, and append each to a `.jsonl` file.

    Points that `output` holds for the same case content and settings are not solved again. The
    work runs in `workers` processes (by default one to a core), or on the Dask cluster at
    `scheduler`. `on_progress` gets the number of points finished and the number in all.
    """
    cones = distinct_cones(cones)
    mus = mu_values(mu_min, mu_max, points, scale)
    variants = _settings_for(alphas, Settings(1.0, eta, penalty, solver, method, refine))
    require_solver(solver)
    require_choice("start", start, ("flat", "file"))
    executor = executor_for(usable_cores() if workers is None else workers, scheduler)
    loaded = _distinct_cases(cases)
    journal = Journal(output)

    def is_done(problem: str, cone: str, mu: float) -> bool:
        point = journal.points.get((problem, cone, mu))
        return point is not None and not (retry_failed and point.status is Status.FAILED)

    problems: list[tuple[str, str]] = []
    steps: dict[Step, str] = {}
    for case in loaded:
        origin = start_point(network_of(case), start)
        for settings in variants:
            problem = _digest(case, settings, start)
            problems.append((case.name, problem))
            for mu in mus:
                if missing := tuple(cone for cone in cones if not is_done(problem, cone, mu)):
                    steps[Step(case, settings, origin, mu, missing)] = problem

    total = len(problems) * len(cones) * len(mus)
    resumed = total - sum(len(step.cones) for step in steps)
    report = on_progress or (lambda done, total: None)
    report(resumed, total)
    with closing(solve_steps(list(steps), executor, keep_arrays=False)) as solved:
        for done, (step, point) in enumerate(solved, start=resumed + 1):
            named = batch_point(plain(point) | {"case": step.case.name})
            journal.add(steps[step], named, _described(step.settings, start))
            report(done, total)
    found = [
        replace(journal.points[problem, cone, mu], case=name)
        for name, problem in problems
        for cone in cones
        for mu in mus
    ]
    return Batch(tuple(found), resumed)


def _settings_for(alphas: Any, settings: Settings) -> list[Settings]:
    values: dict[Any, None] = dict.fromkeys([alphas] if isinstance(alphas, Real) else alphas)
    if not values:
        raise SettingsError("Give at least one alpha.")
    return [replace(settings, alpha=alpha) for alpha in values]


def _distinct_cases(sources: Any) -> list[Case]:
    """Each case once, checked, and under a name that no other has."""
    single = isinstance(sources, str | os.PathLike | Mapping) or not isinstance(sources, Iterable)
    loaded = map(load_case, [sources] if single else sources)
    distinct = {(case.name, case.fingerprint): case for case in loaded}
    if not distinct:
        raise SettingsError("Give at least one case.")
    seen: Counter[str] = Counter()
    cases = []
    for case in distinct.values():
        try:
            network_of(case)
        except CaseError as error:
            raise CaseError(f"{case.name}: {error}") from None
        seen[case.name] += 1
        repeat = seen[case.name]
        cases.append(replace(case, name=f"{case.name} ({repeat})") if repeat > 1 else case)
    return cases


def _described(settings: Settings, start: str) -> dict[str, Any]:
    numbers = {"alpha": float(settings.alpha), "eta": float(settings.eta)}
    return asdict(settings) | numbers | {"start": start}


def _digest(case: Case, settings: Settings, start: str) -> str:
    content = json_text([case.name, case.fingerprint, _described(settings, start)])
    return hashlib.sha256(content.encode()).hexdigest()[:16]
