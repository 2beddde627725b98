"""The parts of a solution: each as a figure and a table, and all of it as files."""

import re
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from opfcore.dashboard import maps, show
from opfcore.io.case import Case
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.plots.solution import (
    PRICE_TITLE,
    bus_prices,
    dispatch_figure,
    flow_figure,
    price_figure,
    voltage_figure,
)
from opfcore.report.numbers import rounded_gap
from opfcore.results import Solution
from opfcore.storage.export import export_bytes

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
_FIGURES = {"voltages": voltage_figure, "dispatch": dispatch_figure, "flows": flow_figure}


def show_result(tab: str, case: Case, view: maps.MapView, solution: Solution) -> None:
    if not solution.feasible:
        st.warning("This point violates the AC equations or limits: it is not a solution.")
    if tab == "prices":
        _prices(case, view, solution)
    elif tab in _FIGURES:
        show.figure(_FIGURES[tab](case, solution), tab, height=show.fill_window(270))
    if tab == "flows" and solution.losses_mw is not None:
        st.caption(f"The lines lose {solution.losses_mw:,.3f} MW in all.")
    table, columns = _COLUMNS[tab]
    if not case.bus_names:
        columns = {name: title for name, title in columns.items() if name != "name"}
    rows: list[dict[str, Any]] = [
        ({"Row": number} if table in ("generators", "branches") else {})
        | {title: getattr(row, name) for name, title in columns.items()}
        for number, row in enumerate(getattr(solution, table), start=1)
    ]
    if tab == "limits":
        rows = [row | {"Quantity": row["Quantity"].replace("_", " ")} for row in rows]
    formats = {title: "%.4f" if "p.u." in title else "%.2f" for title in columns.values()}
    show.table(rows, tab, formats={title: f for title, f in formats.items() if "(" in title})


def _prices(case: Case, view: maps.MapView, solution: Solution) -> None:
    prices = bus_prices(case, solution)
    if np.isnan(prices).all():
        st.info("Prices belong to an optimum, and this point is none. The notes below say more.")
        return
    left, right = st.columns([1.62, 1], gap="medium")
    with left:
        show.figure(price_figure(case, solution), "prices", height=show.fill_window(270))
    with right:
        maps.map_heading("Prices on the map", view, note="Of the problem without the penalty")
        if view.positions is not None:
            congested = [
                limit.index for limit in solution.binding if limit.kind in ("flow", "current")
            ]
            chart = network_map(
                view.network,
                view.positions,
                Panel(prices, marked_lines=congested),
                bus_scale=Scale.spanning(PRICE_TITLE, prices, least=0.1),
                focus=view.focus,
                marked="congested",
            )
            show.figure(chart, "price_map", height=show.fill_window(313), on_click=view.zoom_to)


def paper_measures(solution: Solution) -> None:
    def row(
        name: str, number: int | None, cost: float | None, *gaps: float | None
    ) -> dict[str, Any]:
        values = (number, cost, *(gap and rounded_gap(gap, 2) for gap in gaps))
        titles = ("Round", "Cost ($/h)", "Gap to best known (%)", "Gap to SDP bound (%)")
        return {"The paper's measure": name, **dict(zip(titles, values, strict=True))}

    s = solution
    first = row("First feasible: k_f, c_f, GFB, GFS", s.k_f, s.c_f, s.gfb, s.gfs)
    last = row("By the 0.01% rule: k_p, c_p, GPB, GPS", s.k_p, s.c_p, s.gpb, s.gps)
    show.table([first, last], "measures", formats=dict.fromkeys(list(first)[2:], "%.2f"))


def exports(case: Case, solution: Solution) -> None:
    stem = re.sub(r"\W+", "_", case.name, flags=re.ASCII) + "_solved"
    kinds = {"json": "Result as JSON", "csv": "Result as CSV"}
    if solution.feasible:
        kinds["m"] = "Solved MATPOWER case"
    with st.container(horizontal=True, key="exports"):
        for kind, label in kinds.items():
            content = partial(export_bytes, case, solution, kind, stem)
            show.download(label, content, f"{stem}.{kind}", "The file that `opfcore solve` writes.")
