"""The Solve page's view of an edited case as its difference from the plain case."""

import streamlit as st

from opfcore.algorithms.comparing.difference import Difference, difference
from opfcore.dashboard import maps, show
from opfcore.dashboard.navigation import link
from opfcore.io.case import Case
from opfcore.plots.difference import difference_map, dispatch_change_figure
from opfcore.report.difference import difference_sentence, totals
from opfcore.results import Solution


def show_difference(
    plain: Case, before: Solution, edited: Case, after: Solution, view: maps.MapView
) -> None:
    if not (before.feasible and after.feasible):
        which = "edited" if before.feasible else "plain"
        st.info(f"No feasible point of the {which} case was found, so there is none to compare.")
        return
    found = difference(before, after)
    show.sentence(difference_sentence(before, after, found))
    left, right = st.columns([1, 1.1], gap="medium")
    with left:
        show.table(totals(before, after), "difference")
        chart = dispatch_change_figure(edited, found)
        show.figure(chart, "dispatch_change", height=show.fill_window(520, 220))
    with right:
        maps.map_heading("Change from the plain case", view)
        if view.positions is not None:
            chart = difference_map(plain, edited, found, view.positions, view.focus)
            height = show.fill_window(375)
            show.figure(chart, "difference_map", height=height, on_click=view.zoom_to)
    _limits(found)
    link("rank_gaps", "Compare the relaxations of the two", trial="plain")


def _limits(found: Difference) -> None:
    rows = [
        {"Limit": change, "Element": limit.element, "Quantity": limit.kind.replace("_", " ")}
        | {"Side": limit.side, "At": limit.limit, "Unit": limit.unit}
        for change, limits in (("newly reached", found.reached), ("released", found.released))
        for limit in limits
    ]
    if rows:
        show.table(rows, "changed_limits", formats={"At": "%.4g"}, height=320)
