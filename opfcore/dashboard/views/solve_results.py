"""What stands under the map of the Solve page: charts, tables, the effect of edits, and files."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from opfcore.algorithms.comparing.difference import Difference
from opfcore.dashboard import show
from opfcore.dashboard.navigation import link
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.network.build import network_of
from opfcore.plots.prices import bus_prices, price_figure
from opfcore.plots.solution import (
    dispatch_change_figure,
    dispatch_figure,
    flow_figure,
    voltage_figure,
)
from opfcore.report.captions import file_stem
from opfcore.report.limits import limit_rows
from opfcore.report.numbers import GAP_FORMAT, rounded_gap
from opfcore.report.solution import difference_sentence, losses_sentence, totals
from opfcore.results import Solution
from opfcore.storage.exports.results import export_bytes
from opfcore.storage.exports.workbook import can_write_workbooks
from opfcore.units import units

RESULTS = {
    "voltages": "Voltages",
    "flows": "Flows",
    "prices": "Prices",
    "dispatch": "Dispatch",
    "limits": "Limits",
}
_BUS = {"id": "Bus", "name": "Name", "in_service": "In service"}
_COLUMNS = {
    "voltages": ("buses", _BUS | {"vm": "Magnitude (p.u.)", "va_deg": "Angle (°)"}),
    "prices": ("buses", _BUS),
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
}
_SHADOW_PRICES = (
    "A shadow price is what easing a limit by one of its units saves, for a small step. "
    "The limits stand in the order of what easing each by one percent saves."
)
_CONVENTION = (
    "Price = energy + losses + congestion. Energy is the price at the reference bus. Losses are "
    "that price times the extra loss when the reference bus serves one more MW here, while buses "
    "with a generator hold their voltage. Congestion is the rest: what the limits on branches, "
    "voltages and reactive power add."
)
_FIGURES = {
    "voltages": voltage_figure,
    "dispatch": dispatch_figure,
    "flows": flow_figure,
    "prices": price_figure,
}


def show_result(tab: str, case: Case, solution: Solution) -> None:
    if tab == "limits":
        rows = limit_rows(solution.binding)
        show.table(
            rows, tab, formats={title: "%.5g" for row in rows for title in row if "(" in title}
        )
        st.caption(_SHADOW_PRICES)
        return
    if tab == "prices" and all(bus.price_per_mwh is None for bus in solution.buses):
        st.info("Prices belong to an optimum, and this point is none. The notes below say more.")
        return
    # The chart is drawn only on request, so that nothing delays the map after an edit.
    details = st.expander("Chart and table", key="solve_chart", on_change="rerun")
    if not details.open:
        return
    with details:
        show.figure(_FIGURES[tab](case, solution), tab, height=400)
        if tab == "prices":
            st.caption(_CONVENTION)
        if tab == "flows" and solution.losses_mw is not None:
            st.caption(losses_sentence(solution.losses_mw))
        _table(tab, case, solution)


def _table(tab: str, case: Case, solution: Solution) -> None:
    table, columns = _COLUMNS[tab]
    columns = {name: title for name, title in columns.items() if name != "name" or case.bus_names}
    if tab == "prices":
        columns["price_per_mwh"] = f"Active ({units().price})"
        columns["price_per_mvarh"] = f"Reactive ({units().reactive_price})"
    rows = [
        _identity(case, table, row)
        | {title: getattr(each, name) for name, title in columns.items()}
        for row, each in enumerate(getattr(solution, table))
    ]
    if tab == "prices":
        rows = _with_parts(case, solution, rows)
    titles = [title for title in (rows[0] if rows else ()) if "(" in title]
    show.table(
        rows, tab, formats={title: "%.4f" if "p.u." in title else "%.2f" for title in titles}
    )


def _identity(case: Case, table: str, row: int) -> dict[str, Any]:
    """Return a generator's or branch's row from 1, and its name if the file has its own."""
    if (source := {"generators": "gen", "branches": "branch"}.get(table)) is None:
        return {}
    named = f"{source}_source" in case.labels
    return {"Row": row + 1} | ({"Element": row_name(case, source, row)} if named else {})


def _with_parts(case: Case, solution: Solution, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if (parts := bus_prices(case, solution)[1]) is None:
        return rows
    titles = [f"{name.capitalize()} ({units().price})" for name in parts._fields]
    of_row = dict(
        zip(network_of(case).buses.rows.tolist(), np.transpose(parts).tolist(), strict=True)
    )
    none = [None] * len(titles)
    return [row | dict(zip(titles, of_row.get(k, none), strict=True)) for k, row in enumerate(rows)]


def paper_measures(solution: Solution) -> None:
    def row(
        name: str, number: int | None, cost: float | None, *gaps: float | None
    ) -> dict[str, Any]:
        values = (number, cost, *(gap and rounded_gap(gap) for gap in gaps))
        titles = ("Round", units().title, "Gap to best known (%)", "Gap to SDP bound (%)")
        return {"The paper's measure": name, **dict(zip(titles, values, strict=True))}

    s = solution
    first = row("First feasible round", s.k_f, s.c_f, s.gfb, s.gfs)
    last = row("Where its 0.01% rule stops", s.k_p, s.c_p, s.gpb, s.gps)
    show.table(
        [first, last],
        "measures",
        formats=dict.fromkeys(list(first)[3:], GAP_FORMAT) | {units().title: "%.2f"},
    )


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


def show_difference(
    case: Case, before: Solution, after: Solution, found: Difference | None
) -> None:
    if found is None:
        which = "edited" if before.feasible else "plain"
        st.info(f"No feasible point of the {which} case was found, so there is none to compare.")
        return
    show.sentence(difference_sentence(case, before, after, found))
    left, right = st.columns(2, gap="medium")
    with left:
        show.figure(dispatch_change_figure(case, found), "dispatch_change", height=300)
    with right:
        show.table(totals(before, after), "difference")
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
