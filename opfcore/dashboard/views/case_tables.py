"""The tables of the open case, and the table of all cases."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from opfcore.dashboard import cases, show, url, widgets
from opfcore.io.case import Case
from opfcore.io.catalog import catalog
from opfcore.io.columns import HEADINGS
from opfcore.io.demand import demand, fixed_generation
from opfcore.io.write import case_text
from opfcore.report.captions import file_stem

TABLES = {
    "bus": "Buses",
    "gen": "Generators",
    "branch": "Branches",
    "gencost": "Costs",
    "dcline": "DC lines",
}
TABLE = url.choice("table", "bus", list(TABLES))
SEARCH = url.words("search")


def tables_tab(case: Case) -> None:
    present = {name: label for name, label in TABLES.items() if getattr(case, name) is not None}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "MATPOWER's tables, in MW, MVAr, p.u. and degrees, with the what-if edits made."
        name = widgets.select(TABLE, "Table", help, present, width=220)
        st.space("stretch")
        file_name = f"{file_stem(case.name, case.edits)}.m"
        help = "The case with its edits, as a MATPOWER file."
        show.download(
            "MATPOWER file", lambda: case_text(case), file_name, help, name_the_case=False
        )
    show.table(_rows(case, name), name, height=440)


def _rows(case: Case, name: str) -> list[dict[str, Any]]:
    table, known = getattr(case, name), HEADINGS[name]
    extra = (f"COST{k}" if name == "gencost" else f"EXTRA{k}" for k in range(1, table.shape[1]))
    headings = [*known, *extra]
    beside = _beside(case, name.removesuffix("cost"))
    return [
        {"Row": row + 1}
        | {heading: cells[row % len(cells)] for heading, cells in beside.items()}
        | dict(zip(headings, values, strict=False))
        for row, values in enumerate(table.tolist())
    ]


def _beside(case: Case, table: str) -> dict[str, Sequence[Any]]:
    """Return the columns that the file has beyond MATPOWER's, such as the elements' names."""
    columns: dict[str, Sequence[Any] | None] = {
        "Element": case.labels.get(f"{table}_source"),
        "Name": case.bus_names if table == "bus" else case.labels.get(f"{table}_name"),
    }
    if table == "bus" and case.load_parts is not None:
        columns["Load (MW)"] = demand(case).real.tolist()
        columns["Fixed generation (MW)"] = fixed_generation(case).real.tolist()
    return {heading: cells for heading, cells in columns.items() if cells}


def catalog_tab(open_case: Callable[[str], None]) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        st.text_input(
            "Search the catalog, then click a case to open it",
            placeholder="pegase, feeder, ieee api, …",
            help="Finds the cases whose name, source, credit or description has every word.",
            **widgets.bound(SEARCH),
        )
    with right:
        cases.uploader("catalog_upload", "Or upload your own")
    entries = catalog(SEARCH.get())
    rows = [
        {
            "Case": entry.name,
            "Buses": entry.buses,
            "Generators": entry.generators,
            "Branches": entry.branches,
            "Best known ($/h)": entry.best_known_cost,
            "Description": entry.description,
            "Source": entry.source,
            "Credit": entry.credit,
        }
        for entry in entries
    ]
    show.table(
        rows,
        "catalog",
        formats={"Best known ($/h)": "%.2f"},
        height=410,
        name_the_case=False,
        on_select=lambda row: open_case(entries[row].name),
    )
