"""The solves behind the Rank gaps page."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import streamlit as st

from opfcore.algorithms.rank.causes import mostly_losses, worth_of_losses
from opfcore.algorithms.rank.remedies import Outcome
from opfcore.algorithms.rank.result import RankGaps
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import SLOWER_WITH_CUTS, conic_seconds, smooth_seconds
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.models import MODELS
from opfcore.network.build import network_of
from opfcore.report.notes.saved import is_unchecked
from opfcore.results import Bound, Point, Solution
from opfcore.settings import Settings
from opfcore.studies.bound import bound
from opfcore.studies.rank import rank_gaps
from opfcore.studies.solve import solve
from opfcore.studies.sweep import solve_point

Result = TypeVar("Result")

SOLVING, NOT_SOLVED = "solving…", "not solved"
_NOT_QUICK_SECONDS = 1.0
_USUAL_LOCAL_SOLVES = 15
_measured = lru_cache(maxsize=6)(rank_gaps)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What is to be solved."""

    case: Case
    settings: Settings
    cone: str
    mu: float | None
    cuts: bool
    """They belong to the bound: a relaxation with a penalty has none."""

    def task(self, mu: float | None) -> Task[Point | Bound]:
        if mu:
            return Task(solve_point, self.case, self.settings, self.cone, mu)
        return Task(bound, self.case, self.cone, solver=self.settings.solver, cuts=self.cuts)

    def seconds(self, mu: float | None) -> float:
        seconds = conic_seconds(network_of(self.case), self.cone, penalized=bool(mu))
        return seconds * (SLOWER_WITH_CUTS if self.cuts and not mu else 1)


def measured(name: str, asked: Relaxation, mus: list[float | None] | None = None) -> RankGaps | str:
    """The measures, or why there are none yet. `mus` are all to solve, with the one asked."""
    mus = mus or [asked.mu]
    label = f"Solving the {MODELS[asked.cone].label} relaxation"
    job = jobs.run(
        name, [asked.task(mu) for mu in mus], label, seconds=sum(map(asked.seconds, mus))
    )
    if result := job.results[mus.index(asked.mu)]:
        return _measured(asked.case, result)
    return SOLVING if job.running else NOT_SOLVED


def outcome(name: str, asked: Relaxation, gaps: RankGaps) -> Outcome:
    """With the cost and the bound that its gap needs. Either is None until it has been solved."""
    result = gaps.result
    if not gaps.measures:
        return Outcome(gaps, None, None)
    if isinstance(result, Bound):
        return Outcome(gaps, _best_cost(name, asked.case), result.bound, is_unchecked(result))
    cost = result.cost if result.feasible else _best_cost(name, asked.case)
    label = f"Solving the {MODELS[asked.cone].label} bound"
    lowest = _later(f"{name}_bound", asked.task(None), label, asked.seconds(None))
    if not isinstance(lowest, Bound):
        return Outcome(gaps, cost, None)
    return Outcome(gaps, cost, lowest.bound, is_unchecked(lowest))


def worths(case: Case, gaps: RankGaps) -> dict[int, float] | None:
    """What each invented loss saves, where those are the main failure. None until it is known."""
    solution = _best_point("prices", case) if mostly_losses(gaps) else None
    return worth_of_losses(gaps, solution) if solution else None


def _best_point(name: str, case: Case) -> Solution | None:
    """A feasible point from automatic mode, for its cost and its prices."""
    task = Task(solve, case, bound="none")
    seconds = _USUAL_LOCAL_SOLVES * smooth_seconds(network_of(case))
    solution = _later(f"{name}_point", task, "Finding a feasible point", seconds)
    return solution if solution and solution.feasible else None


def _best_cost(name: str, case: Case) -> float | None:
    if case.best_known_cost is not None:
        return case.best_known_cost
    solution = _best_point(name, case)
    return solution.cost if solution else None


def _later(name: str, task: Task[Result], label: str, seconds: float) -> Result | None:
    """A solve that the maps must not wait for, as they would for one that is called quick."""
    if not _may_run(task):
        return None
    return jobs.run(name, task, label, seconds=max(seconds, _NOT_QUICK_SECONDS)).result


def _may_run(task: Task[object]) -> bool:
    """A saved study opens without solving, so what it lacks waits for a click."""
    tab = tab_jobs()
    entries = [entry for job in tab.on_page() for entry in job.entries]
    all_from_file = bool(entries) and all(entry.saved for entry in entries)
    if not all_from_file or tab.opened.find(task) or st.session_state.get("rank_solve_more"):
        return True
    st.session_state["rank_held_back"] = st.session_state["runs"]
    return False


def offer_the_rest() -> None:
    """A button for the solves that a saved study lacks."""
    if st.session_state.get("rank_held_back") == st.session_state["runs"]:
        st.button(
            "Compute the gap and the prices",
            type="tertiary",
            on_click=st.session_state.__setitem__,
            args=("rank_solve_more", True),
            help="The saved study does not hold them.",
        )
