"""The Tuning page: a map over mu and alpha, and the setting picked on it."""

from dataclasses import replace
from typing import Any, cast

import streamlit as st

from opfcore.algorithms.tuning.survey import ALPHA_RANGE, usual_mu_range
from opfcore.dashboard import controls, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.views.tuning_details import inspect, select, tables
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.tuning.figure import SHADES, Shade, tuning_map
from opfcore.report.tuning import advice
from opfcore.results import Cell, Grid, Survey, Tuning
from opfcore.settings import CONES, Settings
from opfcore.studies.tuning import find_edge, solve_cell, survey

SHADE = url.choice("shade", "cost", list(SHADES))
ALPHA_MIN = url.number("alpha_min", ALPHA_RANGE[0])
ALPHA_MAX = url.number("alpha_max", ALPHA_RANGE[1])
LEVELS = {"coarse": 1, "medium": 2, "fine": 3}
MAX_ROUNDS = 10
_CONIC_SHARE = 0.4
"""Roughly the share of a map's settings that the certificate leaves to the conic solver."""


def tuning_view() -> None:
    case = case_picker()
    with st.sidebar:
        grid, shade, settings = _controls(network_of(case))
    tuning, job = _solve(case, grid, settings, _rounds(shade))
    if not (job.running or job.done or tuning.cells):
        st.caption("Fewer cones or narrower ranges take less time. SDP is by far the slowest.")
    selected = _selected(case, settings, tuning)
    chart = tuning_map(tuning, shade, selected=selected if controls.MU.get() else None)
    show.figure(
        chart, "tuning", height=show.fill_window(318), on_click=lambda click: select(*click.data)
    )
    if tuning.cells:
        show.sentence(advice(tuning) if job.done else f"So far. {advice(tuning)}")
    if selected:
        inspect(tuning, selected)
    if tuning.cells:
        tables(tuning)


def _controls(network: Network) -> tuple[Grid, Shade, Settings]:
    cones = controls.cones()
    help = (
        "Cost gap: how far a tight setting's cost is above the best known. Rank gap: how far the "
        f"others are from tight. Rounds: how many of up to {MAX_ROUNDS} rounds of Algorithm 1 "
        "reach a feasible point; this takes longer."
    )
    shade = widgets.segments(SHADE, "Colour by", help, SHADES)
    low, high = usual_mu_range(network)
    mu_ends = url.number(controls.MU_MIN.name, low), url.number(controls.MU_MAX.name, high)
    help = f"{controls.MU_HELP} The range starts out around the case's marginal costs."
    mu_range = _range("μ", mu_ends, help)
    help = "What each line adds to the diagonal of the penalty matrix M."
    alpha_range = _range("α", (ALPHA_MIN, ALPHA_MAX), help)
    detail_slot = st.container()
    settings = controls.settings(with_alpha=False)
    controls.require_cones(cones)
    grids = {name: Grid(cones, mu_range, alpha_range, levels) for name, levels in LEVELS.items()}
    seconds = {name: _seconds(network, grid, _rounds(shade)) for name, grid in grids.items()}
    quick = [name for name in grids if seconds[name] < 2 * jobs.HEAVY_SECONDS] or ["coarse"]
    with detail_slot:
        detail = widgets.segments(
            url.choice("detail", quick[-1], list(LEVELS)),
            "Detail",
            "Each step halves the spacing, for about four times the work. The boundary is found "
            "to 0.1% in μ at any detail. Large cases start coarser.",
            {name: name.capitalize() for name in LEVELS},
        )
    return grids[detail], cast(Shade, shade), settings


def _range(symbol: str, ends: tuple[url.Param[Any], ...], help: str) -> tuple[float, float]:
    values = []
    for column, word, end in zip(st.columns(2), ("from", "to"), ends, strict=True):
        with column:
            values.append(widgets.number(end, f"{symbol} {word}", help))
    return values[0], values[1]


def _rounds(shade: str) -> int:
    return MAX_ROUNDS if shade == "rounds" else 1


def _seconds(network: Network, grid: Grid, rounds: int) -> float:
    conic = sum(conic_seconds(network, cone) for cone in grid.cones)
    each = smooth_seconds(network) + _CONIC_SHARE * rounds * conic
    boundary = len(grid.cones) * 8 * smooth_seconds(network) + conic
    rows = len(grid.alphas(grid.levels - 1))
    return rows * (len(grid.mus(grid.levels - 1)) * each + boundary)


def _solve(
    case: Case, grid: Grid, settings: Settings, rounds: int
) -> tuple[Tuning, jobs.Job[Cell]]:
    known = jobs.run("survey", Task(survey, case, settings.eta), "Finding a reference cost").result
    tasks = [Task(solve_cell, case, settings, *setting, rounds) for setting in grid.settings]
    seconds = _seconds(network_of(case), grid, rounds)
    cells = jobs.run("map", tasks, "Mapping μ and α", seconds=seconds)
    known = known or Survey(dict.fromkeys(CONES, 0.0), case.best_known_cost)
    tuning = Tuning(grid, known, rounds, tuple(cells.finished))
    # Brackets come and go with the cells: after Cancel, a new one must not start the job anew.
    if cells.running or cells.done:
        st.session_state["tuning_brackets"] = tuning.brackets()
    asked = st.session_state.get("tuning_brackets", ())
    brackets = [bracket for bracket in tuning.brackets() if bracket in asked]
    searches = [Task(find_edge, case, settings, bracket) for bracket in brackets]
    edges = jobs.run("boundary", searches, "Tracing the boundary")
    return replace(tuning, edges=tuple(edges.finished)), replace(
        cells, done=cells.done and edges.done
    )


def _selected(case: Case, settings: Settings, tuning: Tuning) -> Cell | None:
    """The setting that the pages share, solved if it is not on the grid; without one, the best."""
    setting = cone, mu, alpha = controls.CONE.get(), controls.MU.get(), controls.ALPHA.get()
    if mu is None or min(mu, alpha) <= 0 or cone not in tuning.grid.cones:
        return tuning.best()
    for cell in tuning.solved:
        if (cell.cone, cell.mu, cell.alpha) == setting:
            return cell
    task = Task(solve_cell, case, settings, *setting, tuning.max_rounds)
    seconds = tuning.max_rounds * conic_seconds(network_of(case), cone)
    return jobs.run("selected", task, "Solving the selected setting", seconds=seconds).result
