"""The Rank gaps page: where on the network each cone's relaxation fails."""

from dataclasses import replace

import streamlit as st

from opfcore.algorithms.rank.remedies import Outcome
from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.dashboard import controls, maps, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.navigation import gap_link
from opfcore.dashboard.views import rank_branch, rank_change, rank_player, rank_solves, rank_table
from opfcore.dashboard.views.rank_recipe import offer_recipe
from opfcore.dashboard.views.rank_solves import SOLVING, Relaxation
from opfcore.plots.maps.traces import WEBGL_FROM
from opfcore.plots.rank.figure import GapMap, gap_maps
from opfcore.report.rank import verdict
from opfcore.report.remedies import outcome_facts, worth_sentence
from opfcore.results import Point
from opfcore.settings import CONE_LABELS

MEASURES = {
    "invented": "Invented power",
    "loss": "Branches: invented loss",
    "circulating": "Branches: circulating flow",
    "distance": "Branches: distance from rank one",
    "bus_invented": "Buses: invented power",
    "gap": "Buses: rank gap",
    "margin": "Buses: certificate margin",
    "mismatch": "Buses: power mismatch",
    "cycle": "Cycles: angle mismatch",
    "clique": "Cliques: eigenvalues",
}
ARRANGEMENTS = {"all": "Side by side", "one": "One cone, with its table", "full": "Fill the window"}
MEASURE = url.choice("measure", "invented", list(MEASURES))
CHOSEN_CONE = url.Param(controls.CONE.name, "", lambda text: text and controls.CONE.parse(text))
"""Unlike on other pages, the URL tells a choice of the first cone from no choice."""
ARRANGEMENT = url.choice("maps", "", list(ARRANGEMENTS))


def rank_view() -> None:
    case = case_picker()
    view = maps.map_view(case)
    with st.sidebar:
        cones = controls.cones()
        help = "What the maps colour and the table ranks. A note under the table explains each."
        measure = widgets.select(MEASURE, "Show", help, MEASURES)
        arrangement = _arrangement(view, len(cones))
        cuts = controls.cuts()
        settings = controls.settings()
    controls.require_cones(cones)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        mu, needed = rank_player.slider(view.network)
        if view.focus is not None:
            help = "Leave the neighbourhood of the bus."
            st.button("Zoom out", on_click=rank_change.select, args=(view, None), help=help)
        maps.map_options(view)

    # Each cone is a job of its own, so that a heavy SDP does not hold the others back.
    asked = {cone: Relaxation(case, settings, cone, mu, cuts) for cone in cones}
    contents = {cone: rank_solves.measured(cone, asked[cone], needed) for cone in cones}
    solved = [gaps for gaps in contents.values() if isinstance(gaps, RankGaps)]
    if len(solved) == len(cones):
        rank_player.advance(finished=all(getattr(g.result, "tight", False) for g in solved))

    cone = _explained(contents, stand_in=arrangement != "all" and not CHOSEN_CONE.get())
    gaps = contents[cone]
    if isinstance(gaps, RankGaps) and rank_change.shown(asked[cone], gaps, view, measure):
        return
    _maps_and_findings(asked[cone], contents, view, measure, arrangement)


def _arrangement(view: maps.MapView, cones: int) -> str:
    """Without a choice, one cone wherever three maps would be too small to read."""
    alone = cones == 1 or view.focus is not None or len(view.network.buses) >= WEBGL_FROM
    arrangement = ARRANGEMENT.get() or ("one" if alone else "all")
    st.selectbox(
        "Maps",
        list(ARRANGEMENTS),
        format_func=ARRANGEMENTS.__getitem__,
        help="All chosen cones beside each other, or one of them larger.",
        **widgets.bound(ARRANGEMENT, lambda _: arrangement),
    )
    return arrangement


def _explained(contents: dict[str, RankGaps | str], stand_in: bool) -> str:
    """The chosen cone. Another stands in if that one is not on its way, or with `stand_in`."""
    by_preference = sorted(contents, key=lambda cone: cone != CHOSEN_CONE.get())
    for cone in by_preference:
        if isinstance(contents[cone], RankGaps) or (contents[cone] == SOLVING and not stand_in):
            return cone
    return by_preference[0]


