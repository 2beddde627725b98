"""The solves behind the Rank gaps page, and the calls that repeat them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from opfcore.algorithms.bounds.lower_bound import beside_point
from opfcore.algorithms.rank.gaps import with_alternatives, with_worth
from opfcore.algorithms.rank.remedies import Outcome
from opfcore.algorithms.rank.result import RankGaps
from opfcore.dashboard import advice, reproduce
from opfcore.dashboard.recipes import CASE, Call, flags_of
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import SLOWER_WITH_CUTS, conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.models import MODELS
from opfcore.network.build import network_of
from opfcore.report.notes.saved import is_unchecked
from opfcore.results import Bound, Point, Solution
from opfcore.settings import Settings
from opfcore.studies.bound import bound
from opfcore.studies.rank import nudged, rank_gaps
from opfcore.studies.solve import solve
from opfcore.studies.sweep import solve_point

Result = TypeVar("Result")

SOLVING, NOT_SOLVED = "solving…", "not solved"
_NOT_QUICK_SECONDS = 1.0
_USUAL_LOCAL_SOLVES = 15
_measured = lru_cache(maxsize=6)(rank_gaps)
_with_worth = lru_cache(maxsize=8)(with_worth)
_with_alternatives = lru_cache(maxsize=2)(with_alternatives)
_PRINTING = """\
for gaps in measured:
    print(gaps.result.cone, gaps.{total})
    for finding in gaps.worst("{measure}"):
        print("   ", finding.element, finding.value)
"""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What is to be solved."""

    case: Case
    settings: Settings
    cone: str
    mu: float | None
    cuts: bool
    """Whether the bound gets cuts. A relaxation with a penalty never has any."""

    def task(self, mu: float | None) -> Task[Point | Bound]:
        if mu:
            return Task(solve_point, self.case, self.settings, self.cone, mu)
        return Task(bound, self.case, self.cone, solver=self.settings.solver, cuts=self.cuts)

    def seconds(self, mu: float | None) -> float:
        seconds = conic_seconds(network_of(self.case), self.cone, penalized=bool(mu))
        return seconds * (SLOWER_WITH_CUTS if self.cuts and not mu else 1)


class Optimum(NamedTuple):
    """The best feasible point of automatic mode. Its cost is the one that Solve shows."""

    solution: Solution | None
    awaited: bool

    @property
    def has_prices(self) -> bool:
        return bool(self.solution and self.solution.limit_prices)

    def cost(self, case: Case) -> float | None:
        """Return its cost. If it is not on its way, a published cost stands in."""
        if self.solution:
            return self.solution.cost
        return None if self.awaited else case.best_known_cost

    def priced(self, gaps: RankGaps) -> RankGaps:
        return _with_worth(gaps, self.solution) if self.solution else gaps


def measured(name: str, asked: Relaxation, mus: list[float | None] | None = None) -> RankGaps | str:
    """Return the measures, or why there are none yet. All `mus` are solved; one is shown."""
    mus = mus or [asked.mu]
    label = f"Solving the {MODELS[asked.cone].label} relaxation"
    job = jobs.run(
        name, [asked.task(mu) for mu in mus], label, seconds=sum(map(asked.seconds, mus))
    )
    if result := job.results[mus.index(asked.mu)]:
        return _measured(asked.case, result)
    return SOLVING if job.running else NOT_SOLVED


def optimum(name: str, case: Case) -> Optimum:
    label = "Finding the best feasible point"
    seconds = _USUAL_LOCAL_SOLVES * smooth_seconds(network_of(case))
    job = later(f"{name}_point", [Task(solve, case, bound="none")], label, seconds)
    found = job.result if job and job.result and job.result.feasible else None
    if found and not found.limit_prices:  # a study saved by an earlier release
        again = Task(solve, case, start=found.state, bound="none")
        job = later(f"{name}_prices", [again], label, seconds)
        found = job.result if job and job.result and job.result.feasible else found
    return Optimum(found, awaited=bool(job and job.running))


