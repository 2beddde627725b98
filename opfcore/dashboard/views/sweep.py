"""The Sweep page: penalty curves, and the map of the point that was clicked."""

from dataclasses import dataclass
from typing import Any, cast

import streamlit as st

from opfcore.algorithms.sweep.grid import mu_values
from opfcore.dashboard import controls, maps, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.navigation import link
from opfcore.dashboard.points import POINT_FORMATS, cost_note, point_row, three_facts
from opfcore.dashboard.text import plain
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.sweep.figure import sweep_figure
from opfcore.report.findings import sweep_sentence
from opfcore.report.numbers import weight
from opfcore.results import Bound, Point, Sweep, Threshold
from opfcore.settings import CONE_LABELS, CONES, SCALES, ScaleName, Settings, require_positive
from opfcore.studies.bound import bound
from opfcore.studies.sweep import solve_point
from opfcore.studies.threshold import threshold

MOST_POINTS = 200
POINTS = url.integer("points", 25, 2, MOST_POINTS)
SCALE = url.choice("scale", "log", SCALES)


@dataclass(frozen=True)
class _Found:
    points: list[Point]
    thresholds: list[Threshold]
    bounds: list[Bound]
    done: bool


def sweep_view() -> None:
    case = case_picker()
    with st.sidebar:
        cones = controls.cones()
        low, high = controls.mu_range()
        count, scale = _grid_controls()
        settings = controls.settings()
    controls.require_cones(cones)
    mus = mu_values(low, high, count, scale)
    view = maps.map_view(case)
    with st.container():
        found = _solve(case, settings, cones, mus)
    left, right = st.columns([1.62, 1], gap="medium")
    with right:
        point = _inspect(case, settings, cones, found, view)
    with left:
        chart = sweep_figure(
            Sweep(tuple(found.points)),
            bounds=found.bounds,
            thresholds=found.thresholds,
            best_known_cost=case.best_known_cost,
            scale=cast(ScaleName, scale),
            mu_range=(low, high),
            selected=point,
        )
        show.figure(chart, "sweep", height=show.fill_window(228), on_click=_select)
    if found.done:
        best = case.best_known_cost
        show.sentence(sweep_sentence(found.points, found.thresholds, found.bounds, best))
    if found.points:
        _details(found, point)


def _grid_controls() -> tuple[int, str]:
    left, right = st.columns([2, 3])
    with left:
        help = "How many values of μ to solve for each cone."
        count = widgets.integer(POINTS, "Points", help, 2, MOST_POINTS)
    with right:
        help = "How the values of μ are spaced. The paper's Figure 2 is linear."
        return count, widgets.segments(SCALE, "Scale", help, {name: name for name in SCALES})


def _solve(
    case: Case, settings: Settings, cones: tuple[str, ...], mus: tuple[float, ...]
) -> _Found:
    # From the largest mu down: those points are the quickest, and each warms the next.
    tasks: list[Task[Any]] = [
        Task(solve_point, case, settings, cone, mu) for mu in reversed(mus) for cone in cones
    ]
    search = {name: getattr(settings, name) for name in ("alpha", "eta", "penalty", "solver")}
    search |= {"mu_min": mus[0], "mu_max": mus[-1], "on_progress": PROGRESS}
    tasks += [Task(bound, case, cone, solver=settings.solver) for cone in cones]
    tasks += [Task(threshold, case, cone, **search) for cone in cones]
    network = network_of(case)
    seconds = (len(mus) + 25 * len(cones)) * smooth_seconds(network)
    seconds += (0.6 * len(mus) + 2) * sum(conic_seconds(network, cone) for cone in cones)
    job = jobs.run("sweep", tasks, "Solving the sweep", seconds=seconds)
    points = [each for each in job.finished if isinstance(each, Point)]
    thresholds = [each for each in job.finished if isinstance(each, Threshold)]
    bounds = [each for each in job.finished if isinstance(each, Bound)]
    points.sort(key=lambda point: (CONES.index(point.cone), point.mu))
    return _Found(points, thresholds, bounds, job.done)


def _select(click: show.Click) -> None:
    if click.trace in CONES:
        controls.CONE.set(click.trace)
        controls.MU.set(float(click.x))


def _point_to_show(cones: tuple[str, ...], found: _Found) -> tuple[str, float] | None:
    """The one that was clicked; else the cheapest feasible one, or the nearest to that."""
    if (mu := controls.MU.get()) is not None:
        require_positive("mu", mu)
        return controls.CONE.get() if controls.CONE.get() in cones else cones[0], mu
    ranked = [(0.0, t.cost, t.cone, t.mu) for t in found.thresholds if t.mu and t.cost is not None]
    ranked += [
        (0.0 if point.feasible else point.max_violation, point.cost, point.cone, point.mu)
        for point in found.points
        if point.cost is not None and point.max_violation is not None
    ]
    return min(ranked)[2:] if ranked else None


def _inspect(
    case: Case, settings: Settings, cones: tuple[str, ...], found: _Found, view: maps.MapView
) -> Point | None:
    point, wanted = None, _point_to_show(cones, found)
    if wanted:
        known = (p for p in found.points if p.cone == wanted[0] and _same(p.mu, wanted[1]))
        if (point := next(known, None)) is None:
            task = Task(solve_point, case, settings, *wanted)
            seconds = conic_seconds(view.network, wanted[0]) if controls.MU.get() else 0
            point = jobs.run("point", task, "Solving the point", seconds=seconds).result
    title = f"{CONE_LABELS[wanted[0]]} at μ = {weight(wanted[1])}" if wanted else "The network"
    maps.map_heading(title, view, note=cost_note(point) if point else "", colours=True)
    maps.show_point(case, view, point, show.fill_window(322, least=260))
    if point:
        show.facts(*three_facts(point))
    if point and point.message and found.done and any(p.status.has_values for p in found.points):
        st.caption(plain(point.message))
    return point


def _same(mu: float, other: float) -> bool:
    return url.spell(float(mu)) == url.spell(float(other))


def _details(found: _Found, point: Point | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Click any point of the curves to see it on the map.")
        if point:
            here: dict[str, Any] = {"cone": point.cone, "mu": point.mu}
            link("rank_gaps", "Where are its rank gaps?", **here)
            link("solve", "Run more rounds from here", mode="fixed", **here)
    numbers = st.expander("The numbers", key="sweep_numbers", on_change="rerun")
    if numbers.open:
        with numbers:
            notes: list[Threshold | Bound] = [*found.thresholds, *found.bounds]
            for note in notes:
                if note.message:
                    st.markdown(f"**{CONE_LABELS[note.cone]}:** {plain(note.message)}")
            show.table(list(map(point_row, found.points)), "sweep", formats=POINT_FORMATS)
