"""What-if edits: make one, list them, undo any."""

import streamlit as st

from opfcore.dashboard import cases, editing, maps, show
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain
from opfcore.io.case import Case
from opfcore.io.edits import QUANTITIES, Edit, present_value
from opfcore.network.model import Network
from opfcore.plots.maps.edited import edits_map

_ELEMENTS = {"bus": "Bus", "gen": "Generator", "gencost": "Generator", "branch": "Branch"}
_FIRST_FACTOR = 1.1
_CHANGES = {
    name: f"{_ELEMENTS[quantity.table]}: "
    + ("take out or put in" if quantity.label == "status" else quantity.label)
    for name, quantity in QUANTITIES.items()
}


def edits_tab(case: Case) -> None:
    view, edits = maps.map_view(case), cases.current_edits()
    left, right = st.columns([1, 1.15], gap="medium")
    with left:
        with st.container(border=True):
            _form(case)
        editing.show_refusal()
        _list(case, edits)
    with right:
        maps.map_heading("The edited network", view, note="Click a bus or a branch to edit it")
        if view.positions is not None:
            chart = edits_map(cases.edited_case(()), case, view.positions, view.focus)
            height = show.fill_window(240)
            show.figure(chart, "map", height=height, on_click=lambda c: _pick(view.network, c))


def _form(case: Case) -> None:
    help = "The quantity to change. Edits apply on every page, and are part of the link."
    name = st.selectbox(
        "Change", list(_CHANGES), format_func=_CHANGES.__getitem__, key="edit_quantity", help=help
    )
    quantity = QUANTITIES[name]
    is_status = quantity.label == "status"
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        element = st.number_input(
            f"{_ELEMENTS[quantity.table]} number",
            0,
            10**15,
            None,
            placeholder="choose one" if is_status else "all",
            key="edit_element",
            help="As under Tables. Generators and branches are numbered by their rows, from 1.",
        )
        operation = _operation(name, element)
        if not is_status:
            _value(case, name, element, operation)
    st.button(
        "Apply",
        type="primary",
        on_click=_add,
        args=(name, operation),
        help="Add this edit to the list.",
    )


def _operation(name: str, element: int | None) -> str:
    """Draw the choice of operation. It starts at Set for one element, and at Scale for all."""
    quantity = QUANTITIES[name]
    operations = {"out": "Take out", "in": "Put in"}
    if quantity.label != "status":
        labels = {"*": "Scale by", "=": "Set to"}
        order = "*=" if element is None else "=*"
        operations = {each: labels[each] for each in order if each in quantity.operators}
    return st.selectbox(
        "How",
        list(operations),
        format_func=operations.__getitem__,
        key=f"edit_how_{name}_{element is None}",
        help="What to do with the quantity.",
    )


def _value(case: Case, name: str, element: int | None, operation: str) -> None:
    """Draw the field of an edit's number. A factor starts at 1.1, and a value as it is now."""
    label, key = "Factor", "edit_factor"
    start: float | None = _FIRST_FACTOR
    if operation == "=":
        label = f"Value ({plain(QUANTITIES[name].unit)})"
        start = None if element is None else present_value(case, name, element)
        key = f"edit_value_{name}_{element}"
    help = "A rating or an angle limit of 0 means none."
    st.number_input(label, value=start, step=0.1, format="%g", key=key, help=help)
    st.session_state["edit_value_key"] = key


def _add(name: str, operation: str) -> None:
    state = st.session_state
    is_status, element = operation in ("in", "out"), state["edit_element"]
    value = float(operation == "in") if is_status else state[state["edit_value_key"]]
    if value is None or (is_status and element is None):
        kind = _ELEMENTS[QUANTITIES[name].table].lower()
        editing.refuse("Give a value." if value is None else f"Give a {kind} number.")
    else:
        editing.change(name, value, element, scale=operation == "*")


def _list(case: Case, edits: tuple[Edit, ...]) -> None:
    if not edits:
        st.caption("No edits yet: the case is as its file states it.")
        return
    with st.container(gap="xxsmall", key="edit_list"):
        for index, edit in enumerate(edits):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(plain(f"{index + 1}. {edit.describe(case)}"), width="stretch")
                st.button(
                    "Undo",
                    key=f"undo_{index}",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=editing.set_edits,
                    args=(edits[:index] + edits[index + 1 :], f"Undo edit {index + 1}"),
                    help="Take back this edit, and keep the others.",
                )
    link("solve", "Solve it, and see what the edits change")


def _pick(network: Network, click: show.Click) -> None:
    state = st.session_state
    table = QUANTITIES[state["edit_quantity"]].table
    units = network.generators.rows[network.generators.bus == click.data]
    if click.trace == "outage":
        element, fits, other = click.data + 1, False, "branch_on"
    elif click.trace == "line":
        element, fits, other = network.branches.rows[click.data] + 1, table == "branch", "branch_on"
    elif table.startswith("gen") and (units >= 0).any():
        element, fits, other = units[0] + 1, True, ""
    else:
        element, fits, other = network.buses.ids[click.data], table == "bus", "load"
    state["edit_element"] = int(element)
    if not fits:
        state["edit_quantity"] = other
