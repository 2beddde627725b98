"""Beside the map of the Solve page: the selected element's results, and fields that edit it."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st

from opfcore.dashboard import editing, widgets
from opfcore.dashboard.text import plain
from opfcore.dashboard.views.solve_selection import Element, bus_of, generators_at, select
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.edits import QUANTITIES, present_value
from opfcore.io.names import row_name
from opfcore.network.build import network_of
from opfcore.report.elements import element_readings, element_title
from opfcore.report.limits import price_terms
from opfcore.results import Solution
from opfcore.results.price_causes import PriceCauses
from opfcore.units import DOLLARS, units

_FIELDS = {
    "bus": {"pd": "Load (MW)", "qd": "Load (MVAr)", "vmin": "Vmin (p.u.)", "vmax": "Vmax (p.u.)"},
    "gen": {"pmin": "Pmin (MW)", "pmax": "Pmax (MW)", "qmin": "Qmin (MVAr)", "qmax": "Qmax (MVAr)"},
    "branch": {"rating": "Rating (MVA)", "x": "Reactance (p.u.)"},
}
_SMALL_STEP = 0.01
"""The step of the arrow keys in a field that is in p.u."""


def inspector(
    case: Case, element: Element, solution: Solution | None, causes: PriceCauses | None
) -> None:
    """Draw an element's fields and, if there is a feasible `solution`, its results."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        _title(case, element)
        st.button("Close", type="tertiary", on_click=select, args=("",), key="close_inspector")
    fields = list(_FIELDS[element.table].items())
    for pair in (fields[start : start + 2] for start in range(0, len(fields), 2)):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            for quantity, label in pair:
                _field(element, quantity, label, present_value(case, quantity, element.number))
    if element.table != "bus":
        with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="bottom"):
            if element.table == "gen":
                _cost_field(case, element)
            _switch(case, element)
    if solution:
        _table(element_readings(case, solution, *element))
    if causes:
        total = (f"Price ({units().price})", f"{causes.price_per_mwh:z,.3f}")
        _table([*price_terms(causes), total], summed=True)


def _table(rows: Sequence[tuple[str, str]], *, summed: bool = False) -> None:
    """Draw a table of names and amounts. If `summed`, the last row is the sum of the others."""
    cells = "".join(
        f"<tr><th>{html.escape(name)}</th><td>{html.escape(amount)}</td></tr>"
        for name, amount in rows
    )
    st.html(f'<table class="opf-terms{" opf-summed" * summed}">{cells}</table>')


def _title(case: Case, element: Element) -> None:
    """Draw the element's title, as a menu where several elements share a symbol on the map."""
    bus = bus_of(case, element)
    if bus is None or not len(rows := generators_at(case, bus)):
        st.markdown(f"**{plain(element_title(case, *element))}**", width="stretch")
        return
    sharing = [Element("bus", int(network_of(case).buses.ids[bus]))]
    sharing += [Element("gen", row + 1) for row in rows.tolist()]
    titles = {each.text: element_title(case, *each) for each in sharing}
    st.selectbox(
        "Element",
        list(titles),
        format_func=titles.__getitem__,
        label_visibility="collapsed",
        **widgets.tied(f"element_at_{bus}", element.text, select),
    )


def _field(
    element: Element, quantity: str, label: str, value: float | None, *, scale: bool = False
) -> None:
    """Draw a field that edits one quantity. Only a rating can be emptied, for no limit."""
    is_rating = quantity == "rating"

    def changed(new: float | None) -> None:
        if new is not None or is_rating:
            editing.change(quantity, new or 0, element.number, scale=scale)

    shown = None if is_rating and value == 0 else value
    start: Any = None if is_rating or shown is None else "min"
    st.number_input(
        label,
        value=start,
        step=_SMALL_STEP if QUANTITIES[quantity].unit == "p.u." else 1.0,
        format="%g",
        placeholder="no limit",
        **widgets.tied(f"{quantity}_{element.number}", shown, changed),
    )


def _cost_field(case: Case, element: Element) -> None:
    """Draw the field of a generator's cost, if it is in service and costs are minimized."""
    network = network_of(case)
    found = np.flatnonzero(network.generators.rows == element.number - 1)
    if not len(found) or units(case) is not DOLLARS:
        return
    if found[0] in network.cost.segment_entry:
        _field(element, "cost", "Scale its cost by", 1.0, scale=True)
    else:
        linear = float(network.cost.linear[found[0]]) / network.base_mva
        _field(element, "c1", f"Linear cost ({units().price})", linear)


def _switch(case: Case, element: Element) -> None:
    row = element.number - 1
    is_generator = element.table == "gen"
    on = case.gen[row, col.GEN_STATUS] > 0 if is_generator else case.branch[row, col.BR_STATUS] != 0
    name = plain(row_name(case, element.table, row))
    st.button(
        "Take out" if on else "Put back",
        on_click=editing.change,
        args=(f"{element.table}_on", float(not on), element.number),
        help=f"Take {name} out of service." if on else f"Put {name} in service.",
    )
