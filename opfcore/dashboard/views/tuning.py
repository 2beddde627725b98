"""The Tuning page: a map over mu and alpha, and the setting picked on it."""

from dataclasses import replace
from typing import Any, cast

import streamlit as st

from opfcore.algorithms.mu.sweep.fitting import map_range
from opfcore.algorithms.mu.tuning.survey import (
    ALPHA_RANGE,
    fitted_alpha_range,
    survey,
    usual_mu_range,
)
from opfcore.dashboard import advice, controls, mu_range, pins, reproduce, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.pins import Pin
from opfcore.dashboard.recipes import Call
from opfcore.dashboard.views.tuning_details import inspect, select, tables
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.tuning.figure import SHADES, Shade, tuning_map
from opfcore.report.tuning import finding, infeasible_cell
from opfcore.results import Cell, Grid, Survey, Tuning
from opfcore.settings import CONES, Settings
from opfcore.studies.recording import settings_of
from opfcore.studies.tuning import alpha_samples, find_edge, solve_cell, tune

SHADE = url.choice("shade", "cost", list(SHADES))
LEVELS = {"coarse": 1, "medium": 2, "fine": 3}
MAX_ROUNDS = 10
_CONIC_SHARE = 0.4
"""Roughly the share of a map's settings that the certificate leaves to the conic solver."""
_CAPTION = "Where one round is tight, over the penalty weight μ and the diagonal weight α."
_PRINTING = """\
print(tuning.best())
for edge in tuning.edges:
    print(edge.cone, edge.alpha, edge.mu)
"""


def tuning_view() -> None:
    case = case_picker()
    with st.sidebar:
        cones, shade = controls.cones(), _shade()
        for_grid = st.expander("Ranges and detail")
        settings = controls.settings(with_alpha=False)
    controls.require_cones(cones)
    variants = pins.labelled(Pin.of(case, settings), with_alpha=False)
    label, *names = variants
    others = {name: (variants[name].case(), variants[name].settings(settings)) for name in names}
    surveyed = jobs.run("survey", Task(survey, case, settings.eta), "Finding a reference cost")
    known = surveyed.result
    grid, settled = _grid(for_grid, case, settings, cones, surveyed, _rounds(shade))
    begin = settled or mu_range.worth_starting(case, cones)
    blank = Tuning(grid, known or Survey(dict.fromkeys(CONES, 0.0), case.best_known_cost))
    tuning, job = _solve("map", case, settings, replace(blank, max_rounds=_rounds(shade)), begin)
    pinned = {
        name: _solve(f"pin_{number}", *others[name], blank, begin)[0]
        for number, name in enumerate(others, start=1)
    }
    done = job.done and settled
    _offer(tuning, shade, label, {name: (others[name][0], x) for name, x in pinned.items()})
    if settled and not (job.running or job.done or tuning.cells):
        st.caption("Fewer cones or narrower ranges take less time. SDP is by far the slowest.")
    selected = _selected(case, settings, tuning)
    ringed = selected if controls.MU.get() else None
    show.figure(
        tuning_map(tuning, shade, selected=ringed, pinned=pinned, label=label),
        "tuning",
        height=show.fill_window(318),
        on_click=lambda click: select(*click.data),
        caption=_CAPTION,
    )
    if tuning.cells:
        show.sentence(finding(tuning) if done else f"So far: {finding(tuning)}")
    if done and tuning.best() is None:
        _advise(case, settings, tuning)
    if selected:
        inspect(case, settings, tuning, selected, done)
    if tuning.cells:
        tables(case, tuning)
    if done and tuning.best():
        _advise(case, settings, tuning)


def _shade() -> Shade:
    help = (
        "Cost: how far a tight setting's cost is above the best known. Rank gap: how far the "
        f"others are from tight. Rounds: how many of up to {MAX_ROUNDS} rounds of Algorithm 1 "
        "reach a feasible point; this takes longer."
    )
    return cast(Shade, widgets.segments(SHADE, "Colour by", help, SHADES))


def _grid(
    sidebar: Any,
    case: Case,
    settings: Settings,
    cones: tuple[str, ...],
    surveyed: jobs.Job[Survey],
    rounds: int,
) -> tuple[Grid, bool]:
    """Draw the controls of the ranges and the detail. Return the grid, and whether it is final."""
    network, known, for_mu = network_of(case), surveyed.result, sidebar.container()
    with sidebar:
        alphas = _alpha_range(fitted_alpha_range(known, cones) if known else ALPHA_RANGE)
    fitted, settled = usual_mu_range(network), surveyed.done or mu_range.is_given()
    if settled and not mu_range.is_given() and 0 < alphas[0] < alphas[1]:
        asked = [(case, each) for each in alpha_samples(settings, alphas)]
        brackets, settled = mu_range.brackets(asked, cones, rough=True)
        fitted = map_range(network, brackets)
    with for_mu:
        mus = mu_range.fields(fitted)
    grids = {name: Grid(cones, mus, alphas, levels) for name, levels in LEVELS.items()}
    seconds = {name: _seconds(network, grid, rounds) for name, grid in grids.items()}
    quick = [name for name in grids if seconds[name] < 2 * jobs.HEAVY_SECONDS] or ["coarse"]
    with sidebar:
        detail = widgets.segments(
            url.choice("detail", quick[-1], list(LEVELS)),
            "Detail",
            "Each step halves the spacing, for about four times the work. The boundary is found "
            "to 0.1% in μ at any detail. Large cases start coarser.",
            {name: name.capitalize() for name in LEVELS},
        )
    return grids[detail], settled


