"""Save what this browser has solved as one file, and reopen it."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from opfcore.dashboard import cases, url
from opfcore.dashboard.navigation import PAGES
from opfcore.dashboard.presentation import PRESENT
from opfcore.dashboard.text import plain
from opfcore.dashboard.uploads import attachments
from opfcore.dashboard.work.saved_results import OpenedResults, results_to_save
from opfcore.dashboard.work.tab_jobs import TabJobs, tab_jobs
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.catalog import find_recipe
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.report.notes.saved import solvers_word
from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import read_study, study_json

_MENU = "study_menu"


def study_controls(page: str, messages: DeltaGenerator) -> None:
    with (
        st.sidebar.container(key="study"),
        st.popover("Objective, save, open", width="stretch", key=_MENU, on_change="rerun"),
    ):
        cases.objective_picker()
        _save_button(page)
        st.file_uploader(
            "Open a saved study",
            key="study_file",
            on_change=_open,
            help="A .json file written by Save study. It reopens without solving.",
        )
    if message := st.session_state.get("study_error"):
        messages.error(plain(message), icon=":material/error:")
    if any(saved.unchecked for saved in tab_jobs().saved_on_page()):
        with messages.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(plain(solvers_word()), icon=":material/history:")
            help = "Solve these again and check them. The study's other results stay."
            st.button("Solve again", on_click=tab_jobs().drop_unchecked, help=help)
    if (target := st.session_state.pop("study_page", page)) != page:
        st.switch_page(PAGES[target].script, query_params=url.view())


def _save_button(page: str) -> None:
    try:
        case = cases.original_case()
    except OpfError:
        return
    study = Study(page, dict(url.view()), case, (), url.defaults_in_use(), dict(attachments()))
    st.download_button(
        "Save study",
        partial(_study_file, study, tab_jobs(), _edited_fingerprint()),
        re.sub(r"[^\w.-]+", "_", case.name) + ".study.json",
        "application/json",
        key="save_study",
        on_click="ignore",
        width="stretch",
        help="The case, its edits, the settings and every page's results, as one JSON file.",
    )


def _edited_fingerprint() -> str | None:
    try:
        return cases.current_case().fingerprint
    except OpfError:  # an edit does not fit
        return None


def _study_file(study: Study, tab: TabJobs, own_case: str | None) -> str:
    results = results_to_save(tab.shown_outside_lessons(), tab.opened, own_case)
    return study_json(replace(study, results=results))


def _open() -> None:
    st.session_state.pop("study_error", None)
    if (file := st.session_state["study_file"]) is None:
        return
    st.session_state[_MENU] = False
    try:
        study = read_study(file.getvalue())
        network_of(study.case)
    except OpfError as error:
        st.session_state["study_error"] = f"{file.name}: {error}"
        return
    name = study.settings.get("case", study.case.name)
    if not _is_in_catalog(name, study.case):
        name = cases.keep_upload(study.case)
    presenting = PRESENT.get()  # it belongs to this screen, not to the study
    url.set_view(study.settings)
    PRESENT.set(presenting)
    cases.CASE.set(name)
    url.keep_saved_defaults(study.defaults)
    attachments().clear()
    attachments().update(study.attachments)
    tab_jobs().start_from(OpenedResults(study.results, _edited_fingerprint()))
    if study.skipped:
        st.toast(plain(_left_out(study.skipped)), icon=":material/warning:", duration="infinite")
    if study.page in PAGES:
        st.session_state["study_page"] = study.page


def _left_out(skipped: tuple[str, ...]) -> str:
    more = f" {len(skipped) - 1:,} more were left out." if len(skipped) > 1 else ""
    return f"{skipped[0]:.200}{more} Pages solve what is missing."


def _is_in_catalog(name: str, case: Case) -> bool:
    """Tell whether a saved case is the catalog's, but for notices that were reworded since."""
    try:
        listed = load_case(name) if find_recipe(name) else None
    except OpfError:  # its package is not installed here
        return False
    if listed is None or (case.coordinates is None) != (listed.coordinates is None):
        return False
    return replace(case, notices=listed.notices).fingerprint == listed.fingerprint
