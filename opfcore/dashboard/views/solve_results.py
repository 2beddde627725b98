"""The parts of a solution: each as a figure and a table, and all of it as files."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from opfcore.dashboard import maps, show, url, widgets
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.maps.voltage import voltage_map
from opfcore.plots.prices import bus_prices, price_figure, price_map
from opfcore.plots.solution import dispatch_figure, flow_figure, voltage_figure
from opfcore.report.captions import file_stem
from opfcore.report.numbers import rounded_gap
from opfcore.report.solution import losses_sentence
from opfcore.results import Solution
from opfcore.storage.exports.results import export_bytes
from opfcore.storage.exports.workbook import can_write_workbooks

RESULTS = {
    "voltages": "Voltages",
    "dispatch": "Dispatch",
    "flows": "Flows",
    "prices": "Prices",
    "limits": "Limits",
}
_BUS = {"id": "Bus", "name": "Name", "in_service": "In service"}
_COLUMNS = {
    "voltages": ("buses", _BUS | {"vm": "Magnitude (p.u.)", "va_deg": "Angle (°)"}),
    "prices": (
        "buses",
        _BUS | {"price_per_mwh": "Active ($/MWh)", "price_per_mvarh": "Reactive ($/MVArh)"},
    ),
    "dispatch": (
        "generators",
        {"bus": "Bus", "in_service": "In service", "pg_mw": "P (MW)", "qg_mvar": "Q (MVAr)"},
    ),
    "flows": (
        "branches",
        {"from_bus": "From", "to_bus": "To", "in_service": "In service"}
        | {"pf_mw": "P from (MW)", "qf_mvar": "Q from (MVAr)", "pt_mw": "P to (MW)"}
        | {"qt_mvar": "Q to (MVAr)", "loss_mw": "Loss (MW)", "loading_percent": "Loading (%)"},
    ),
    "limits": (
        "binding",
        {"element": "Element", "kind": "Quantity", "side": "Side"}
        | {"value": "Value", "limit": "Limit", "unit": "Unit"},
    ),
}
PARTS = {"price": "Price", "losses": "Losses", "congestion": "Congestion"}
PART = url.choice("part", "price", list(PARTS))
_CONVENTION = (
    "Price = energy + losses + congestion. Energy is the price at the reference bus. Losses are "
    "that price times the extra loss when the reference bus serves one more MW here, while buses "
    "with a generator hold their voltage. Congestion is the rest: what the limits on branches, "
    "voltages and reactive power add."
)
_FIGURES = {"voltages": voltage_figure, "dispatch": dispatch_figure}


def show_result(tab: str, case: Case, view: maps.MapView, solution: Solution) -> None:
    if not solution.feasible:
        st.warning("This point violates the AC equations or limits: it is not a solution.")
    if tab == "prices":
        _prices(case, view, solution)
    elif tab == "flows":
        _flows(case, view, solution)
    elif tab in _FIGURES:
        show.figure(_FIGURES[tab](case, solution), tab, height=show.fill_window(270))
    if tab == "flows" and solution.losses_mw is not None:
        st.caption(losses_sentence(solution.losses_mw))
    table, columns = _COLUMNS[tab]
    if not case.bus_names:
        columns = {name: title for name, title in columns.items() if name != "name"}
    rows: list[dict[str, Any]] = [
        ({"Row": number} if table in ("generators", "branches") else {})
        | {title: getattr(row, name) for name, title in columns.items()}
        for number, row in enumerate(getattr(solution, table), start=1)
    ]
    if tab == "prices":
        rows = _with_parts(case, solution, rows)
    if tab == "limits":
        rows = [row | {"Quantity": row["Quantity"].replace("_", " ")} for row in rows]
    titles = rows[0] if rows else ()
    formats = {title: "%.4f" if "p.u." in title else "%.2f" for title in titles}
    show.table(rows, tab, formats={title: f for title, f in formats.items() if "(" in title})


def _flows(case: Case, view: maps.MapView, solution: Solution) -> None:
    left, right = st.columns([1, 1.3], gap="medium")
    with left:
        show.figure(flow_figure(case, solution), "flows", height=show.fill_window(270))
    with right:
        maps.map_heading("Flows on the map", view, note="Arrows follow active power", colours=True)
        if view.positions is not None:
            chart = voltage_map(
                case, solution, colour=maps.bus_colouring(), layout=view.positions, focus=view.focus
            )
            show.figure(chart, "flow_map", height=show.fill_window(313), on_click=view.zoom_to)


def _prices(case: Case, view: maps.MapView, solution: Solution) -> None:
    if all(bus.price_per_mwh is None for bus in solution.buses):
        st.info("Prices belong to an optimum, and this point is none. The notes below say more.")
        return
    left, right = st.columns([1, 1.1], gap="medium")
    with left:
        show.figure(price_figure(case, solution), "prices", height=show.fill_window(270))
    with right:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            help = "What colours the buses."
            part = widgets.segments(PART, "Part", help, PARTS, label_visibility="collapsed")
            maps.map_tools(view)
        if view.positions is not None:
            chart = price_map(case, solution, view.positions, part, view.focus)
            show.figure(chart, "price_map", height=show.fill_window(313), on_click=view.zoom_to)
    st.caption(_CONVENTION)


def _with_parts(case: Case, solution: Solution, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if (parts := bus_prices(case, solution)[1]) is None:
        return rows
    titles = [f"{name.capitalize()} ($/MWh)" for name in parts._fields]
    of_row = dict(
        zip(network_of(case).buses.rows.tolist(), np.transpose(parts).tolist(), strict=True)
    )
    none = [None] * len(titles)
    return [row | dict(zip(titles, of_row.get(k, none), strict=True)) for k, row in enumerate(rows)]


def paper_measures(solution: Solution) -> None:
    def row(
        name: str, number: int | None, cost: float | None, *gaps: float | None
    ) -> dict[str, Any]:
        values = (number, cost, *(gap and rounded_gap(gap, 2) for gap in gaps))
        titles = ("Round", "Cost ($/h)", "Gap to best known (%)", "Gap to SDP bound (%)")
        return {"The paper's measure": name, **dict(zip(titles, values, strict=True))}

    s = solution
    first = row("First feasible round (k_f)", s.k_f, s.c_f, s.gfb, s.gfs)
    last = row("Where its 0.01% rule stops (k_p)", s.k_p, s.c_p, s.gpb, s.gps)
    show.table([first, last], "measures", formats=dict.fromkeys(list(first)[2:], "%.2f"))


def exports(case: Case, solution: Solution) -> None:
    stem = f"{file_stem(case.name, case.edits)}_solved"
    kinds = {"json": "Result as JSON", "csv": "Result as CSV"}
    if can_write_workbooks():
        kinds["xlsx"] = "Workbook"
    if solution.feasible:
        kinds["m"] = "Solved MATPOWER case"
    with st.container(horizontal=True, key="exports"):
        for kind, label in kinds.items():
            content = partial(export_bytes, case, solution, kind, stem)
            help = "The file that `opfcore solve` writes."
            show.download(label, content, f"{stem}.{kind}", help, name_the_case=False)
