"""Scrubbing: figures and text follow a slider or the pointer, with no message to the server.

Every solved position has a key. A slider, or the pointer over a figure, puts a key on a named
*track*. Each follower of the track then shows its frame of that key. If it has none, it shows what
the server drew. The browser's side is `assets/frames.js`.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import streamlit as st

from opfcore.paths import ASSETS


def follows(track: str, frames: str) -> dict[str, Any]:
    """Return the `follows` of `show.figure`, for frames that `pack_frames` has packed."""
    return {"track": track, "frames": frames}


def leads(track: str, stops: Mapping[str, tuple[str, float]]) -> dict[str, Any]:
    """Return the `leads` of `show.figure`. The pointer picks the nearest (`meta`, x) stop."""
    points = [{"key": key, "trace": trace, "x": x} for key, (trace, x) in stops.items()]
    return {"track": track, "stops": points}


def slider(
    track: str,
    title: str,
    help: str,
    stops: Mapping[str, str],
    at: str,
    on_release: Callable[[str], None],
) -> None:
    """Draw a slider over `stops`, given as {key: label}. Only the end of a drag is reported."""
    name = f"slider_{track}"

    def released() -> None:
        key = st.session_state[name].get("released")
        if isinstance(key, str) and key in stops:
            on_release(key)

    labelled = [{"key": key, "label": label} for key, label in stops.items()]
    data = {"track": track, "title": title, "help": help, "stops": labelled, "at": at}
    _component("showSlider")(key=name, data=data, on_released_change=released)


def markup(track: str, name: str, frames: Mapping[str, str], resting: str) -> None:
    """Show the HTML of the track's key, or else `resting`. The caller escapes users' text."""
    data = {"track": track, "frames": dict(frames), "resting": resting}
    _component("showText")(key=f"text_{name}", data=data)


def _component(function: str) -> Callable[..., Any]:
    script = f"{_script()}\nexport default {function};"
    return st.components.v2.component(f"opfcore_{function}", js=script, isolate_styles=False)


@cache
def _script() -> str:
    return (ASSETS / "frames.js").read_text(encoding="utf-8")
