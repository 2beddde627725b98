"""The pages, and links between them that carry the view along."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from opfcore.dashboard import url
from opfcore.dashboard.presentation import PRESENT


class Page(NamedTuple):
    title: str
    script: str
    entry: str
    """The page's entry in the navigation. Pages that share one are listed in a menu."""
    purpose: str = ""
    """What that menu says of the page."""


PAGES = {
    "sweep": Page("Sweep", "app.py", "Sweep", "what the penalty does"),
    "tuning": Page("Tuning", "pages/tuning.py", "Sweep", "the best μ and α"),
    "solve": Page("Solve", "pages/solve.py", "Solve"),
    "rank_gaps": Page("Rank gaps", "pages/rank_gaps.py", "Gaps", "where a relaxation fails"),
    "prove": Page("Close the gap", "pages/prove.py", "Gaps", "prove the global optimum"),
    "compare": Page("Compare", "pages/compare.py", "Gaps", "bounds, and the feasible region"),
    "scenarios": Page("Scenarios", "pages/scenarios.py", "Scenarios"),
    "case": Page("Case", "pages/case.py", "Case"),
    "learn": Page("Learn", "pages/learn.py", "Learn", "the method, in lessons"),
    "theory": Page("Theory", "pages/theory.py", "Learn", "its theorems, on your case"),
}
FRONT = "sweep"

_WHAT_IT_IS = "Convex relaxations of AC optimal power flow. **Start here**"
_ONWARDS = ":material/arrow_forward:"


def link(page: str, label: str, /, *, help: str | None = None, **changes: Any) -> None:
    """Draw a link to a page, with the present URL parameters and some changes to them."""
    view, icon = url.changed_view(changes), _ONWARDS
    if page != st.session_state["view_page"]:
        _page_link(page, label, view, help, icon)
    else:  # the URL is read only on arrival
        st.button(label, type="tertiary", help=help, on_click=url.set_view, args=(view,))


def gap_link(label: str = PAGES["prove"].title, **changes: Any) -> None:
    """Draw a link to Close the gap, which keeps the case and its edits."""
    help = "Raise the lower bound until it meets the cost, and so prove the global optimum."
    link("prove", label, help=help, step=None, **changes)


@dataclass
class _Excursion:
    home: str
    left: dict[str, str]
    """The view on the page `home`."""
    offered: dict[str, str]
    taken: bool = False


def excursion(page: str, label: str, help: str, settings: Mapping[str, Any]) -> None:
    """Draw a link to a page with these settings alone. Coming back restores the present view."""
    offered = url.changed_view({**settings, PRESENT.name: PRESENT.get() or None}, fresh=True)
    st.session_state["excursion"] = _Excursion(
        st.session_state["view_page"], dict(url.view()), offered
    )
    _page_link(page, label, offered, help, _ONWARDS)


def _view_for(page: str) -> dict[str, str]:
    """Return the view to open a page with: the present one, or that left by an excursion."""
    now, trip = url.view(), st.session_state.get("excursion")
    if trip is None or page != trip.home or page == st.session_state["view_page"]:
        return now
    trip.taken = trip.taken or now == trip.offered
    if not trip.taken:
        return now
    if now.get("case") == trip.offered.get("case"):
        kept = {name: text for name, text in now.items() if name == PRESENT.name}
        return {name: text for name, text in trip.left.items() if name != PRESENT.name} | kept
    # Another case was chosen since. It stays, and only the place comes back.
    return now | {name: text for name, text in trip.left.items() if name.startswith("lesson")}


def navigation_bar(current: str) -> None:
    for entry in dict.fromkeys(page.entry for page in PAGES.values()):
        pages = {name: page for name, page in PAGES.items() if page.entry == entry}
        with st.container(key=f"nav_{'current' if current in pages else entry}", width="content"):
            if len(pages) == 1:
                (name,) = pages
                _page_link(name, entry, _view_for(name))
            else:
                _menu(entry, pages, current)
    if current == FRONT:
        with st.container(key="nav_welcome", width="content"):
            _page_link("learn", _WHAT_IT_IS, _view_for("learn"), icon=_ONWARDS)


def _menu(entry: str, pages: Mapping[str, Page], current: str) -> None:
    # The key names the open page, so that the menu is closed on the next one.
    with (
        st.popover(entry, type="tertiary", key=f"menu_{entry}_{current}"),
        st.container(key=f"pages_of_{entry}", gap="xsmall"),
    ):
        for name, page in pages.items():
            _page_link(name, f"**{page.title}**: {page.purpose}", _view_for(name))


def _page_link(
    page: str, label: str, view: dict[str, str], help: str | None = None, icon: str | None = None
) -> None:
    script = PAGES[page].script
    st.page_link(
        script, label=label, icon=icon, icon_position="right", help=help, query_params=view
    )
