"""The Sweep page: penalty curves, and the map of the point under the pointer."""

from collections.abc import Mapping
from functools import partial
from typing import Literal, cast

import streamlit as st

from opfcore.algorithms.mu.sweep.fitting import FIGURE_2_RANGE, MuRange, curve_range, whole_decades
from opfcore.algorithms.mu.sweep.grid import mu_values
from opfcore.dashboard import advice, controls, maps, mu_range, pins, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.navigation import gap_link
from opfcore.dashboard.pins import Pin
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views import sweep_map
from opfcore.dashboard.views.sweep_solves import Curves, Found, offer_recipe
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.sweep.figure import least_height, sweep_figure
from opfcore.report.findings import pin_sentence, sweep_sentence
from opfcore.report.points import POINT_FORMATS, point_row
from opfcore.results import Bound, Point, Threshold
from opfcore.settings import CONE_LABELS, CONES, SCALES, ScaleName, Settings, require_positive
from opfcore.solvers.status import Status
from opfcore.storage.exports.results import export_bytes
from opfcore.studies.sweep import solve_point

MOST_POINTS = 200
POINTS = url.integer("points", 25, 2, MOST_POINTS)
SCALE = url.choice("scale", "log", SCALES)
ALL_COSTS = url.flag("all_costs")
_CAPTION = "Rank gap and cost of one round against the penalty weight μ. Stars mark the thresholds."


def sweep_view() -> None:
    case = case_picker()
    with st.sidebar:
        cones = controls.cones()
        with st.expander("Values of μ"):
            for_range = st.container()
            count, scale = _grid_controls()
        settings = controls.settings()
    controls.require_cones(cones)
    present = Pin.of(case, settings)
    variants = pins.labelled(present)
    asked = [
        (case, settings),
        *((p.case(), p.settings(settings)) for p in [*variants.values()][1:]),
    ]
    view = maps.map_view(case)
    with st.container():
        fitted, settled = _fitted(asked, cones)
        with for_range:
            ends = mu_range.fields(_with_selected(fitted))
        mus = mu_values(*ends, count, scale)
        curves = [Curves(*each, cones, mus, scale) for each in asked]
        begin = settled or mu_range.worth_starting(case, cones)
        found = curves[0].solve("sweep", with_bounds=True, settled=begin)
        pinned = {
            label: curves[number].solve(f"pin_{number}", with_bounds=False, settled=begin)
            for number, label in enumerate(variants)
            if number
        }
    wanted = _point_to_show(cones, found)
    offer_recipe(curves, variants, wanted, _costs())
    left, right = st.columns([1.62, 1], gap="medium")
    with right:
        point = _solved(case, settings, wanted, found)
        stops, frames = sweep_map.frames(case, view, found)
        sweep_map.draw(case, view, wanted, point, stops, frames, _room_below(found))
        if (
            point
            and point.message
            and found.done
            and any(p.status.has_values for p in found.points)
        ):
            st.caption(plain(point.message))
    with left:
        # A range that was widened for the selected point must not jump back at a click.
        keep = ends if ends != fitted and not mu_range.is_given() else None
        is_cut = _figure(curves[0], found, next(iter(variants)), pinned, point, keep, stops)
    if found.done and settled:
        _findings(curves[0], found, pinned)
    if found.points:
        _next_steps(curves[0], found, point if settled else None, is_cut)
        _numbers(case, variants, [found, *pinned.values()])


def _fitted(asked: list[tuple[Case, Settings]], cones: tuple[str, ...]) -> tuple[MuRange, bool]:
    """Return the range to take unless one is given, and whether it is final."""
    if mu_range.is_given():
        return FIGURE_2_RANGE, True
    brackets, done = mu_range.brackets(asked, cones)
    return curve_range(brackets), done


def _with_selected(fitted: MuRange) -> MuRange:
    """Widen the range to take in a mu that was chosen on another page."""
    mu = controls.MU.get()
    if mu is None or mu_range.is_given() or fitted[0] <= mu <= fitted[1]:
        return fitted
    require_positive("mu", mu)
    return whole_decades([fitted, (mu, mu)])


def _costs() -> Literal["all", "near"]:
    return "all" if ALL_COSTS.get() else "near"


def _figure(
    curves: Curves,
    found: Found,
    label: str,
    pinned: Mapping[str, Found],
    point: Point | None,
    keep: MuRange | None,
    stops: Mapping[str, Point],
) -> bool:
    """Draw the curves, and say whether the cost axis leaves some costs out."""
    chart = sweep_figure(
        found.sweep,
        bounds=found.bounds,
        thresholds=found.thresholds,
        best_known_cost=curves.case.best_known_cost,
        scale=cast(ScaleName, curves.scale),
        mu_range=(curves.mus[0], curves.mus[-1]),
        selected=point,
        pinned={name: (each.sweep, each.thresholds) for name, each in pinned.items()},
        label=label,
        costs=_costs(),
    )
    height = show.fill_window(
        242 + _room_below(found), least_height(len(curves.cones) * (1 + len(pinned)))
    )
    select, leads = partial(_select, keep), sweep_map.leads(stops)
    show.figure(chart, "sweep", height=height, on_click=select, caption=_CAPTION, leads=leads)
    return chart.layout.yaxis.range is not None


