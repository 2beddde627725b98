"""The Solve page: an operating point on a map that can be edited, and the rounds that led to it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from opfcore.algorithms.rounds.extrapolation import is_dropped
from opfcore.dashboard import advice, controls, maps, reproduce, show, url, widgets
from opfcore.dashboard.cases import case_picker, edited_case
from opfcore.dashboard.navigation import gap_link, link
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views.solve_map import CHANGE, Scene, last_map, map_controls, show_map
from opfcore.dashboard.views.solve_results import (
    RESULTS,
    exports,
    paper_measures,
    show_difference,
    show_result,
)
from opfcore.dashboard.views.solve_rounds import MOST_ROUNDS, ROUND, round_slider, show_rounds
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import solve_seconds
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.dashboard.work.tasks import PARTIAL, PROGRESS, Task
from opfcore.io.case import Case
from opfcore.report.findings import solution_sentence
from opfcore.report.points import POINT_FORMATS, point_row
from opfcore.report.solution import facts_so_far, solution_facts
from opfcore.results import Point, Solution
from opfcore.settings import CONE_LABELS, DEFAULT_ALPHA, Settings, require_positive
from opfcore.studies.solve import BOUNDS, DEFAULT_ROUNDS, STOP_RULES, solve

MODES = {"auto": "Automatic", "fixed": "Fixed μ"}
TABS = {**RESULTS, "rounds": "Rounds"}
MODE = url.choice("mode", "auto", list(MODES))
ROUNDS = url.integer("rounds", DEFAULT_ROUNDS, 1, MOST_ROUNDS)
STOP = url.choice("stop", "converged", STOP_RULES)
ACCELERATE = url.flag("accelerate")
START = url.choice("start", "flat", ("flat", "file"))
BOUND = url.choice("bound", "auto", BOUNDS)
RESULT = url.choice("result", "voltages", [*TABS, "difference"])
_BLINK, _MOMENT = 0.6, 3
"""An edit waits for a solve of `_BLINK` seconds. The old map stays for one of `_MOMENT`."""
_FIGURE_OF_TAB = {
    "voltages": "voltage_figure",
    "dispatch": "dispatch_figure",
    "flows": "flow_figure",
    "prices": "price_figure",
    "limits": "voltage_map",
}


def solve_view() -> None:
    case = case_picker()
    with st.sidebar:
        options = _options()
    tab_param = _tab_param(fixed="mu" in options)
    _offer_recipe(case, options, tab_param.get())
    view = maps.map_view(case)
    seconds = solve_seconds(view.network, options)
    wait = _BLINK if seconds < _BLINK and last_map() is not None else 0
    with st.container(key="solve_jobs"):
        job = jobs.run("solve", _task(case, options), "Solving", seconds=seconds, wait=wait)
        unedited = _unedited_solution(options, seconds) if case.edits else None
    solution = job.result
    rounds: list[Point] = list(solution.rounds) if solution else job.partials
    with st.container(key="solve_facts"):
        show.facts(*(solution_facts(solution) if solution else facts_so_far(rounds)))

    with st.container(horizontal=True, vertical_alignment="center", key="above_map"):
        help = "The quantity on the map, or the course of the run."
        more = {"label_visibility": "collapsed", "width": "content"}
        tab = widgets.segments(tab_param, "Show", help, TABS, **more)
        scene = Scene(case, view, tab, solution, unedited, job.running and seconds < _MOMENT)
        # A run without any point has no curves to show, but may have limits to mark.
        on_map = tab != "rounds" or (solution is not None and solution.state is None)
        if on_map:
            map_controls(scene)
        else:
            with st.container(key="round_slider"):
                number = round_slider(rounds, solution)
    if on_map:
        show_map(scene)
        _below_map(scene)
    else:
        show_rounds(case, view, solution or rounds, rounds, number)
    if solution and solution.state is not None:
        _report(case, solution, options)


def _tab_param(fixed: bool) -> url.Param[str]:
    """Return the tab's parameter. Its default is Rounds if mu is fixed or a round is named."""
    param = replace(RESULT, default="rounds") if fixed or ROUND.get() else RESULT
    if param.get() == "difference":
        param.set("dispatch")
        CHANGE.set(True)
    return param


def _task(case: Case, options: dict[str, Any]) -> Task[Solution]:
    return Task(solve, case, **options, on_round=PARTIAL, on_progress=PROGRESS)


