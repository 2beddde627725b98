"""Save what this browser has solved as one file, and reopen it."""

import re
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from opfcore.dashboard import cases, url
from opfcore.dashboard.navigation import PAGES
from opfcore.dashboard.text import plain
from opfcore.dashboard.work.tab_jobs import TabJobs, tab_jobs
from opfcore.dashboard.work.task_queue import QueuedTask
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.catalog import find_recipe
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.storage.study import SavedResult, Study, read_study, study_json

_MENU = "study_menu"


def study_controls(page: str, messages: DeltaGenerator) -> None:
    with st.sidebar.container(horizontal=True, key="study", gap="xsmall", wrap=False):
        _save_button(page)
        with st.popover("Open", width="stretch", key=_MENU, on_change="rerun"):
            st.file_uploader(
                "Saved study",
                key="study_file",
                on_change=_open,
                help="A .json file written by Save study. It reopens without solving.",
            )
    if message := st.session_state.get("study_error"):
        messages.error(plain(message), icon=":material/error:")
    if (target := st.session_state.pop("study_page", page)) != page:
        st.switch_page(PAGES[target].script, query_params=url.view())


def _save_button(page: str) -> None:
    try:
        case = cases.original_case()
    except OpfError:
        return
    st.download_button(
        "Save study",
        partial(_study_file, page, dict(url.view()), case, tab_jobs()),
        re.sub(r"[^\w.-]+", "_", case.name) + ".study.json",
        "application/json",
        on_click="ignore",
        width="stretch",
        help="The case, its edits, the settings and every page's results, as one JSON file.",
    )


def _study_file(page: str, view: dict[str, str], case: Case, tab: TabJobs) -> str:
    results = {each.key: SavedResult(each.name, each.result) for each in tab.results()}
    return study_json(Study(page, view, case, results))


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
    name = study.settings.get("case", cases.CASE.default)
    if not _is_in_catalog(name, study.case):
        name = cases.keep_upload(study.case)
    url.set_view(study.settings)
    cases.CASE.set(name)
    tab = tab_jobs()
    tab.release(tab.jobs)
    tab.jobs = {}
    tab.restored = {
        key: QueuedTask(key, saved.function, finished=True, result=saved.value)
        for key, saved in study.results.items()
    }
    if study.page in PAGES:
        st.session_state["study_page"] = study.page


def _is_in_catalog(name: str, case: Case) -> bool:
    try:
        return find_recipe(name) is not None and load_case(name).fingerprint == case.fingerprint
    except OpfError:  # its package is not installed here
        return False
