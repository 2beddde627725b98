"""The pages, and links between them that carry the view along."""

from typing import Any, NamedTuple

import streamlit as st

from opfcore.dashboard import url
from opfcore.dashboard.presentation import PRESENT
from opfcore.paths import ROOT


class Page(NamedTuple):
    title: str
    script: str


PAGES = {
    "sweep": Page("Sweep", "app.py"),
    "tuning": Page("Tuning", "pages/tuning.py"),
    "rank_gaps": Page("Rank gaps", "pages/rank_gaps.py"),
    "solve": Page("Solve", "pages/solve.py"),
    "compare": Page("Compare", "pages/compare.py"),
    "case": Page("Case", "pages/case.py"),
    "theory": Page("Theory", "pages/theory.py"),
    "learn": Page("Learn", "pages/learn.py"),
}


def link(
    page: str, label: str, /, *, help: str | None = None, fresh: bool = False, **changes: Any
) -> None:
    """A link to a page, on this view with some changes, or with `fresh` on those alone."""
    changes |= {PRESENT.name: PRESENT.get() or None}
    view, icon = url.changed_view(changes, fresh=fresh), ":material/arrow_forward:"
    if page != st.session_state["view_page"]:
        _page_link(page, label, view, help, icon)
    else:  # the URL is read only on arrival
        st.button(label, type="tertiary", help=help, on_click=url.set_view, args=(view,))


def navigation_bar(current: str) -> None:
    for name, page in PAGES.items():
        with st.container(key=f"nav_{'current' if name == current else name}", width="content"):
            _page_link(name, page.title, url.view())


def _page_link(
    page: str, label: str, view: dict[str, str], help: str | None = None, icon: str | None = None
) -> None:
    script = PAGES[page].script
    if (ROOT / script).is_file():
        st.page_link(
            script, label=label, icon=icon, icon_position="right", help=help, query_params=view
        )
