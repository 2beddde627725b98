"""Sweeps over many cases and values of alpha, saved as they finish and resumed after a kill."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from numbers import Real
from typing import Any

from opfcore.algorithms.mu.sweep.grid import (
    DEFAULT_MU_MAX,
    DEFAULT_MU_MIN,
    DEFAULT_POINTS,
    distinct_cones,
    mu_values,
)
from opfcore.algorithms.mu.sweep.steps import Step, solve_steps
from opfcore.algorithms.rounds.penalized import start_point
from opfcore.errors import CaseError, SettingsError
from opfcore.executors.choice import executor_for, usable_cores
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath
from opfcore.io.records import json_ready
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results import Batch
from opfcore.settings import (
    ALL_CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    STARTS,
    MethodName,
    PenaltyName,
    ScaleName,
    Settings,
    StartName,
    require_choice,
)
from opfcore.solvers.status import Status
from opfcore.storage.journal import Journal, batch_point, described, problem_digest
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName, units


@recorded
def batch(
    cases: CaseSource | Iterable[CaseSource],
    output: FilePath,
    cones: ConeName | Sequence[ConeName] = ALL_CONES,
    *,
    mu_min: float = DEFAULT_MU_MIN,
    mu_max: float = DEFAULT_MU_MAX,
    points: int = DEFAULT_POINTS,
    scale: ScaleName = "log",
    alphas: float | Iterable[float] = (DEFAULT_ALPHA,),
    eta: float = 0.0,
    penalty: PenaltyName = "voltage",
    solver: str = DEFAULT_SOLVER,
    method: MethodName = "auto",
    refine: bool = True,
    start: StartName = "flat",
    retry_failed: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Batch:
    """Solve one round for each case, alpha, cone and mu, and add each to a file as it finishes.

    The same call resumes after an interruption: a point that `output` holds for the same case
    content and settings is not solved again.

    Parameters
    ----------
    cases : str, path, Case or dict, or several of them
        Catalog names, case files, or anything else that `load_case` takes.
    output : str or path
        A `.jsonl` file, which gets one JSON object a line.
    cones : {"sdp", "socp", "parabolic"}, or a sequence of them
        The relaxations.
    mu_min, mu_max : float
        The smallest and the largest weight of the penalty.
    points : int
        How many values of mu, both ends included.
    scale : {"log", "linear"}
        How they are spaced.
    alphas : float, or several
        What each branch adds to the diagonal of the penalty matrix M.
    eta : float
        The share of active losses in the penalty matrix: at least 0 and below 1.
    penalty : {"voltage", "full"}
        Penalize the distance from the start in voltages alone, or in dispatch and flows too.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    method : {"auto", "conic"}
        "auto" first tries a smooth solve, and keeps it if the certificate proves that it solves the
        relaxation. "conic" always calls the conic solver.
    refine : bool
        Whether a nearly tight conic solution is made more accurate by a smooth solve.
    start : {"flat", "file"}
        The point that the penalty draws towards: 1 p.u. at every bus, or that of the case file.
    retry_failed : bool
        Whether points that failed in `output` are solved again.
    workers : int, optional
        How many processes to solve in. By default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    on_progress : callable, optional
        Called with the number of points finished and the number in all.
    edits, objective : optional
        Changes to each case, as `load_case` takes them.

    Returns
    -------
    Batch
        Every point asked for, whether solved now or found in `output`.

    Examples
    --------
    >>> import opfcore
    >>> first = opfcore.batch(["case5", "case9"], "two.jsonl", "socp", points=2, workers=1)
    >>> opfcore.batch(["case5", "case9"], "two.jsonl", "socp", points=2, workers=1).resumed
    4
    """
    chosen = distinct_cones(cones)
    mus = mu_values(mu_min, mu_max, points, scale)
    variants = _settings_for(alphas, Settings(1.0, eta, penalty, solver, method, refine))
    require_choice("start", start, STARTS)
    executor = executor_for(usable_cores() if workers is None else workers, scheduler)
    loaded = _distinct_cases(cases, edits, objective)

    def is_done(problem: str, cone: str, mu: float) -> bool:
        point = journal.points.get((problem, cone, mu))
        return point is not None and not (retry_failed and point.status is Status.FAILED)

    with closing(Journal(output)) as journal:
        problems: list[tuple[Case, Settings, str]] = []
        steps: dict[Step, str] = {}
        for case in loaded:
            origin = start_point(network_of(case), start)
            for settings in variants:
                problem = problem_digest(case, settings, start)
                problems.append((case, settings, problem))
                for mu in mus:
                    if missing := tuple(cone for cone in chosen if not is_done(problem, cone, mu)):
                        steps[Step(case, settings, origin, mu, missing)] = problem

        total = len(problems) * len(chosen) * len(mus)
        resumed = total - sum(len(step.cones) for step in steps)
        report = on_progress or (lambda done, total: None)
        report(resumed, total)
        with closing(solve_steps(list(steps), executor, keep_arrays=False)) as solved:
            for done, (step, point) in enumerate(solved, start=resumed + 1):
                point = worded(replace(point, objective=units(step.case).objective))
                named = batch_point(json_ready(point) | {"case": step.case.name})
                named = replace(named, objective=point.objective)
                journal.add(steps[step], named, described(step.settings, start))
                report(done, total)
    found = [
        replace(
            journal.points[problem, cone, mu],
            case=case.name,
            settings=asdict(settings),
            objective=units(case).objective,
        )
        for case, settings, problem in problems
        for cone in chosen
        for mu in mus
    ]
    return Batch(tuple(found), resumed, objective=units(loaded).objective)


def _settings_for(alphas: Any, settings: Settings) -> list[Settings]:
    values: dict[Any, None] = dict.fromkeys([alphas] if isinstance(alphas, Real) else alphas)
    if not values:
        raise SettingsError("Give at least one alpha.")
    return [replace(settings, alpha=alpha) for alpha in values]


def _distinct_cases(
    sources: Any, edits: str | Iterable[str], objective: ObjectiveName | None
) -> list[Case]:
    """Open and check each case once, and give it a name that no other has."""
    single = isinstance(sources, str | os.PathLike | Mapping) or not isinstance(sources, Iterable)
    listed = [sources] if single else sources
    loaded = (load_case(each, edits=edits, objective=objective) for each in listed)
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
