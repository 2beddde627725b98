"""The Solve page: the sequential algorithm or automatic mode, round by round."""

from typing import Any

import streamlit as st

from opfcore.algorithms.rounds.extrapolation import is_dropped
from opfcore.dashboard import advice, controls, maps, reproduce, show, url, widgets
from opfcore.dashboard.cases import case_picker, edited_case
from opfcore.dashboard.navigation import gap_link, link
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views.solve_difference import show_difference
from opfcore.dashboard.views.solve_results import RESULTS, exports, paper_measures, show_result
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import solve_seconds
from opfcore.dashboard.work.tasks import PARTIAL, PROGRESS, Task
from opfcore.io.case import Case
from opfcore.plots.rounds import rounds_figure
from opfcore.report.facts import cost_note
from opfcore.report.findings import solution_sentence
from opfcore.report.numbers import weight
from opfcore.report.points import POINT_FORMATS, point_row
from opfcore.report.solution import facts_so_far, solution_facts
from opfcore.results import Point, Solution
from opfcore.settings import CONE_LABELS, Settings, require_positive
from opfcore.solvers.status import Status
from opfcore.studies.solve import BOUNDS, DEFAULT_ROUNDS, STOP_RULES, solve

MOST_ROUNDS = 1000
MODES = {"auto": "Automatic", "fixed": "Fixed μ"}
TABS = {"rounds": "Rounds", **RESULTS}
MODE = url.choice("mode", "auto", list(MODES))
ROUNDS = url.integer("rounds", DEFAULT_ROUNDS, 1, MOST_ROUNDS)
STOP = url.choice("stop", "converged", STOP_RULES)
ACCELERATE = url.flag("accelerate")
START = url.choice("start", "flat", ("flat", "file"))
BOUND = url.choice("bound", "auto", BOUNDS)
ROUND = url.integer("round", None, 1, MOST_ROUNDS)
RESULT = url.choice("result", "rounds", [*TABS, "difference"])
_MILESTONES = (
    "k_f is the first feasible round, and k_p the round at which the paper's 0.01% rule stops."
)
_FIGURE_OF_TAB = {
    "voltages": "voltage_figure",
    "dispatch": "dispatch_figure",
    "flows": "flow_figure",
    "prices": "price_figure",
}


def solve_view() -> None:
    case = case_picker()
    with st.sidebar:
        options = _options()
    _offer_recipe(case, options)
    view = maps.map_view(case)
    task = Task(solve, case, **options, on_round=PARTIAL, on_progress=PROGRESS)
    with st.container():
        job = jobs.run("solve", task, "Solving", seconds=solve_seconds(view.network, options))
    solution = job.result
    rounds: list[Point] = list(solution.rounds) if solution else job.partials
    show.facts(*(solution_facts(solution) if solution else facts_so_far(rounds)))

    if solution and solution.state is None:
        show.sentence(with_greek(solution_sentence(solution)))
        if solution.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            gap_link("Find a feasible point, or prove that there is none")
        return

    left, right = st.columns(
        [2.6 if case.edits else 1.62, 1], gap="medium", vertical_alignment="center"
    )
    with left:
        help = "The course of the run, or a part of its result."
        tabs = TABS | ({"difference": "Difference"} if case.edits else {})
        if RESULT.get() not in tabs:
            RESULT.set(RESULT.default)
        tab = widgets.segments(RESULT, "Show", help, tabs, label_visibility="collapsed")
    if tab == "rounds":
        with right, st.container(key="round_slider"):
            number = _round_slider(rounds, solution)
        _rounds(case, view, solution or rounds, rounds, number)
    elif solution and tab == "difference":
        unedited = edited_case(())
        task = Task(solve, unedited, **options, on_round=PARTIAL, on_progress=PROGRESS)
        seconds = solve_seconds(view.network, options)
        if before := jobs.run("plain", task, "Solving the plain case", seconds=seconds).result:
            show_difference(unedited, before, case, solution, view)
    elif solution:
        show_result(tab, case, view, solution)
    else:
        st.info("There is no result yet.")
    if solution:
        _report(case, solution, options, with_rounds=tab == "rounds")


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
    with st.expander("Start, stop and bound"):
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
    settings = controls.settings(with_alpha=False)
    for name in ("mu", "alpha") if fixed else ():
        require_positive(name, options[name])
    return options | {"eta": settings.eta, "penalty": settings.penalty, "solver": settings.solver}


def _offer_recipe(case: Case, options: dict[str, Any]) -> None:
    runs = {"solution": reproduce.call(solve, **options)}
    if case.edits and RESULT.get() == "difference":
        runs["unedited"] = reproduce.call(solve, reproduce.source(case=edited_case(())), **options)
    then = "".join(f"print({run}.feasible, {run}.cost, {run}.gap_percent)\n" for run in runs)
    figure = _FIGURE_OF_TAB.get(RESULT.get())
    drawn = (figure, "case", "solution") if figure else ("rounds_figure", "solution")
    about = "" if "mu" in options else "Automatic mode"
    reproduce.offer(runs, then=then + reproduce.drawing(*drawn), about=about)


def _round_slider(rounds: list[Point], solution: Solution | None) -> int:
    """Without a choice, the round that is the result."""
    if not rounds:
        return 0
    final = solution.best_round if solution else None
    param = url.integer(ROUND.name, final or len(rounds), 1, MOST_ROUNDS)
    help = "The round shown on the map. Clicking a point of the curves does the same."
    numbers = range(1, len(rounds) + 1)
    more: dict[str, Any] = {"label_visibility": "collapsed", "format_func": "round {}".format}
    return int(widgets.slider(param, "Round", help, numbers, **more))


def _rounds(
    case: Case, view: maps.MapView, run: Solution | list[Point], rounds: list[Point], number: int
) -> None:
    def select(click: show.Click) -> None:
        if click.trace == "round":
            ROUND.set(int(click.x))

    left, right = st.columns([1.62, 1], gap="medium")
    with left:
        chart = rounds_figure(run, selected=number)
        height = show.fill_window(335)
        show.figure(chart, "rounds", height=height, on_click=select, caption=_MILESTONES)
    with right:
        point = rounds[number - 1] if rounds else None
        title = "The network"
        if point:
            dropped = " (dropped)" * is_dropped(point)
            title = f"Round {number}{dropped}: {CONE_LABELS[point.cone]}, μ = {weight(point.mu)}"
        maps.map_heading(title, view, note=cost_note(point) if point else "", colours=True)
        maps.show_point(case, view, point, show.fill_window(378, 280), title)


def _report(case: Case, solution: Solution, options: dict[str, Any], with_rounds: bool) -> None:
    if with_rounds:
        show.sentence(with_greek(solution_sentence(solution)))
        if solution.k_f:
            st.caption(plain(_MILESTONES))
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