def outcome(name: str, asked: Relaxation, gaps: RankGaps, best: Optimum) -> Outcome:
    """Add the cost and the bound that a gap needs. Either is None until it has been solved."""
    result = gaps.result
    if not gaps.measures:
        return Outcome(gaps, None, None)
    if isinstance(result, Bound):
        priced = best.priced(gaps)
        assert isinstance(priced.result, Bound)
        return Outcome(priced, best.cost(asked.case), priced.result.bound, is_unchecked(result))
    cost = result.cost if result.feasible else best.cost(asked.case)
    label = f"Solving the {MODELS[asked.cone].label} bound"
    job = later(f"{name}_bound", [asked.task(None)], label, asked.seconds(None))
    if job is None or not isinstance(job.result, Bound):
        return Outcome(gaps, cost, None)
    lowest = job.result if cost is None else beside_point(job.result, cost)
    return Outcome(gaps, cost, lowest.bound, is_unchecked(job.result))


def compared(asked: Relaxation, gaps: RankGaps) -> RankGaps:
    """Add the other solutions that are as cheap, once two more solves have found them."""
    if asked.mu or not gaps.count("invented"):
        return gaps
    task = Task(nudged, asked.case, asked.cone, asked.settings.solver, asked.cuts)
    job = later("others", [task], "Looking for equally cheap solutions", 2 * asked.seconds(None))
    return _with_alternatives(gaps, job.result) if job and job.result else gaps


def later(
    name: str, tasks: Sequence[Task[Result]], label: str, seconds: float
) -> jobs.Job[Result] | None:
    """Ask for solves that the maps need not wait for. A saved study waits for a click instead."""
    if not (advice.may_run(tasks[0]) or st.session_state.get("rank_solve_more")):
        st.session_state["rank_held_back"] = st.session_state["runs"]
        return None
    return jobs.run(name, tasks, label, seconds=max(seconds, _NOT_QUICK_SECONDS), adds_detail=True)


def offer_the_rest() -> None:
    """Draw a button for the solves that a saved study lacks."""
    if st.session_state.get("rank_held_back") == st.session_state["runs"]:
        st.button(
            "Solve what the study lacks",
            type="tertiary",
            on_click=st.session_state.__setitem__,
            args=("rank_solve_more", True),
            help="Such as the prices that split the gap, and the test of whether that is unique.",
        )


def offer_recipe(relaxations: Iterable[Relaxation], measure: str) -> None:
    calls = [_call(asked, measure) for asked in relaxations]
    then = _PRINTING.format(
        measure=measure, total="gap_parts" if measure == "worth" else "invented_mva"
    )
    if len({call.source for call in calls}) == 1:
        results = "[gaps.result for gaps in measured]"
        then += reproduce.drawing("rank_map", "case", results, f'"{measure}"')
    reproduce.offer({"measured": calls}, then=then)


def _call(asked: Relaxation, measure: str) -> Call:
    source = reproduce.source(case=asked.case)
    options: dict[str, Any] = {"cone": asked.cone}
    if asked.mu:
        options |= {"mu": asked.mu, **reproduce.penalty_options(asked.settings)}
        flags = reproduce.call(solve, source, **options).flags
        run = reproduce.call(solve, source, **options, rounds=1, bound="none")
        result = f"{run.python}.rounds[0]"
    else:
        options |= {"solver": asked.settings.solver, "cuts": asked.cuts}
        unpenalized = reproduce.call(bound, source, **options)
        flags, result = unpenalized.flags, unpenalized.python
    flags += flags_of({"measure": measure})
    if measure == "worth":
        result += f", optimum={reproduce.call(solve, source, bound='none').python}"
    return Call(source, f"opfcore.rank_gaps({CASE}, {result})", "rank-gaps", flags, options)