def _maps_and_findings(
    asked: Relaxation,
    contents: dict[str, RankGaps | str],
    view: maps.MapView,
    measure: str,
    arrangement: str,
) -> None:
    if arrangement == "one":
        for_maps, for_words = st.columns([1.3, 1], gap="medium")
        for_table = for_words
    else:
        for_maps = st.container()
        for_words, for_table = st.columns([1, 1.15], gap="medium")
    below = st.container()

    gaps, found, picked, worths = contents[asked.cone], None, None, None
    if isinstance(gaps, RankGaps):
        with below:
            found = rank_solves.outcome("gap", asked, gaps)
            worths = rank_solves.worths(asked.case, gaps) if measure == "invented" else None
        picked = rank_table.picked(gaps, measure, view.focus)
    with for_maps:
        in_view = contents if arrangement == "all" else {asked.cone: gaps}
        offer_recipe([replace(asked, cone=cone) for cone in in_view], measure)
        height = show.fill_window(365, 300) if arrangement == "all" else show.fill_window(205)
        _maps(asked, in_view, view, measure, found, picked, height)
    with for_words:
        _cone_control(contents, asked.cone)
    if found is None:
        return

    def choose(bus: int, item: int) -> None:
        _pin(asked.cone)
        rank_change.select(view, bus, item)

    on_branch = picked if ELEMENTS[measure] == "branch" else None
    with for_words:
        if on_branch:
            worth = (worths or {}).get(on_branch.index)
            rank_branch.cause_and_remedies(asked, found.gaps, on_branch.index, worth)
        else:
            _verdict(found, measure, asked.case.best_known_cost, worths)
    if view.focus is not None and found.gaps.measures:
        with for_table:
            rank_branch.neighbours(
                found.gaps, picked.buses if on_branch and picked else [view.focus]
            )
        for_table = below
    with for_table:
        rank_table.worst(found.gaps, measure, choose, worths)
    with below:
        show.facts(*outcome_facts(found))
        if found.bound is not None:
            gap_link()
        rank_table.meaning(found.gaps, measure, choose)
        rank_change.offer_plain_case(asked.case)
        rank_solves.offer_the_rest()


def _maps(
    asked: Relaxation,
    contents: dict[str, RankGaps | str],
    view: maps.MapView,
    measure: str,
    found: Outcome | None,
    picked: Finding | None,
    height: str,
) -> None:
    def clicked(click: show.Click) -> None:
        if click.trace == "line":
            item = click.data if ELEMENTS[measure] == "branch" else None
            rank_change.select(view, int(view.network.branches.from_bus[click.data]), item)
        elif click.trace == "bus":
            rank_change.select(view, None if click.data == view.focus else click.data)
        _pin(asked.cone)

    if view.positions is None:
        return
    cost, panels = found.cost if found else asked.case.best_known_cost, []
    for cone, content in contents.items():
        if isinstance(content, str):
            panels.append(GapMap(None, f"<b>{CONE_LABELS[cone]}</b>: {content}"))
        else:
            panels.append(GapMap(content, cost=cost))
        if found and cone == asked.cone:
            panels[-1] = replace(panels[-1], selected=picked, bound=found.bound)
    chart = gap_maps(asked.case, view.positions, panels, measure, focus=view.focus)
    caption = f"Where the relaxation is not tight. {MEASURES[measure]}."
    show.figure(chart, "rank_gaps", height=height, on_click=clicked, caption=caption)


def _pin(cone: str) -> None:
    """A cone that stands in for a slower one must stay once the user works with it."""
    if cone != (CHOSEN_CONE.get() or controls.CONE_SET.get()[0]):
        CHOSEN_CONE.set(cone)


def _cone_control(contents: dict[str, RankGaps | str], cone: str) -> None:
    if len(contents) > 1:
        st.segmented_control(
            "Explain",
            list(contents),
            format_func=CONE_LABELS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **widgets.bound(CHOSEN_CONE, lambda _: cone),
        )


def _verdict(
    found: Outcome, measure: str, best_known_cost: float | None, worths: dict[int, float] | None
) -> None:
    result, text = found.gaps.result, verdict(found.gaps, measure, best_known_cost)
    if isinstance(result, Point) and result.tight:
        text += " At a smaller μ it may fail, and the map then shows where."
    if worths:
        text += f" {worth_sentence(found.gaps, worths)}"
    show.sentence(text)
