"""The slider over mu, and the button that plays it."""

import time

import streamlit as st

from opfcore.algorithms.mu.tuning.survey import usual_mu_range
from opfcore.dashboard import controls, widgets
from opfcore.network.model import Network
from opfcore.results.tuning_grid import axis
from opfcore.settings import require_positive

FRAME_SECONDS = 0.7
_SLIDER = "rank_slider_key"
_PLAYING = "rank_playing"
"""In the session: the stops that are being played."""


def _stops(network: Network) -> list[float]:
    """0 stands for no penalty. A mu brought from another page is among them."""
    return sorted({0.0, *axis(*usual_mu_range(network), 1), max(_mu(), 0.0)})


def _mu() -> float:
    return controls.MU.get() or 0.0


def _set_mu(mu: float) -> None:
    controls.MU.set(mu or None)


def slider(network: Network) -> tuple[float | None, list[float | None]]:
    """The mu on show, None for no penalty; and all that must be solved, which includes it."""
    stops = _stops(network)
    if _mu() not in st.session_state.get(_PLAYING, ()):
        _stop()
    playing = st.session_state.get(_PLAYING)
    st.button(
        "Pause" if playing else "Play",
        key="rank_play",
        icon=":material/pause:" if playing else ":material/play_arrow:",
        on_click=_stop if playing else lambda: _play(stops),
        help="Raise μ step by step until every cone is tight.",
        width=96,
    )
    tie = widgets.tied(controls.MU.name, max(_mu(), 0.0), _moved)
    st.session_state[_SLIDER] = tie["key"]
    st.select_slider(
        "Penalty weight μ",
        stops,
        format_func=lambda mu: f"{mu:g}" if mu else "no penalty",
        help=f"{controls.MU_HELP} Without a penalty the relaxation gives the lower bound.",
        **tie,
    )
    if _mu():
        require_positive("mu", _mu())
    return _mu() or None, [mu or None for mu in (playing or [_mu()])]


def advance(*, finished: bool) -> None:
    """Call it once the present mu is solved. `finished` says that no gap is left to close."""
    st.session_state["rank_finished"] = finished
    if _PLAYING in st.session_state:
        stops = st.session_state[_PLAYING]
        later = [] if finished else [mu for mu in stops if mu > _mu()]
        st.fragment(_tick, run_every=FRAME_SECONDS / 3)(
            later, time.monotonic() + FRAME_SECONDS, [True]
        )


def _tick(later: list[float], due: float, first: list[bool]) -> None:
    if not first and time.monotonic() > due:
        if later:
            _set_mu(later[0])
        else:
            _stop()
        st.rerun()
    first.clear()


def _play(stops: list[float]) -> None:
    if st.session_state.get("rank_finished") or _mu() not in stops[:-1]:
        _set_mu(0.0)
    st.session_state[_PLAYING] = [mu for mu in stops if mu >= _mu()]


def _moved(mu: float) -> None:
    # A tick that was under way during a step also calls this, for the slider of the step before.
    if mu == st.session_state.get(st.session_state[_SLIDER]):
        _stop()
        _set_mu(mu)


def _stop() -> None:
    st.session_state.pop(_PLAYING, None)
