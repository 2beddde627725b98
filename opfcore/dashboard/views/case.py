"""The Case page: what the open case holds, its what-if edits, and the catalog."""

import numpy as np
import streamlit as st

from opfcore.dashboard import cases, maps, reproduce, show, url, widgets
from opfcore.dashboard.text import plain
from opfcore.dashboard.views.case_edits import edits_tab
from opfcore.dashboard.views.case_tables import catalog_tab, tables_tab
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.catalog import find_recipe
from opfcore.io.demand import demand
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.report.facts import out_of_service, power_facts, size_facts
from opfcore.studies.info import info

TABS = {"overview": "Overview", "edits": "What-if edits", "tables": "Tables", "catalog": "Catalog"}
TAB = url.choice("tab", "overview", list(TABS))


def case_view() -> None:
    try:
        case = cases.case_picker()
    except OpfError as error:  # this is the page on which to find another
        st.error(plain(error), icon=":material/error:")
        catalog_tab(_open)
        return
    then = "print(summary)\n" + reproduce.drawing("case_map", "case")
    reproduce.offer({"summary": reproduce.call(info)}, then=then)
    help = "The open case, changes to it, its file's tables, or the other cases."
    tab = widgets.segments(TAB, "Show", help, TABS, label_visibility="collapsed", width="content")
    if tab == "catalog":
        catalog_tab(_open)
    else:
        {"overview": _overview, "edits": edits_tab, "tables": tables_tab}[tab](case)


def _open(name: str) -> None:
    cases.open_case(name)
    TAB.set("overview")


def _overview(case: Case) -> None:
    view = maps.map_view(case)
    left, right = st.columns([1, 1.35], gap="medium")
    with left:
        _describe(case)
    with right:
        maps.map_heading("Where the load is", view, note="Click a bus to zoom to its neighbourhood")
        if view.positions is not None:
            load = demand(case).real[view.network.buses.rows]
            # A few large loads would leave all the others one colour.
            low, high = np.quantile(load, [0.01, 0.99] if len(load) > 200 else [0, 1])
            scale = Scale.spanning("Active load (MW)", np.array([low, high]))
            chart = network_map(
                case, view.positions, Panel(load), bus_scale=scale, focus=view.focus
            )
            show.figure(chart, "map", height=show.fill_window(240), on_click=view.zoom_to)


def _describe(case: Case) -> None:
    summary, recipe = info(case), find_recipe(cases.CASE.get())
    st.subheader(plain(case.title), anchor=False)
    st.markdown(plain(recipe.entry.description) if recipe else "Uploaded; seen by this tab only.")
    show.facts(*size_facts(case, summary))
    show.facts(*power_facts(summary))
    if case.dcline is not None and not cases.original_case().dc_lines:
        help = "MATPOWER leaves DC lines out unless asked, and so does opfcore."
        widgets.toggle(cases.DC_LINES, "Model the DC lines", help)
    for notice in summary.notices:
        st.warning(plain(notice), icon=":material/info:")
    if idle := out_of_service(case, summary):
        st.caption(f"Out of service, and so left out: {idle}.")
    elif not summary.notices and not case.edits:
        st.caption("Nothing in the file was changed or left out.")
    if recipe:
        st.caption(plain(f"Source: {recipe.entry.source}. Credit: {recipe.entry.credit}"))
