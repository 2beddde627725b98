"""The rounds of a run on the Solve page: their curves, the map of each, and their numbers."""

from typing import Any

import streamlit as st

from opfcore.algorithms.rounds.extrapolation import is_dropped
from opfcore.dashboard import maps, show, url, widgets
from opfcore.dashboard.text import with_greek
from opfcore.io.case import Case
from opfcore.plots.rounds import rounds_figure
from opfcore.report.facts import cost_note
from opfcore.report.findings import solution_sentence
from opfcore.report.numbers import weight
from opfcore.results import Point, Solution
from opfcore.settings import CONE_LABELS

MOST_ROUNDS = 1000
ROUND = url.integer("round", None, 1, MOST_ROUNDS)
_MILESTONES = (
    "k<sub>f</sub> is the first feasible round, and k<sub>p</sub> the round at which the paper's "
    "0.01% rule stops."
)
_IN_A_CAPTION = "The dashed lines mark the first feasible round, and where the 0.01% rule stops."


def round_slider(rounds: list[Point], solution: Solution | None) -> int:
    """Draw the slider, and return the chosen round: by default the one that is the result."""
    if not rounds:
        return 0
    final = solution.best_round if solution else None
    param = url.integer(ROUND.name, final or len(rounds), 1, MOST_ROUNDS)
    help = "The round shown on the map. Clicking a point of the curves does the same."
    numbers = range(1, len(rounds) + 1)
    more: dict[str, Any] = {"label_visibility": "collapsed", "format_func": "round {}".format}
    return int(widgets.slider(param, "Round", help, numbers, **more))


def show_rounds(
    case: Case, view: maps.MapView, run: Solution | list[Point], rounds: list[Point], number: int
) -> None:
    def select(click: show.Click) -> None:
        if click.trace == "round":
            ROUND.set(int(click.x))

    left, right = st.columns([1.62, 1], gap="medium")
    with left:
        chart = rounds_figure(run, selected=number)
        height = show.fill_window(335)
        show.figure(chart, "rounds", height=height, on_click=select, caption=_IN_A_CAPTION)
    with right:
        point = rounds[number - 1] if rounds else None
        title = "The network"
        if point:
            dropped = " (dropped)" * is_dropped(point)
            title = f"Round {number}{dropped}: {CONE_LABELS[point.cone]}, μ = {weight(point.mu)}"
        maps.map_heading(title, view, note=cost_note(point) if point else "", colours=True)
        maps.show_point(case, view, point, show.fill_window(378, 280), title)
    if isinstance(run, Solution):
        show.sentence(with_greek(solution_sentence(run)))
        if run.k_f:
            st.caption(_MILESTONES, unsafe_allow_html=True)
