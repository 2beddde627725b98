"""Controls for URL parameters. Each needs a help text, and returns the parameter's value."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from opfcore.dashboard.url import Param

Value = TypeVar("Value")


def bound(param: Param[Any], shown: Callable[[Any], Any] | None = None) -> dict[str, Any]:
    """Return the `key` and `on_change` that tie any Streamlit widget to a parameter."""
    return tied(param.name, shown(param.get()) if shown else param.get(), param.set)


def tied(name: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Return the `key` and `on_change` for a widget that is to show `value`."""
    state = st.session_state
    key = state.setdefault(f"key_of_{name}", f"control_{name}")
    if key in state and state[key] != value:
        # Not the user's doing. A poll already under way still carries the old value, which would
        # pass for a change back; to a widget with a new key it means nothing.
        key = state[f"key_of_{name}"] = f"control_{name}_{state['runs']}"
    state[key] = value

    def changed() -> None:
        # Such a poll also calls the replaced widget's callback, with the value that it showed.
        if state[f"key_of_{name}"] == key or state[key] != value:
            on_change(state[key])

    return {"key": key, "on_change": changed}


def number(param: Param[Value], label: str, help: str, **options: Any) -> Value:
    """Draw a field for a float. The study checks its range, and names the cause of a refusal."""
    start = None if param.default is None else "min"
    options = {"format": "%g", "step": 1.0, "value": start, **options}
    tie = bound(param, lambda value: None if value is None else float(value))
    st.number_input(label, help=help, **tie, **options)
    return param.get()


def integer(param: Param[Value], label: str, help: str, low: int, high: int, **more: Any) -> Value:
    """Draw a field for a whole number. The parameter must keep to the same range."""
    start: Any = None if param.default is None else "min"
    st.number_input(label, low, high, start, step=1, help=help, **bound(param), **more)
    return param.get()


def segments(
    param: Param[str], label: str, help: str, options: Mapping[str, str], **more: Any
) -> str:
    """Draw a choice of one among a few options, given as {value: label}."""
    more = {"width": "stretch", "format_func": options.__getitem__, "required": True, **more}
    st.segmented_control(label, list(options), help=help, **bound(param), **more)
    return param.get()


def several(
    param: Param[tuple[str, ...]], label: str, help: str, options: Mapping[str, str]
) -> tuple[str, ...]:
    more: dict[str, Any] = {"width": "stretch", "format_func": options.__getitem__, "help": help}
    st.segmented_control(label, list(options), selection_mode="multi", **bound(param, list), **more)
    return param.get()


def select(
    param: Param[str], label: str, help: str, options: Mapping[str, str], **more: Any
) -> str:
    """Draw a menu of options. A value that is not among them shows, and counts, as the first."""
    value = param.get() if param.get() in options else next(iter(options))
    tie = bound(param, lambda _: value)
    st.selectbox(label, list(options), format_func=options.__getitem__, help=help, **tie, **more)
    return value


def slider(
    param: Param[Any], label: str, help: str, values: Sequence[float], **options: Any
) -> Any:
    """Draw a slider over rising values. Return that nearest the parameter; the last for None."""
    asked = param.get()
    value = values[-1] if asked is None else min(values, key=lambda each: abs(each - asked))
    if len(values) > 1:
        options = {"format_func": "{:g}".format} | options
        st.select_slider(label, values, help=help, **bound(param, lambda _: value), **options)
    return value


def toggle(param: Param[bool], label: str, help: str) -> bool:
    st.toggle(label, help=help, **bound(param))
    return param.get()
