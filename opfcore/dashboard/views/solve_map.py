"""The map of the Solve page, and what stands beside it."""

from dataclasses import dataclass
from functools import cached_property, partial

import plotly.graph_objects as go
import streamlit as st

from opfcore.algorithms.comparing.difference import Difference, difference
from opfcore.algorithms.feasibility.repair import lighter_load, limits_at_fault, repair_edits
from opfcore.dashboard import cases, editing, maps, show, url, widgets
from opfcore.dashboard.navigation import gap_link
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views import solve_selection as selection
from opfcore.dashboard.views.solve_inspector import inspector
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.plots import solution_map
from opfcore.plots.solution_map import Layer
from opfcore.report.findings import solution_sentence
from opfcore.report.limits import dearest, limit_name, shadow_price_text
from opfcore.report.notes.saved import is_unchecked
from opfcore.report.solution import cost_change
from opfcore.results import Solution
from opfcore.results.price_causes import PriceCauses, price_causes
from opfcore.units import units

PARTS = {"price": "Price", "losses": "Losses", "congestion": "Congestion"}
PART = url.choice("part", "price", list(PARTS))
CHANGE = url.flag("change")
_LAST_MAP = "solve_last_map"
_FADED = "<style>.st-key-figure_map { opacity: 0.35; pointer-events: none; }</style>"
_SOLVES_FOR_A_REPAIR = 20
"""The search for a repair takes about as long as this many local solves that succeed."""


@dataclass(frozen=True, eq=False)
class Scene:
    """What the page knows. A solution is None until it has arrived."""

    case: Case
    view: maps.MapView
    quantity: str
    solution: Solution | None
    unedited: Solution | None
    solved_soon: bool
    """Whether the solution is on its way, and will take only a moment."""

    @property
    def verdict(self) -> str | None:
        return self.solution.verdict if self.solution else None

    @cached_property
    def selected(self) -> selection.Element | None:
        return selection.selected_element(self.case)

    @cached_property
    def difference(self) -> Difference | None:
        before, after = self.unedited, self.solution
        if before and after and before.feasible and after.feasible:
            return difference(before, after)
        return None

    @cached_property
    def causes(self) -> PriceCauses | None:
        """The parts of the price at the selected bus."""
        if not (self.solution and self.selected and self.selected.table == "bus"):
            return None
        bus = selection.bus_of(self.case, self.selected)
        return None if bus is None else price_causes(self.view.network, self.solution, bus)


def map_controls(scene: Scene) -> None:
    """Draw the controls in the row above the map."""
    if scene.case.edits:
        help = "Colour the map by the change from the case without edits, and list it below."
        widgets.toggle(CHANGE, "Change", help)
    st.space("stretch")
    more = _part_control if scene.quantity == "prices" else None
    select_bus = partial(_select_bus, scene)
    maps.map_tools(scene.view, colours=scene.quantity == "voltages", more=more, on_find=select_bus)


def _part_control() -> None:
    widgets.segments(PART, "Colour buses by", "The price, or one of its parts.", PARTS)


def _select_bus(scene: Scene, position: int) -> None:
    selection.select(selection.Element("bus", int(scene.view.network.buses.ids[position])).text)


def show_map(scene: Scene) -> None:
    left, right = st.columns([2.55, 1], gap="small")
    with left:
        _figure(scene)
    with right, st.container(key="beside_map", gap="xsmall"):
        with st.container(gap="xsmall"):  # the fields below keep their place, and so the focus
            if scene.case.edits:
                _last_edit(scene)
            editing.show_refusal()
            if scene.solution and not scene.solution.feasible:
                _no_solution(scene, scene.solution)
        feasible = scene.solution if scene.verdict == "feasible" else None
        if scene.selected:
            inspector(scene.case, scene.selected, feasible, scene.causes)
        else:
            _summary(feasible)


def last_map() -> go.Figure | None:
    """Return the map that this tab last drew, if it is of the open case."""
    name, chart = st.session_state.get(_LAST_MAP, (None, None))
    return chart if name == cases.CASE.get() else None


