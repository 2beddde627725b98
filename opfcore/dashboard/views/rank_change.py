"""Before and after on the Rank gaps page: a remedy on trial, or the plain and the edited case."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import streamlit as st

from opfcore.algorithms.rank.remedies import Outcome, remedies
from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.dashboard import cases, controls, maps, reproduce, show, url, widgets
from opfcore.dashboard.navigation import gap_link, link
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views import rank_solves, rank_table
from opfcore.dashboard.views.rank_solves import Relaxation, offer_recipe
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.case import Case
from opfcore.io.edits import Edit, apply_edits
from opfcore.models import MODELS
from opfcore.network.build import network_of
from opfcore.plots.rank.figure import GapMap, gap_maps
from opfcore.report.remedies import REMEDIES, change_sentence, outcome_column
from opfcore.results.elements import aligned
from opfcore.settings import CONES
from opfcore.studies.threshold import threshold

_PLAIN = "plain"
TRY = url.choice("trial", "", (*REMEDIES, _PLAIN))
EVERYWHERE = url.flag("everywhere")
MOST_BRANCHES = 30
"""A remedy applied everywhere goes to at most this many branches: its edits must fit in a link."""
_SOLVES_OF_A_SEARCH = 6
_ABOVE_THRESHOLD = 1.05
_with_edits = lru_cache(maxsize=4)(apply_edits)


def select(view: maps.MapView, bus: int | None, item: int | None = None) -> None:
    """Select an element, in a callback. That ends a trial, which belongs to its own branch."""
    view.zoom_to_bus(bus, item)
    _end()


def try_remedy(name: str, branch: int) -> None:
    maps.ITEM.set(branch)
    TRY.set(name)


def _end() -> None:
    TRY.set("")
    EVERYWHERE.set(False)


def on_offer(asked: Relaxation, gaps: RankGaps, branches: Sequence[int]) -> list[str]:
    """List the remedies that edit the network, then those that change the relaxation."""
    others = {
        "cone": asked.cone != CONES[0],
        "cuts": not asked.cuts and not asked.mu,
        "penalty": True,
    }
    return [*remedies(asked.case, gaps, branches), *(name for name, fits in others.items() if fits)]


def offer_plain_case(case: Case) -> None:
    if case.edits:
        help = "This relaxation without and with the what-if edits."
        label = "Compare with the plain case"
        st.button(label, type="tertiary", on_click=TRY.set, args=(_PLAIN,), help=help)


def shown(asked: Relaxation, gaps: RankGaps, view: maps.MapView, measure: str) -> bool:
    """Draw the comparison that the URL asks for, if it asks for one that fits."""
    name = TRY.get()
    if name == _PLAIN and asked.case.edits:
        unedited = replace(asked, case=cases.edited_case(()))
        _heading("The plain case and the edited one")
        _compare(unedited, asked, view, measure, view.focus)
        link("solve", "See the change of dispatch and limits", result="difference")
        gap_link("Close the gap of the edited case")
        return True
    order = "worth" if gaps.split and measure == "worth" else "invented"
    picked = rank_table.picked(gaps, order, view.focus) if name in REMEDIES else None
    if picked is None or name not in on_offer(asked, gaps, [picked.index]):
        return False

    failing = [each.index for each in gaps.worst(order, MOST_BRANCHES) if each.value > 0]
    here = remedies(asked.case, gaps, [picked.index]).get(name, ())
    everywhere = remedies(asked.case, gaps, sorted({picked.index, *failing})).get(name, here)
    edits = everywhere if EVERYWHERE.get() else here
    after = _remedied(asked, name, edits)
    title = REMEDIES[name].label
    if edits:
        title += (
            f". {edits[0].describe(asked.case)}" if len(edits) == 1 else f": {len(edits)} edits"
        )
    _heading(title, after, wider=len(everywhere) if len(everywhere) > len(here) else 0)
    if after:
        focus = view.focus if edits and not EVERYWHERE.get() else None
        _compare(
            asked, after, view, measure if ELEMENTS[measure] == "branch" else "invented", focus
        )
    return True


def _remedied(asked: Relaxation, name: str, edits: tuple[Edit, ...]) -> Relaxation | None:
    """Apply a remedy. None while the search for μ runs, and if it finds none."""
    if edits:
        return replace(asked, case=_with_edits(asked.case, edits))
    if name == "cone":
        return replace(asked, cone=CONES[CONES.index(asked.cone) - 1])
    if name == "cuts":
        return replace(asked, cuts=True)
    settings = reproduce.penalty_options(asked.settings)
    task = Task(threshold, asked.case, asked.cone, **settings, on_progress=PROGRESS)
    seconds = _SOLVES_OF_A_SEARCH * asked.seconds(1.0)
    found = jobs.run("threshold", task, "Searching for the threshold", seconds=seconds).result
    if found is None or found.mu is None:
        if found:
            show.sentence(with_greek(found.message))
            link("solve", "Let automatic mode run several rounds", mode=None)
        return None
    low, high = found.tight_ranges[0]
    return replace(asked, mu=float(f"{min(_ABOVE_THRESHOLD * low, (low + high) / 2):.4g}"))


def _heading(title: str, after: Relaxation | None = None, wider: int = 0) -> None:
    """Draw the trial's title and buttons.

    `wider` is how many edits the remedy has on all failing branches, if that is more.
    """
    with st.container(horizontal=True, vertical_alignment="center", key="trial"):
        st.markdown(f"**{plain(title)}**", width="stretch")
        if wider:
            help = f"The same remedy wherever it fits among the {MOST_BRANCHES} worst branches."
            widgets.toggle(EVERYWHERE, f"In all {wider} places", help)
        if after:
            help = "Go on with this change. An edit then applies on every page."
            st.button("Keep", type="primary", on_click=_keep, args=(after,), help=help)
        st.button("Back", on_click=_end, help="Leave the comparison, and change nothing.")


def _keep(after: Relaxation) -> None:
    _end()
    cases.EDITS.set(",".join(after.case.edits))
    controls.MU.set(after.mu)
    controls.CUTS.set(after.cuts)
    controls.CONE.set(after.cone)
    chosen = {*controls.CONE_SET.get(), after.cone}
    controls.CONE_SET.set(tuple(cone for cone in CONES if cone in chosen))
    maps.BUS.set(None)
    maps.ITEM.set(None)


def _compare(
    before: Relaxation, after: Relaxation, view: maps.MapView, measure: str, focus: int | None
) -> None:
    sides, outcomes, panels = {"Before": before, "After": after}, {}, []
    for side, asked in sides.items():
        gaps, name = rank_solves.measured(side, asked), f"<b>{side}</b>"
        name += f" ({MODELS[asked.cone].label})" * (before.cone != after.cone)
        own = asked.case if asked.case is not before.case else None
        if isinstance(gaps, str):
            panels.append(GapMap(None, f"{name}: {gaps}", case=own))
            continue
        best = rank_solves.optimum(side, asked.case)
        found = outcomes[side] = rank_solves.outcome(side, asked, gaps, best)
        if measure == "worth" and (asked.mu or not (best.has_prices or best.awaited)):
            measure = "invented"
        panels.append(GapMap(found.gaps, name, found.cost, found.bound, case=own))
    offer_recipe(sides.values(), measure)
    if view.positions is not None:
        rows = network_of(before.case).buses.rows
        positions = np.nan_to_num(aligned(view.positions, view.network.buses.rows, rows))
        if focus is not None:
            focus = next(
                iter(np.flatnonzero(rows == view.network.buses.rows[focus]).tolist()), None
            )
        subject = f"{after.case.title}, {MODELS[after.cone].label}"
        chart = gap_maps(before.case, positions, panels, measure, focus=focus, subject=subject)
        show.figure(chart, "before_and_after", height=show.fill_window(425, 280))
    if len(outcomes) == len(sides):
        _numbers(outcomes["Before"], outcomes["After"])


def _numbers(before: Outcome, after: Outcome) -> None:
    left, right = st.columns([1, 1.15], gap="medium")
    with left:
        show.sentence(change_sentence(before, after))
    with right:
        old, new = outcome_column(before), outcome_column(after)
        rows = [{"Quantity": name, "Before": old[name], "After": new[name]} for name in old]
        show.table(rows, "before_and_after")