def _unedited_solution(options: dict[str, Any], seconds: float) -> Solution | None:
    """Solve the case without edits: on request, or if that is quick and no study is shown."""
    if not CHANGE.get() and (seconds > jobs.HEAVY_SECONDS or tab_jobs().saved_on_page()):
        return None
    task = _task(edited_case(()), options)
    return jobs.run("plain", task, "Solving the case without edits", seconds=seconds).result


def _below_map(scene: Scene) -> None:
    if (solution := scene.solution) is None:
        return
    if not solution.feasible:
        show.sentence(with_greek(solution_sentence(solution)))
    if CHANGE.get() and scene.unedited:
        show_difference(scene.case, scene.unedited, solution, scene.difference)
    if solution.state is not None:
        show_result(scene.quantity, scene.case, solution)


def _options() -> dict[str, Any]:
    help = "Automatic chooses the cone, α and each round's μ. Fixed is the paper's Algorithm 1."
    fixed = widgets.segments(MODE, "Mode", help, MODES) == "fixed"
    options: dict[str, Any] = {"cone": controls.cone(), "mu": controls.mu()} if fixed else {}
    if fixed:
        options["alpha"] = controls.alpha()
        help = (
            "Where the rounds are slow, start each further along the way they are going. "
            "A round that is then not feasible, or more expensive, is dropped and still counts."
        )
        options["accelerate"] = widgets.toggle(ACCELERATE, "Accelerate", help)
    with st.expander("More settings"):
        help = "Flat: all voltages at 1 p.u. File: the point stored in the case."
        options["start"] = widgets.segments(START, "Start", help, {"flat": "Flat", "file": "File"})
        help = "The run stops here at the latest."
        options["rounds"] = widgets.integer(ROUNDS, "Most rounds", help, 1, MOST_ROUNDS)
        if fixed and not options["accelerate"]:
            help = "The paper stops once a round saves less than 0.01%, which can be early."
            rules = {"converged": "Converged", "paper": "0.01% rule"}
            options["stop"] = widgets.segments(STOP, "Stop when", help, rules)
        help = "The lower bound that proves the gap. By size: the strongest that is quick."
        bounds = {"auto": "By size", **CONE_LABELS, "none": "None"}
        options["bound"] = widgets.select(BOUND, "Lower bound", help, bounds)
        settings = controls.penalty_and_solver(DEFAULT_ALPHA)
    for name in ("mu", "alpha") if fixed else ():
        require_positive(name, options[name])
    return options | {"eta": settings.eta, "penalty": settings.penalty, "solver": settings.solver}


def _offer_recipe(case: Case, options: dict[str, Any], tab: str) -> None:
    runs = {"solution": reproduce.call(solve, **options)}
    if case.edits and CHANGE.get():
        runs["unedited"] = reproduce.call(solve, reproduce.source(case=edited_case(())), **options)
    then = "".join(f"print({run}.feasible, {run}.cost, {run}.gap_percent)\n" for run in runs)
    figure = _FIGURE_OF_TAB.get(tab)
    drawn = (figure, "case", "solution") if figure else ("rounds_figure", "solution")
    about = "" if "mu" in options else "Automatic mode"
    reproduce.offer(runs, then=then + reproduce.drawing(*drawn), about=about)


def _report(case: Case, solution: Solution, options: dict[str, Any]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if not solution.automatic and solution.stopped == "stalled":
            link("solve", "Let automatic mode choose μ", mode=None, round=None)
        gap_link()
    if not solution.automatic and not solution.feasible:
        settings = Settings(*(options[name] for name in ("alpha", "eta", "penalty", "solver")))
        advice.offer(case, lambda _: settings, [solution.cone], urgent=False)
    if solution.notes:
        st.subheader("About this run", anchor=False)
        st.markdown("\n".join(f"- {plain(with_greek(note))}" for note in solution.notes))
    exports(case, solution)
    details = st.expander("The numbers", key="solve_numbers", on_change="rerun")
    if details.open:
        with details:
            paper_measures(solution)
            rows = [{"Round": k} | point_row(p) for k, p in enumerate(solution.rounds, start=1)]
            if options.get("accelerate"):
                for row, point in zip(rows, solution.rounds, strict=True):
                    row["Dropped"] = is_dropped(point)
            show.table(rows, "rounds", formats=POINT_FORMATS)