def _figure(scene: Scene) -> None:
    case, view = scene.case, scene.view
    if view.positions is None:
        return
    # Drawing a bare map in between would flash, and keep the browser from the solved one.
    chart = last_map() if scene.solved_soon else None
    outdated = chart is not None
    if chart is None:
        unedited, mark = cases.edited_case(()), selection.mark_of(case, scene.selected)
        layer = _layer(scene)
        chart = solution_map.layer_map(unedited, case, layer, view.positions, view.focus, mark)
        st.session_state[_LAST_MAP] = cases.CASE.get(), chart
    generator_first = scene.quantity not in ("prices", "voltages")
    select = partial(selection.select_clicked, case, generator_first=generator_first)
    caption = "This point is not a solution." if scene.verdict == "undecided" else ""
    on_click = None if outdated else select
    show.figure(chart, "map", height=show.fill_window(248), on_click=on_click, caption=caption)
    if outdated:
        st.html(_FADED)


def _layer(scene: Scene) -> Layer:
    solution, network, quantity = scene.solution, scene.view.network, scene.quantity
    if solution and solution.verdict == "infeasible":
        return solution_map.fault_layer(network, limits_at_fault(solution, network))
    if solution is None or solution.state is None:
        return Layer()
    part = PART.get() if quantity == "prices" else maps.bus_colouring()
    layer = solution_map.solution_layer(scene.case, solution, quantity, part)
    if found := scene.difference:
        coloured = CHANGE.get()
        layer = solution_map.with_difference(layer, scene.case, found, quantity, coloured=coloured)
    if scene.causes and quantity in ("prices", "limits"):
        layer = solution_map.with_price_causes(layer, network, scene.causes)
    return layer


def _last_edit(scene: Scene) -> None:
    step = editing.last_step()
    text = plain(step[0].describe(scene.case) + f", and {len(step) - 1} more" * (len(step) > 1))
    before, after = (each.cost if each else None for each in (scene.unedited, scene.solution))
    if scene.difference and before is not None and after is not None:
        whose = ", by all edits" * (len(scene.case.edits) > len(step))
        text += f"  \n**{plain(f'{units().name} {cost_change(before, after)}')}**{whose}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="last_edit"):
        st.markdown(text, width="stretch")
        st.button("Undo", type="tertiary", on_click=editing.undo, key="undo_last")


def _no_solution(scene: Scene, solution: Solution) -> None:
    if solution.verdict == "infeasible":
        _repair(scene, solution)
        return
    shown = " The map shows the last point, which is not a solution." * (solution.state is not None)
    st.warning(f"No feasible point was found, and none is ruled out.{shown}")
    gap_link("Find one, or prove there is none")


def _repair(scene: Scene, solution: Solution) -> None:
    network = scene.view.network
    marked = " The limits at fault are marked." * bool(limits_at_fault(solution, network))
    unproven = ", says the solver" * is_unchecked(solution)
    st.error(f"**No dispatch serves this load within all limits{unproven}.**{marked}")
    if not (edits := repair_edits(solution, network)):
        seconds = _SOLVES_FOR_A_REPAIR * smooth_seconds(network)
        task = Task(lighter_load, scene.case)
        job = jobs.run("repair", task, "Looking for a repair", seconds=seconds)
        if not (edits := job.result or ()):
            st.caption("No repair was found." * job.done)
            return
    st.button("Repair the case", type="primary", on_click=editing.add, args=(edits,))
    st.markdown("\n".join(f"- {plain(edit.describe(scene.case))}" for edit in edits))
    st.caption("This was tried, and gives a feasible point.")


def _summary(solution: Solution | None) -> None:
    if solution:
        show.sentence(with_greek(solution_sentence(solution)))
        if limits := dearest(solution.binding):
            items = (f"- {plain(limit_name(x))}  \n  {plain(shadow_price_text(x))}" for x in limits)
            st.markdown("\n".join(["**The limits that cost most**", *items]))
    st.caption("Click a bus, a generator or a branch to see its results and to change it.")