def _alpha_range(default: tuple[float, float]) -> tuple[float, float]:
    help = "What each branch adds to the diagonal of the penalty matrix M."
    left, right = st.columns(2)
    with left:
        low = widgets.number(url.number("alpha_min", default[0]), "α from", help)
    with right:
        return low, widgets.number(url.number("alpha_max", default[1]), "α to", help)


def _rounds(shade: str) -> int:
    return MAX_ROUNDS if shade == "rounds" else 1


def _seconds(network: Network, grid: Grid, rounds: int) -> float:
    conic = sum(conic_seconds(network, cone) for cone in grid.cones)
    each = smooth_seconds(network) + _CONIC_SHARE * rounds * conic
    boundary = len(grid.cones) * 8 * smooth_seconds(network) + conic
    rows = len(grid.alphas(grid.levels - 1))
    return rows * (len(grid.mus(grid.levels - 1)) * each + boundary)


def _solve(
    name: str, case: Case, settings: Settings, blank: Tuning, whole: bool
) -> tuple[Tuning, jobs.Job[Cell]]:
    """Fill a map. Unless the `whole` is asked for, at most its first setting is begun."""
    grid, rounds = blank.grid, blank.max_rounds
    seconds = _seconds(network_of(case), grid, rounds)
    first = grid.settings[: len(grid.cones)] if seconds < jobs.HEAVY_SECONDS else ()
    wanted = grid.settings if whole else first
    tasks = [Task(solve_cell, case, settings, *setting, rounds) for setting in wanted]
    cells = jobs.run(name, tasks, "Mapping μ and α", seconds=seconds, glance=True)
    recorded = settings_of(tune, **_options(blank, settings))
    tuning = replace(blank, cells=tuple(cells.finished), settings=recorded)
    # Brackets come and go with the cells: after Cancel, a new one must not start the job anew.
    if cells.running or cells.done:
        st.session_state[f"brackets_of_{name}"] = tuning.brackets()
    asked = st.session_state.get(f"brackets_of_{name}", ())
    brackets = [bracket for bracket in tuning.brackets() if bracket in asked]
    searches = [Task(find_edge, case, settings, bracket) for bracket in brackets]
    edges = jobs.run(f"{name}_boundary", searches, "Tracing the boundary")
    return replace(tuning, edges=tuple(edges.finished)), replace(
        cells, done=cells.done and edges.done
    )


def _options(tuning: Tuning, settings: Settings) -> dict[str, Any]:
    grid = tuning.grid
    options: dict[str, Any] = {"cones": grid.cones}
    options["mu_min"], options["mu_max"] = grid.mu_range
    options["alpha_min"], options["alpha_max"] = grid.alpha_range
    options |= {"levels": grid.levels, "rounds": tuning.max_rounds}
    return options | {"eta": settings.eta, "penalty": settings.penalty, "solver": settings.solver}


def _offer(tuning: Tuning, shade: str, label: str, pinned: dict[str, tuple[Case, Tuning]]) -> None:
    results: dict[str, Call] = {"tuning": reproduce.call(tune, **tuning.settings)}
    for number, (case, each) in enumerate(pinned.values(), start=1):
        results[f"pin_{number}"] = reproduce.call(
            tune, reproduce.source(case=case), **each.settings
        )
    drawing = ["tuning", f'"{shade}"']
    if pinned:
        pairs = ", ".join(f'"{name}": pin_{k}' for k, name in enumerate(pinned, start=1))
        drawing += [f'label="{label}"', f"pinned={{{pairs}}}"]
    then = _PRINTING + reproduce.drawing("tuning_map", *drawing)
    reproduce.offer(results, then=then, about=pins.caption([label, *pinned]))


def _advise(case: Case, settings: Settings, tuning: Tuning) -> None:
    def closest(cone: str) -> Settings:
        """Return the settings with the alpha at which the cone came closest to tight."""
        cells = [cell for cell in tuning.cells if cell.cone == cone and cell.rank_gap is not None]
        inside = [cell for cell in cells if not tuning.outside_dual_cone(cell)] or cells
        return replace(settings, alpha=min(inside, key=lambda cell: cell.rank_gap or 0).alpha)

    if infeasible_cell(tuning) is None:
        solved = {cell.cone for cell in tuning.cells if cell.rank_gap is not None}
        loose = [cone for cone in tuning.grid.cones if cone in solved and not tuning.best(cone)]
        advice.offer(case, closest, loose, urgent=tuning.best() is None)


def _selected(case: Case, settings: Settings, tuning: Tuning) -> Cell | None:
    """Return the selected setting, solving it if it is not on the grid; without one, the best."""
    setting = cone, mu, alpha = controls.CONE.get(), controls.MU.get(), controls.ALPHA.get()
    if mu is None or min(mu, alpha) <= 0 or cone not in tuning.grid.cones:
        return tuning.best()
    for cell in tuning.solved:
        if (cell.cone, cell.mu, cell.alpha) == setting:
            return cell
    task = Task(solve_cell, case, settings, *setting, tuning.max_rounds)
    seconds = tuning.max_rounds * conic_seconds(network_of(case), cone)
    return jobs.run("selected", task, "Solving the selected setting", seconds=seconds).result
