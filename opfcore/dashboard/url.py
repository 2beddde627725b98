"""The view: every setting of every page, mirrored in the URL so that a link reopens it."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

import streamlit as st

Value = TypeVar("Value")

_OF_ONE_CASE = (
    "edits",
    "dc_lines",
    "mu",
    "bus",
    "round",
    "item",
    "selected",
    "change",
    "trial",
    "everywhere",
    "pins",
    "advice",
    "step",
    "x",
    "y",
    "scenario",
    "loads",
)
_KEPT_BY_A_STUDY = (
    *("cone", "cones", "cases", "mu", "mu_min", "mu_max", "points", "scale"),
    *("alpha", "alpha_min", "alpha_max", "detail", "shade", "eta", "penalty", "solver"),
    *("mode", "rounds", "stop", "start", "bound", "theory_start", "models", "cuts"),
    *("gap", "time_limit", "accelerate", "compare", "grid"),
)
"""These and the lessons' parameters decide what is solved, so a study keeps their defaults."""


def view() -> dict[str, str]:
    """Return the parameters that differ from their defaults, as the URL spells them."""
    current: dict[str, str] = st.session_state.setdefault("view", {})
    return current


def adopt_url(page: str) -> None:
    """Read the view from the URL on arrival and after Back. In between, the URL may lag."""
    if st.session_state.get("view_page") != page or _went_back():
        set_view(st.query_params.to_dict())
        st.session_state["view_page"] = page
        for message in ("url_notes", "upload_error", "study_error", "edit_error"):
            st.session_state.pop(message, None)


def _went_back() -> bool:
    """Tell whether Back caused this run. False if Streamlit's private flag for that is gone."""
    try:
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        return getattr(get_script_run_ctx(), "is_history_navigation", False) is True
    except (ImportError, TypeError):
        return False


def set_view(new: Mapping[str, str]) -> None:
    st.session_state["view"] = dict(new)


def keep_saved_defaults(defaults: Mapping[str, Mapping[str, str]]) -> None:
    """Use an opened study's defaults for each page in place of today's, on the study's case."""
    copy = {page: dict(values) for page, values in defaults.items()}
    st.session_state["saved_defaults"] = view().get("case"), copy
    st.session_state.pop("used_defaults", None)


def defaults_in_use() -> dict[str, dict[str, str]]:
    """Return for each page the values that it took for the parameters not in the URL."""
    saved, used = _saved_defaults(), _of_this_case("used_defaults")
    return {page: saved.get(page, {}) | used.get(page, {}) for page in saved | used}


def has_saved_default(page: str, name: str) -> bool:
    return name in _saved_defaults().get(page, {})


def _saved_defaults() -> dict[str, dict[str, str]]:
    return _of_this_case("saved_defaults")


def _of_this_case(name: str) -> dict[str, dict[str, str]]:
    case, pages = st.session_state.get(name, (None, None))
    if pages is None or case != view().get("case"):
        st.session_state[name] = _, pages = view().get("case"), {}
    return cast(dict[str, dict[str, str]], pages)


def publish_url() -> None:
    if st.query_params.to_dict() != view():
        st.query_params.from_dict(view())


def spell(value: Any) -> str:
    """Write a value as the URL holds it."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return f"{value:.12g}".replace("e+", "e")
    if isinstance(value, tuple | list):
        return ",".join(map(spell, value))
    return str(value)


def changed_view(changes: Mapping[str, Any], *, fresh: bool = False) -> dict[str, str]:
    """Return the view with some parameters changed. None puts one back to its default."""
    kept = {} if fresh else view()
    if "case" in changes:
        kept = {name: text for name, text in kept.items() if name not in _OF_ONE_CASE}
    merged = {**kept, **changes}
    return {name: spell(value) for name, value in merged.items() if value is not None}


@dataclass(frozen=True)
class Param(Generic[Value]):
    """One URL parameter. `parse` raises ValueError, saying what it expects, on nonsense."""

    name: str
    default: Value
    parse: Callable[[str], Value]

    def get(self) -> Value:
        if self.name not in view():
            return self._default()
        text = view()[self.name]
        try:
            return self.parse(text)
        except ValueError as error:
            del view()[self.name]
            note = f"{self.name}={text[:40]} (expected {error})"
            st.session_state.setdefault("url_notes", []).append(note)
            return self.default

    def set(self, value: Value) -> None:
        """Call it from a callback, so that the whole page sees the new value."""
        st.session_state.pop("url_notes", None)
        for defaults in _saved_defaults().values():
            defaults.pop(self.name, None)
        if value is None or spell(value) == spell(self.default):
            view().pop(self.name, None)
        else:
            view()[self.name] = spell(value)

    def _default(self) -> Value:
        """Return the opened study's default for this page if it has one, or else today's."""
        page, value = st.session_state.get("view_page", ""), self.default
        if self.name in _KEPT_BY_A_STUDY or self.name.startswith("lesson"):
            with suppress(KeyError, ValueError):
                value = self.parse(_saved_defaults()[page][self.name])
            if value is not None:
                _of_this_case("used_defaults").setdefault(page, {})[self.name] = spell(value)
        return value


def _finite(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError("a number")


def number(name: str, default: Value, low: float = -1e300, high: float = 1e300) -> Param[Any]:
    """Return a parameter that holds a float. Its default may be None."""

    def parse(text: str) -> float:
        if not low <= (value := _finite(text)) <= high:
            raise ValueError(f"a number from {low:g} to {high:g}")
        return value

    return Param[Any](name, default, parse)


def integer(name: str, default: Value, low: int = 0, high: int = 10**15) -> Param[Any]:
    """Return a parameter that holds an int. Its default may be None."""

    def parse(text: str) -> int:
        if (value := _finite(text)) != int(value) or not low <= value <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return int(value)

    return Param[Any](name, default, parse)


def choice(name: str, default: str, options: Sequence[str]) -> Param[str]:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"one of {', '.join(options)}")
        return text

    return Param(name, default, parse)


def choices(name: str, default: Sequence[str], options: Sequence[str]) -> Param[tuple[str, ...]]:
    """Return a parameter that holds any number of the options, always in their order."""

    def parse(text: str) -> tuple[str, ...]:
        if not (chosen := set(text.split(",")) - {""}) <= set(options):
            raise ValueError(f"some of {', '.join(options)}")
        return tuple(option for option in options if option in chosen)

    return Param(name, tuple(default), parse)


def flag(name: str, default: bool = False) -> Param[bool]:
    digit = choice(name, "", ("0", "1"))
    return Param(name, default, lambda text: digit.parse(text) == "1")


def words(name: str, default: str = "") -> Param[str]:
    return Param(name, default, str)
