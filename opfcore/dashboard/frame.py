"""What surrounds every page: navigation, style, progress, errors as messages, saving."""

import logging
import time
from collections.abc import Callable

import streamlit as st

from opfcore.dashboard import reproduce, show, url
from opfcore.dashboard.cases import CASE, DC_LINES, EDITS, OBJECTIVE, case_words
from opfcore.dashboard.navigation import PAGES, navigation_bar
from opfcore.dashboard.presentation import apply_style, presentation_switch
from opfcore.dashboard.study_files import study_controls
from opfcore.dashboard.text import plain
from opfcore.dashboard.work.pool import shared_pool
from opfcore.dashboard.work.status import status_bar
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.errors import OpfError
from opfcore.paths import ASSETS
from opfcore.units import in_units_of


def page(name: str, view: Callable[[], None], *, headline: str | None = None) -> None:
    """Draw the page `name`, whose own content `view` draws. Any page may be the first opened."""
    shared_pool()  # the workers warm up while the browser loads the rest
    began = time.monotonic()
    st.set_page_config(
        f"{PAGES[name].title} · opfcore",
        str(ASSETS / "icon.svg"),
        layout="wide",
        initial_sidebar_state=272,
    )
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    url.adopt_url(name)
    apply_style()
    tab_jobs().begin(name, (CASE.get(), EDITS.get(), f"{DC_LINES.get()} {OBJECTIVE.get()}"))

    navigation = st.container(horizontal=True, key="navigation", gap=None, wrap=False)
    show.load_plotly()
    with st.container(horizontal=True, key="headline", vertical_alignment="center", wrap=False):
        st.title(headline or PAGES[name].title, anchor=False)
        status = st.container(key="status")
    caption = None if name == "learn" else st.container(key="case_name")  # lessons bring their own
    notes = st.container(key="notes")
    with st.container(key="page"), in_units_of():  # the case picker switches to the case's
        _draw(view)
        reproduce.panel()
        if caption is not None:
            caption.caption(plain(case_words()))
    tab_jobs().end()

    with navigation:
        navigation_bar(name)
    if ignored := st.session_state.get("url_notes"):
        message = f"Parts of the link were ignored: {'; '.join(ignored)}."
        notes.warning(plain(message), icon=":material/link_off:")
    study_controls(name, notes)
    presentation_switch()
    url.publish_url()
    with status:
        status_bar(time.monotonic() - began)


def _draw(view: Callable[[], None]) -> None:
    # An error raised inside `with st.sidebar` leaves that block first, so it shows on the page.
    try:
        view()
    except OpfError as error:
        st.error(plain(error), icon=":material/error:")
    except Exception as error:
        logging.getLogger(__name__).exception("A page could not be drawn")
        with st.container(key="unexpected_error"):
            message = f"This page could not be drawn ({type(error).__name__}: {error})."
            st.error(f"{plain(message)} The server's log has the details.", icon=":material/error:")
