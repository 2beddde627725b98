"""The Rank gaps page: where on the network each cone's relaxation fails, and what that costs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from opfcore.algorithms.rank.remedies import Outcome
from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.dashboard import controls, maps, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.navigation import gap_link
from opfcore.dashboard.text import plain
from opfcore.dashboard.views import rank_branch, rank_change, rank_player, rank_solves, rank_table
from opfcore.dashboard.views.rank_solves import SOLVING, Optimum, Relaxation, offer_recipe
from opfcore.plots.maps.traces import WEBGL_FROM
from opfcore.plots.rank.figure import GapMap, gap_maps
from opfcore.plots.rank.waterfall import gap_waterfall
from opfcore.report.rank import verdict
from opfcore.report.rank_worth import NO_OPTIMUM, uniqueness
from opfcore.report.remedies import outcome_facts
from opfcore.results import Point
from opfcore.settings import CONE_LABELS, Settings

MEASURES = {
    "worth": "Worth: the gap by branch",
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
MEASURE = url.choice("measure", "worth", list(MEASURES))
CHOSEN_CONE = url.Param(controls.CONE.name, "", lambda text: text and controls.CONE.parse(text))
"""Unlike on other pages, the URL tells a choice of the first cone from no choice."""
ARRANGEMENT = url.choice("maps", "", list(ARRANGEMENTS))
_OF_INVENTED_POWER = ("worth", "invented", "loss", "circulating", "bus_invented")
_WATERFALL_PIXELS = 235


@dataclass(frozen=True, eq=False)
class _Page:
    """What the parts of the page draw."""

    asked: Relaxation
    """The relaxation that the words and the table explain."""
    contents: Mapping[str, RankGaps | str]
    """By cone, for each map: its measures, or why there are none."""
    optimum: Optimum
    view: maps.MapView
    measure: str

    def choose(self, bus: int | None, item: int | None = None) -> None:
        """Select an element, in a callback. A cone that stood in for a slower one then stays."""
        if self.asked.cone != (CHOSEN_CONE.get() or controls.CONE_SET.get()[0]):
            CHOSEN_CONE.set(self.asked.cone)
        rank_change.select(self.view, bus, item)

    def choose_branch(self, branch: int) -> None:
        item = branch if ELEMENTS[self.measure] == "branch" else None
        self.choose(int(self.view.network.branches.from_bus[branch]), item)


def rank_view() -> None:
    case = case_picker()
    view = maps.map_view(case)
    with st.sidebar:
        cones = controls.cones()
        measure = _measure()
        arrangement, cuts, settings = _more_settings(view, len(cones))
    controls.require_cones(cones)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        mu, needed = rank_player.slider(view.network)
        if view.focus is not None:
            help = "Leave the neighbourhood of the bus."
            st.button("Zoom out", on_click=rank_change.select, args=(view, None), help=help)
        maps.map_options(view)

    # Each cone is a job of its own, so that a heavy SDP does not hold the others back.
    asked = {cone: Relaxation(case, settings, cone, mu, cuts) for cone in cones}
    with st.container():
        contents = {cone: rank_solves.measured(cone, asked[cone], needed) for cone in cones}
        optimum = rank_solves.optimum("gap", case)
    solved = [gaps for gaps in contents.values() if isinstance(gaps, RankGaps)]
    if len(solved) == len(cones):
        rank_player.advance(finished=all(getattr(g.result, "tight", False) for g in solved))

    cone = _explained(contents, stand_in=arrangement != "all" and not CHOSEN_CONE.get())
    if isinstance(gaps := contents[cone], RankGaps):
        priced = optimum.priced(gaps)
        if rank_change.shown(asked[cone], priced, view, measure):
            return
    if measure == "worth" and not (optimum.has_prices or optimum.awaited):
        measure = "invented"
    in_view = contents if arrangement == "all" else {cone: gaps}
    settled = SOLVING not in contents.values() and not optimum.awaited
    _draw(_Page(asked[cone], in_view, optimum, view, measure), cones, arrangement, settled)


def _measure() -> str:
    """Draw the choice of measure. Worth is left out with a penalty, as there is no gap then."""
    offered = {name: label for name, label in MEASURES.items() if name != "worth" or not _has_mu()}
    help = "What the maps colour and the table ranks. A note under the table explains each."
    return widgets.select(MEASURE, "Show", help, offered)


def _has_mu() -> bool:
    return bool(controls.MU.get())


def _more_settings(view: maps.MapView, cones: int) -> tuple[str, bool, Settings]:
    """Draw the arrangement of the maps, the cuts and the penalty. α is folded while it is idle."""
    with st.expander("Maps and cuts"):
        arrangement, cuts = _arrangement(view, cones), controls.cuts()
        alpha = None if _has_mu() else controls.alpha()
    settings = controls.settings(with_alpha=alpha is None)
    return arrangement, cuts, settings if alpha is None else replace(settings, alpha=alpha)


def _arrangement(view: maps.MapView, cones: int) -> str:
    """Without a choice, show one cone wherever three maps would be too small to read."""
    alone = cones == 1 or len(view.network.buses) >= WEBGL_FROM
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
    """Return the chosen cone. Another stands in if that is not on its way, or with `stand_in`."""
    by_preference = sorted(contents, key=lambda cone: cone != CHOSEN_CONE.get())
    for cone in by_preference:
        if isinstance(contents[cone], RankGaps) or (contents[cone] == SOLVING and not stand_in):
            return cone
    return by_preference[0]


def _draw(page: _Page, cones: tuple[str, ...], arrangement: str, settled: bool) -> None:
    """Lay the page out. The words stay next to the table, so a click on a row is answered in view.

    Solves that only add detail wait until the others have `settled`.
    """
    asked, measure = page.asked, page.measure
    if arrangement == "one":
        for_maps, side = st.columns([1.15, 1], gap="medium")
        for_waterfall, for_words, for_table = side.container(), side.container(), side.container()
    else:
        for_maps = st.container()
        for_words, side = st.columns([1, 1.1], gap="medium")
        for_waterfall, for_table = side, for_words if measure == "worth" else side
    below = st.container()

    gaps, found, picked = page.contents[asked.cone], None, None
    relaxations = [replace(asked, cone=cone) for cone in page.contents]
    with below:
        if isinstance(gaps, RankGaps):
            if settled and measure in _OF_INVENTED_POWER:
                gaps = rank_solves.compared(asked, gaps)
            found = rank_solves.outcome("gap", asked, gaps, page.optimum)
            picked = rank_table.picked(found.gaps, measure, page.view.focus)
        wanted = MEASURE.get() if _has_mu() else measure
        frames = (
            rank_player.frames(relaxations, page.view, wanted, page.optimum) if settled else None
        )
    with for_maps:
        offer_recipe(relaxations, measure)
        height = show.fill_window(430, 280) if arrangement == "all" else show.fill_window(205)
        _maps(page, picked, height, frames)
    with for_words:
        _cone_control(cones, asked.cone)
    if found is None:
        return
    on_branch = picked if ELEMENTS[measure] == "branch" else None
    with for_waterfall:
        _waterfall(page, found.gaps)
    with for_words:
        _words(page, found, on_branch)
    with for_table:
        rank_table.worst(found.gaps, measure, page.choose)
    with below:
        if page.view.focus is not None and found.gaps.measures:
            rank_branch.neighbours(found.gaps, on_branch.buses if on_branch else [page.view.focus])
        show.facts(*outcome_facts(found))
        if found.bound is not None:
            gap_link()
        rank_table.meaning(found.gaps, measure, page.choose)
        rank_change.offer_plain_case(asked.case)
        rank_solves.offer_the_rest()


def _maps(
    page: _Page, picked: Finding | None, height: str, frames: Mapping[str, Any] | None
) -> None:
    def clicked(click: show.Click) -> None:
        if click.trace == "line":
            page.choose_branch(click.data)
        elif click.trace == "bus":
            page.choose(None if click.data == view.focus else click.data)

    view, case = page.view, page.asked.case
    if view.positions is None:
        return
    panels = [
        GapMap(None, f"<b>{CONE_LABELS[cone]}</b>: {content}")
        if isinstance(content, str)
        else GapMap(
            page.optimum.priced(content),
            cost=page.optimum.cost(case),
            selected=picked if cone == page.asked.cone else None,
        )
        for cone, content in page.contents.items()
    ]
    chart = gap_maps(case, view.positions, panels, page.measure, focus=view.focus)
    caption = f"Where the relaxation is not tight. {MEASURES[page.measure]}."
    show.figure(
        chart, "rank_gaps", height=height, on_click=clicked, caption=caption, follows=frames
    )


def _waterfall(page: _Page, gaps: RankGaps) -> None:
    def clicked(click: show.Click) -> None:
        if click.trace == "part" and isinstance(click.data, int):
            page.choose_branch(click.data)

    if page.measure == "worth" and gaps.split and not gaps.split.is_closed:
        caption = f"The parts of the {CONE_LABELS[page.asked.cone]} relaxation's gap."
        chart = gap_waterfall(gaps)
        show.figure(chart, "waterfall", height=_WATERFALL_PIXELS, on_click=clicked, caption=caption)


def _cone_control(cones: tuple[str, ...], cone: str) -> None:
    if len(cones) > 1:
        st.segmented_control(
            "Explain",
            list(cones),
            format_func=CONE_LABELS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **widgets.bound(CHOSEN_CONE, lambda _: cone),
        )


def _words(page: _Page, found: Outcome, on_branch: Finding | None) -> None:
    gaps, result = found.gaps, found.gaps.result
    if on_branch:
        rank_branch.cause_and_remedies(page.asked, gaps, on_branch.index)
        return
    if page.measure == "worth" and gaps.measures and page.optimum.awaited:
        show.sentence("The bound is solved. The best feasible point will tell where its gap lies.")
        return
    text = verdict(gaps, page.measure, found.cost)
    if isinstance(result, Point) and result.tight:
        text += " At a smaller μ it may fail, and the map then shows where."
    show.sentence(text)
    if MEASURE.get() == "worth" and gaps.measures and not (gaps.split or _has_mu()):
        st.caption(NO_OPTIMUM)
    if words := uniqueness(gaps, page.measure):
        st.caption(plain(words))
