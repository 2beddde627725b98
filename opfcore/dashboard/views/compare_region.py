"""The Compare page's other view: the feasible region of two quantities, in the cones' outlines."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from opfcore.algorithms.region.plane import chosen_axes, free_axes
from opfcore.dashboard import controls, reproduce, show, url, widgets
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds, solve_seconds
from opfcore.dashboard.work.tasks import LATEST, PARTIAL, PROGRESS, Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.region import region_figure
from opfcore.report.region import axis_title, path_sentence
from opfcore.results import Point
from opfcore.results.region import Region
from opfcore.settings import DEFAULT_GRID, DEFAULT_SOLVER, FINEST_GRID
from opfcore.studies.region import region
from opfcore.studies.solve import solve

X, Y = url.words("x"), url.words("y")
GRID = url.integer("grid", DEFAULT_GRID, 3, FINEST_GRID)

_ROUNDS = 30
_FIRST_LOCAL_SOLVES, _FIRST_BOUNDS = 30, 10
"""What the first, coarse picture takes. The work starts by itself if that will soon be there."""


def region_view(case: Case) -> None:
    network = network_of(case)
    with st.sidebar:
        x, y = _axes(network)
        cones = controls.cones()
        path = _path_options()
    controls.require_cones(cones)
    options = {"x": x, "y": y, "cones": cones, "grid": GRID.get()}
    _offer_recipe(options, path)

    seconds = _FIRST_LOCAL_SOLVES * smooth_seconds(network)
    seconds += _FIRST_BOUNDS * sum(conic_seconds(network, c, penalized=False) for c in cones)
    with st.container():
        rounds = _rounds(case, path) if path else []
        task = Task(region, case, **options, on_step=LATEST, on_progress=PROGRESS)
        job = jobs.run("region", task, "Looking for feasible points", seconds=seconds)
    found: Region | None = job.result or next(reversed(job.partials), None)
    if found is None:
        return
    if found.outlines or found.points:
        show.figure(region_figure(case, found, rounds), "region", height=show.fill_window(230))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show.sentence(f"{found.message} {path_sentence(rounds)}".strip())
        if job.result and found.points and (finer := 2 * GRID.get() - 1) <= FINEST_GRID:
            help = f"Draws it again on a grid of {finer} by {finer}, in about four times as long."
            st.button("Refine", on_click=GRID.set, args=(finer,), help=help)


def _axes(network: Network) -> tuple[str, str]:
    """Neither list offers what the other shows. A link's name that cannot be shown is noted."""
    titles = {name: axis_title(network, axis) for name, axis in free_axes(network).items()}
    for param in X, Y:
        url.Param(param.name, "", _one_of(titles)).get()
    asked = X.get() or None, Y.get() if Y.get() not in ("", X.get()) else None
    x, y = (axis.name for axis in chosen_axes(network, *asked))
    help = "An output or a voltage. All that is not on an axis is free within its limits."

    def choose(name: str, value: str) -> None:
        for param, shown in (X, x), (Y, y):  # the other axis stays, though it was a default
            param.set(value if param.name == name else shown)

    for param, label, own, other in (X, "Horizontal axis", x, y), (Y, "Vertical axis", y, x):
        names = [name for name in titles if name != other]
        tie = widgets.tied(param.name, own, partial(choose, param.name))
        st.selectbox(label, names, format_func=titles.__getitem__, help=help, **tie)
    return x, y


def _one_of(titles: Mapping[str, str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in titles:
            raise ValueError("an output or a voltage that can vary, such as pg@2 or vm@5")
        return text

    return parse


def _path_options() -> dict[str, Any]:
    """Return the arguments of `solve`, or none while no mu is chosen."""
    help = f"{controls.MU_HELP} Give one to see the first {_ROUNDS} rounds from a flat start."
    mu = widgets.number(
        controls.MU, "Path of the rounds at μ", help, step=100.0, placeholder="none"
    )
    if mu is None:
        return {}
    chosen = {"cone": controls.cone(), "mu": mu, "alpha": controls.alpha()}
    return chosen | {"rounds": _ROUNDS, "bound": "none"}


def _rounds(case: Case, options: dict[str, Any]) -> Sequence[Point]:
    seconds = solve_seconds(network_of(case), options | {"solver": DEFAULT_SOLVER})
    task = Task(solve, case, **options, on_round=PARTIAL)
    job = jobs.run("path", task, "Solving the rounds", seconds=seconds)
    return job.result.rounds if job.result else job.partials


def _offer_recipe(options: dict[str, Any], path: dict[str, Any]) -> None:
    calls = {"found": reproduce.call(region, **options)}
    if path:
        calls["solution"] = reproduce.call(solve, **path)
    drawing = reproduce.drawing("region_figure", "case", *calls)
    reproduce.offer(calls, then=f"print(found.message)\n{drawing}")
