"""Making and undoing what-if edits. All but `show_refusal` are for callbacks."""

from collections.abc import Sequence

import streamlit as st

from opfcore.dashboard import cases
from opfcore.dashboard.text import plain
from opfcore.errors import OpfError
from opfcore.io.edits import Edit, edits_text
from opfcore.network.build import network_of

_REFUSAL = "edit_error"
_STEPS = "edit_steps"
"""The session's key for a map from a list of edits to how many of them the last click added."""


def change(quantity: str, value: float, element: int | None, *, scale: bool = False) -> None:
    try:
        add([Edit(quantity, value, element, scale)])
    except OpfError as error:
        refuse(str(error))


def add(edits: Sequence[Edit]) -> None:
    """Make some edits as one step, which `undo` takes back whole."""
    wanted = (*cases.current_edits(), *edits)
    set_edits(wanted, _described(edits[0]))
    st.session_state.setdefault(_STEPS, {})[edits_text(wanted)] = len(edits)


def _described(edit: Edit) -> str:
    try:
        return edit.describe(cases.current_case())
    except OpfError:  # the case has no such element, which `set_edits` goes on to say
        return edit.describe()


def last_step() -> tuple[Edit, ...]:
    edits = cases.current_edits()
    return edits[-st.session_state.get(_STEPS, {}).get(edits_text(edits), 1) :]


def undo() -> None:
    set_edits(cases.current_edits()[: -len(last_step())], "Undo")


def set_edits(edits: tuple[Edit, ...], step: str) -> None:
    """Replace the list of edits. Refuse it, and keep the old one, if it leaves no valid case."""
    forget_refusal()
    try:
        network_of(cases.edited_case(edits))
    except OpfError as error:
        refuse(f"Not done: {step[0].lower()}{step[1:]}. {error}")
    else:
        cases.EDITS.set(edits_text(edits))


def refuse(message: str) -> None:
    st.session_state[_REFUSAL] = message


def forget_refusal() -> None:
    st.session_state.pop(_REFUSAL, None)


def show_refusal() -> None:
    if message := st.session_state.get(_REFUSAL):
        st.error(plain(message))
