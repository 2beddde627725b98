"""The Rank gaps page: where on the network each cone's relaxation fails."""

from functools import lru_cache

import streamlit as st

from opfcore.algorithms.rank.result import RankGaps
from opfcore.dashboard import controls, maps, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.views import rank_player, rank_table
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.rank.figure import gap_maps
from opfcore.report.numbers import bound_money
from opfcore.report.rank import verdict
from opfcore.results import Bound, Point
from opfcore.settings import CONE_LABELS, Settings
from opfcore.studies.bound import bound
from opfcore.studies.rank import rank_gaps
from opfcore.studies.sweep import solve_point

MEASURES = {
    "distance": "Lines: distance from rank one",
    "loss": "Lines: invented loss",
    "gap": "Buses: rank gap",
    "margin": "Buses: certificate margin",
    "mismatch": "Buses: power mismatch",
    "cycle": "Cycles: angle mismatch",
    "clique": "Cliques: eigenvalues",
}
MEASURE = url.choice("measure", "distance", list(MEASURES))
_SOLVING = "solving…"
_measured = lru_cache(maxsize=6)(rank_gaps)


def rank_view() -> None:
    case = case_picker()
    with st.sidebar:
        cones = controls.cones()
        help = "What the maps mark and the table ranks. A note under the table explains each."
        measure = widgets.select(MEASURE, "Show", help, MEASURES)
        settings = controls.settings()
    controls.require_cones(cones)
    view = maps.map_view(case)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        mu, needed = rank_player.slider(view.network)
        if view.focus is not None:
            help = "Leave the neighbourhood of the bus."
            st.button("Zoom out", on_click=maps.BUS.set, args=(None,), help=help)
        maps.map_options(view)
    contents = {cone: _solve(case, settings, cone, mu, needed) for cone in cones}
    solved = {cone: gaps for cone, gaps in contents.items() if isinstance(gaps, RankGaps)}
    if len(solved) == len(cones):
        tight = all(isinstance(g.result, Point) and g.result.tight for g in solved.values())
        rank_player.advance(finished=tight)

    cone = _explained(contents)
    picked = rank_table.picked(solved[cone], measure, view.focus) if cone else None
    if view.positions is not None:
        chosen = {cone: picked} if cone and picked else None
        panels = list(contents.values())
        chart = gap_maps(case, view.positions, panels, measure, focus=view.focus, chosen=chosen)
        show.figure(chart, "rank_gaps", height=show.fill_window(325), on_click=view.zoom_to)
    if cone:
        _explain(case, solved, cone, measure)
        rank_table.worst(solved[cone], measure, view.focus)
        show.facts(*_facts(solved[cone].result))


def _solve(
    case: Case, settings: Settings, cone: str, mu: float | None, needed: list[float | None]
) -> RankGaps | str:
    """The measures at `mu`, or a title saying why there are none yet.

    Each cone is a job of its own, so that a heavy SDP does not hold the others back.
    """
    tasks: list[Task[Point | Bound]] = [
        Task(solve_point, case, settings, cone, each)
        if each
        else Task(bound, case, cone, solver=settings.solver)
        for each in needed
    ]
    network, label = network_of(case), CONE_LABELS[cone]
    seconds = sum(conic_seconds(network, cone, penalized=bool(each)) for each in needed)
    job = jobs.run(cone, tasks, f"Solving the {label} relaxation", seconds=seconds)
    if result := job.results[needed.index(mu)]:
        return _measured(case, result)
    return f"<b>{label}</b>: {_SOLVING if job.running else 'not solved'}"


def _explained(contents: dict[str, RankGaps | str]) -> str | None:
    """The chosen cone. Another stands in only if that one is not even on its way."""
    for cone in sorted(contents, key=lambda cone: cone != controls.CONE.get()):
        content = contents[cone]
        if isinstance(content, RankGaps):
            return cone
        if content.endswith(_SOLVING):
            break
    return None


def _facts(result: Point | Bound) -> list[show.Fact]:
    facts = [show.Fact(f"Solver ({CONE_LABELS[result.cone]})", str(result.status), result.message)]
    if isinstance(result, Bound) and result.bound is not None:
        help = "No feasible point costs less."
        facts.append(show.Fact("Lower bound", bound_money(result.bound), help))
    if isinstance(result, Point) and result.feasible:
        facts.append(show.Fact("Cost", f"{result.cost:,.2f} $/h", "Without the penalty."))
    if result.max_violation is not None:
        help = "Of the AC equations and limits, at the relaxation's voltages and dispatch."
        facts.append(show.Fact("Largest violation", f"{result.max_violation:.2g} p.u.", help))
    return facts


def _explain(case: Case, solved: dict[str, RankGaps], cone: str, measure: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if len(solved) > 1:
            st.segmented_control(
                "Explain",
                list(solved),
                format_func=CONE_LABELS.__getitem__,
                required=True,
                help="The cone that the sentence and the table are about.",
                **widgets.bound(controls.CONE, lambda _: cone),
            )
        with st.container():
            result, text = solved[cone].result, verdict(solved[cone], measure, case.best_known_cost)
            if isinstance(result, Point) and result.tight:
                text += " Lower μ to see where it fails."
            show.sentence(text)
