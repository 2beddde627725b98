"""The slider over mu, the frames that follow it, and the button that plays it."""

import time
from collections.abc import Sequence
from typing import Any

import streamlit as st

from opfcore.algorithms.mu.tuning.survey import usual_mu_range
from opfcore.dashboard import controls, maps, scrub, url
from opfcore.dashboard.views.rank_solves import Optimum, Relaxation, later
from opfcore.dashboard.work.pool import shared_pool
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.network.model import Network
from opfcore.plots.scrubbing import affordable, rank_frames
from opfcore.results import Bound, Point
from opfcore.results.tuning_grid import axis
from opfcore.settings import require_positive

FRAME_SECONDS = 0.7
_TRACK = "rank_mu"
_AHEAD_SECONDS = 8
"""If all stops take less than this, they are solved before the slider is touched."""
_PLAYING = "rank_playing"
"""The session's key for the stops that are being played."""


def _stops(network: Network) -> list[float]:
    """List the stops. 0 stands for no penalty, and a mu brought from another page is among them."""
    return sorted({0.0, *axis(*usual_mu_range(network), 1), max(_mu(), 0.0)})


def _mu() -> float:
    return controls.MU.get() or 0.0


def _set_mu(mu: float) -> None:
    controls.MU.set(mu or None)


def slider(network: Network) -> tuple[float | None, list[float | None]]:
    """Draw the slider. Return its mu, None for no penalty, and every mu that must be solved."""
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
    # The present stop has a key that no frame has, so that it shows the figure with its selection.
    at = f"{url.spell(_mu())} shown"
    labels = {
        at if mu == _mu() else url.spell(mu): f"{mu:g}" if mu else "no penalty" for mu in stops
    }
    help = f"{controls.MU_HELP} Without a penalty the relaxation gives the lower bound."
    scrub.slider(_TRACK, "Penalty weight μ", help, labels, at, _moved)
    if _mu():
        require_positive("mu", _mu())
    return _mu() or None, [mu or None for mu in (playing or [_mu()])]


def frames(
    relaxations: Sequence[Relaxation], view: maps.MapView, measure: str, optimum: Optimum
) -> dict[str, Any] | None:
    """Return the maps at every stop that is solved, for the browser to show during a drag."""
    if view.positions is None or _PLAYING in st.session_state:
        return None
    stops = {url.spell(mu): mu or None for mu in _stops(view.network)}
    tasks = {key: [each.task(mu) for each in relaxations] for key, mu in stops.items()}
    seconds = sum(each.seconds(mu) for each in relaxations for mu in stops.values())
    if seconds < _AHEAD_SECONDS:
        every = [task for row in tasks.values() for task in row]
        if (job := later("ahead", every, "Solving along μ", seconds)) and job.running:
            return None
    known = {key: list(filter(None, map(_result_of, row))) for key, row in tasks.items()}
    solved = {key: row for key, row in known.items() if len(row) == len(relaxations)}
    if not (solved := affordable(solved, len(view.network.buses) * len(relaxations))):
        return None
    drawing = (view.positions, solved, measure, view.focus, optimum.solution)
    task = Task(rank_frames, relaxations[0].case, *drawing)
    drawn = later("frames", [task], "Drawing the maps along μ", seconds=1)
    return scrub.follows(_TRACK, drawn.result) if drawn and drawn.result else None


def _result_of(task: Task[Point | Bound]) -> Point | Bound | None:
    """Look a result up, without asking for it."""
    entry = tab_jobs().opened.find(task) or shared_pool().task_queue.find(task)
    result: Point | Bound | None = entry.result
    return result


def advance(*, finished: bool) -> None:
    """Call it once the present mu is solved. `finished` says that no gap is left to close."""
    st.session_state["rank_finished"] = finished
    if _PLAYING in st.session_state:
        stops = st.session_state[_PLAYING]
        rest = [] if finished else [mu for mu in stops if mu > _mu()]
        st.fragment(_tick, run_every=FRAME_SECONDS / 3)(
            rest, time.monotonic() + FRAME_SECONDS, [True]
        )


def _tick(rest: list[float], due: float, first: list[bool]) -> None:
    if not first and time.monotonic() > due:
        if rest:
            _set_mu(rest[0])
        else:
            _stop()
        st.rerun()
    first.clear()


def _play(stops: list[float]) -> None:
    if st.session_state.get("rank_finished") or _mu() not in stops[:-1]:
        _set_mu(0.0)
    st.session_state[_PLAYING] = [mu for mu in stops if mu >= _mu()]


def _moved(key: str) -> None:
    _stop()
    _set_mu(float(key.removesuffix(" shown")))


def _stop() -> None:
    st.session_state.pop(_PLAYING, None)
