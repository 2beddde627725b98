"""The map on the Sweep page. It shows the point under the pointer, or else the selected one."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from opfcore.dashboard import advice, maps, scrub, show, url
from opfcore.dashboard.views.sweep_solves import Found
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.plots.scrubbing import affordable, point_frames
from opfcore.report.facts import cost_note, three_facts
from opfcore.report.numbers import weight
from opfcore.results import Point
from opfcore.settings import CONE_LABELS

_TRACK = "sweep_mu"


def frames(case: Case, view: maps.MapView, found: Found) -> tuple[dict[str, Point], str | None]:
    """Return the points that the map can follow, by key, and their maps once those are drawn."""
    solved = {f"{x.cone} {url.spell(x.mu)}": x for x in found.points if x.state is not None}
    stops = affordable(solved, len(view.network.buses))
    if not (found.done and stops) or view.positions is None:
        return {}, None
    task = Task(point_frames, case, view.positions, stops, maps.bus_colouring(), view.focus)
    if not advice.may_run(task):
        return {}, None
    label = "Drawing the maps along μ"
    packed = jobs.run("frames", task, label, seconds=1, adds_detail=True).result
    return stops if packed else {}, packed


def leads(stops: Mapping[str, Point]) -> dict[str, Any]:
    """Make the pointer over the curves choose among these points."""
    return scrub.leads(_TRACK, {key: (point.cone, point.mu) for key, point in stops.items()})


def draw(
    case: Case,
    view: maps.MapView,
    wanted: tuple[str, float] | None,
    point: Point | None,
    stops: Mapping[str, Point],
    packed: str | None,
    pixels_below: int,
) -> None:
    """Draw the map with its heading and its facts. `point` is the wanted one, once solved."""
    title = _title(*wanted) if wanted else "The network"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        headings = {key: _heading(_title(x.cone, x.mu), x) for key, x in stops.items()}
        scrub.markup(_TRACK, "heading", headings, _heading(title, point))
        maps.map_tools(view, colours=True)
    height = show.fill_window(336 + pixels_below, least=260)
    follows = scrub.follows(_TRACK, packed) if packed else None
    maps.show_point(case, view, point, height, title, follows=follows)
    if point:
        facts = {key: show.facts_html(*three_facts(x)) for key, x in stops.items()}
        scrub.markup(_TRACK, "facts", facts, show.facts_html(*three_facts(point)))


def _title(cone: str, mu: float) -> str:
    return f"{CONE_LABELS[cone]} at μ = {weight(mu)}"


def _heading(title: str, point: Point | None) -> str:
    return maps.heading_html(title, cost_note(point) if point else "")