def _grid_controls() -> tuple[int, str]:
    left, right = st.columns([2, 3])
    with left:
        help = "How many values of μ to solve for each cone."
        count = widgets.integer(POINTS, "Points", help, 2, MOST_POINTS)
    with right:
        help = "How the values of μ are spaced. The paper's Figure 2 is linear."
        return count, widgets.segments(SCALE, "Scale", help, {name: name for name in SCALES})


def _select(keep: MuRange | None, click: show.Click) -> None:
    if click.trace in CONES:
        controls.CONE.set(click.trace)
        controls.MU.set(float(click.x))
        if keep:
            mu_range.fix(*keep)


def _point_to_show(cones: tuple[str, ...], found: Found) -> tuple[str, float] | None:
    """Return the point that was clicked; else the cheapest feasible one, or the nearest to that."""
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


def _solved(
    case: Case, settings: Settings, wanted: tuple[str, float] | None, found: Found
) -> Point | None:
    """Find the wanted point on the curves, or else solve it."""
    if wanted is None:
        return None
    for point in found.points:
        if point.cone == wanted[0] and _same(point.mu, wanted[1]):
            return point
    seconds = conic_seconds(network_of(case), wanted[0]) if controls.MU.get() else 0
    task = Task(solve_point, case, settings, *wanted)
    return jobs.run("point", task, "Solving the point", seconds=seconds).result


def _same(mu: float, other: float) -> bool:
    return url.spell(float(mu)) == url.spell(float(other))


def _findings(curves: Curves, found: Found, pinned: Mapping[str, Found]) -> None:
    best = curves.case.best_known_cost
    show.sentence(sweep_sentence(found.points, found.thresholds, found.bounds, best))
    for label, each in pinned.items():
        if each.done:
            st.caption(plain(pin_sentence(label, each.points, each.thresholds)))


def _next_steps(curves: Curves, found: Found, point: Point | None, is_cut: bool) -> None:
    loose = _loose_cones(curves, found) if point else []
    urgent = len(loose) == len(curves.cones)
    if urgent:
        advice.offer(curves.case, lambda _: curves.settings, loose, urgent=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        pins.pin_buttons(Pin.of(curves.case, curves.settings), "curves")
        if is_cut or ALL_COSTS.get():
            label = "Show all costs" if is_cut else "Show the costs near the optimum"
            help = "The costs at large μ can hide the differences near the optimum."
            st.button(label, type="tertiary", on_click=ALL_COSTS.set, args=(is_cut,), help=help)
        st.caption("The map follows the pointer. A click keeps a point.")
        if point and point.status.has_values and found.done:
            advice.rank_gaps_link("Where are its rank gaps?", point, found.points)
            advice.rounds_link("Run more rounds from here", curves.case, curves.settings, point)
            gap_link()
    if not urgent:
        advice.offer(curves.case, lambda _: curves.settings, loose, urgent=False)


def _loose_cones(curves: Curves, found: Found) -> list[str]:
    """List the cones that need advice: solved, tight nowhere, and the case is not infeasible."""
    if not found.done or any(each.status is Status.INFEASIBLE for each in found.bounds):
        return []
    tight = {point.cone for point in found.points if point.tight}
    tight |= {each.cone for each in found.thresholds if each.tight_ranges}
    solved = {point.cone for point in found.points if point.status.has_values}
    return [cone for cone in curves.cones if cone in solved - tight]


def _room_below(found: Found) -> int:
    """Return the pixels that the figures leave, so that the advice is on the first screen."""
    return 40 if found.done and not any(point.tight for point in found.points) else 0


def _numbers(case: Case, variants: Mapping[str, Pin], results: list[Found]) -> None:
    found, *pinned = results
    numbers = st.expander("The numbers", key="sweep_numbers", on_change="rerun")
    if not numbers.open:
        return
    with numbers:
        notes: list[Threshold | Bound] = [*found.thresholds, *found.bounds]
        for note in notes:
            if note.message:
                st.markdown(f"**{CONE_LABELS[note.cone]}:** {plain(with_greek(note.message))}")
        rows = [
            ({"Curves": name, "Edits": pin.edits} if pinned else {}) | point_row(point)
            for (name, pin), each in zip(variants.items(), results, strict=True)
            for point in each.points
        ]
        show.table(rows, "sweep", formats=POINT_FORMATS)
        if found.done:
            content = partial(export_bytes, case, found.sweep, "json")
            show.download("JSON", content, "sweep.json", "What `opfcore sweep --json` prints.")
