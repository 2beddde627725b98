"""The case that every page works on: from the catalog or uploaded, with its what-if edits."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import streamlit as st

from opfcore.dashboard import url, widgets
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain
from opfcore.dashboard.uploads import keep, recover, tab_uploads
from opfcore.errors import CaseError, OpfError
from opfcore.io.case import Case
from opfcore.io.catalog import CatalogEntry, catalog, find_recipe, near_names
from opfcore.io.edits import Edit, apply_edits, parse_edits
from opfcore.io.load import load_case, read_case
from opfcore.io.powerio.cgmes import is_part_of_model, is_profile_name
from opfcore.io.sheets.files import is_csv_name, zipped
from opfcore.network.build import network_of
from opfcore.report.facts import left_out_sentence
from opfcore.report.rank import counted
from opfcore.units import DOLLARS, OBJECTIVES, switch_to_units_of, units

CASE = url.words("case", "nesta_case5_pjm")
EDITS = url.words("edits")
DC_LINES = url.flag("dc_lines")
OBJECTIVE = url.choice("objective", "cost", OBJECTIVES)
UPLOADED = "upload:"
_UPLOAD_MENU = "upload_menu"


def uploads() -> dict[str, Case]:
    """Return this tab's uploaded cases, by their name in the URL."""
    return tab_uploads().cases


def keep_upload(case: Case, file_name: str = "") -> str:
    name = UPLOADED + case.name.replace(",", " ")
    keep(uploads(), name, case)
    tab_uploads().file_names[name] = file_name
    keep_coordinates(name, None)
    return name


def keep_coordinates(name: str, placed: Case | None) -> None:
    """Keep `placed`, the case of this name with uploaded coordinates. None forgets them."""
    tab_uploads().placed.pop(name, None)
    if placed:
        keep(tab_uploads().placed, name, placed)


def has_uploaded_coordinates() -> bool:
    return CASE.get() in tab_uploads().placed


def case_named(name: str) -> Case:
    """Return an upload or a catalog case. No path opens: a link must not reach server files."""
    if name in uploads():
        return uploads()[name]
    if name.startswith(UPLOADED):
        raise CaseError(
            f"The uploaded case {name.removeprefix(UPLOADED):.80} is not here. An upload stays "
            "with the browser tab that uploaded it, until the server stops. Upload the file again, "
            "open a study saved with it, or pick another case."
        )
    if find_recipe(name) is None:
        hint = f" Did you mean {', '.join(near)}?" if (near := near_names(name)) else ""
        raise CaseError(f"The catalog has no case named '{name:.80}'.{hint}")
    return _catalog_case(name)


_catalog_case = lru_cache(maxsize=8)(load_case)
"""Loads a case once, since the pages' caches know a case by its identity."""


def original_case() -> Case:
    return tab_uploads().placed.get(CASE.get()) or case_named(CASE.get())


def current_edits() -> tuple[Edit, ...]:
    return parse_edits(EDITS.get())


def current_case() -> Case:
    return edited_case(current_edits())


def edited_case(edits: tuple[Edit, ...]) -> Case:
    return _edited(original_case(), edits, DC_LINES.get(), OBJECTIVE.get())


def with_objective(other: Case) -> Case:
    """Return another case with the objective of the open one."""
    return _edited(other, (), False, OBJECTIVE.get())


@lru_cache(maxsize=8)
def _edited(case: Case, edits: tuple[Edit, ...], dc_lines: bool, objective: Any) -> Case:
    """Change a case. The cache gives a rerun the very object that it had before."""
    if dc_lines and case.dcline is not None:
        case = replace(case, dc_lines=True, best_known_cost=None)
    return load_case(apply_edits(case, edits), objective=objective)


def open_case(name: str) -> None:
    """Open a case, in a callback. That drops the old case's edits, zoom and chosen mu."""
    st.session_state.pop("upload_error", None)
    if name != CASE.get():
        url.set_view(url.changed_view({"case": name}))


def case_options() -> list[str]:
    return [*uploads(), *(entry.name for entry in _catalog_by_size())]


def case_label(name: str) -> str:
    return f"{name.removeprefix(UPLOADED)} (uploaded)" if name in uploads() else name


def case_words() -> str:
    """Name the open case, its number of edits, and its objective unless that is the cost."""
    name = f"{CASE.get().removeprefix(UPLOADED):.80}"
    words = f"Case {name}, with {_edit_count()}" if EDITS.get() else f"Case {name}"
    return words if units() is DOLLARS else f"{words}. Minimizing {units().meaning}."


def _edit_count() -> str:
    count = EDITS.get().count(",") + 1
    return f"{count} what-if edit{'s' * (count > 1)}"


@lru_cache(maxsize=1)
def _catalog_by_size() -> tuple[CatalogEntry, ...]:
    return tuple(sorted(catalog(), key=lambda e: (e.name.startswith("pglib"), e.buses, e.name)))


def case_picker() -> Case:
    """Draw the picker at the top of the sidebar, and return the case with its edits made."""
    recover(CASE.get())
    recipe, options = find_recipe(CASE.get()), case_options()
    name = recipe.entry.name if recipe else CASE.get()
    shown = name if name in options else None
    with st.sidebar.container(key="case_picker", gap="xsmall"):
        st.selectbox(
            "Case",
            options,
            index=None if shown is None else 0,
            format_func={name: case_label(name) for name in options}.__getitem__,
            **widgets.tied("case", shown, lambda chosen: open_case(chosen or CASE.get())),
            help="Type to search the catalog. The Case page describes and edits the case.",
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            summary = st.container()
            with st.popover("Upload", type="tertiary", key=_UPLOAD_MENU, on_change="rerun"):
                uploader("sidebar_upload")
        minimized = st.container()
        if EDITS.get():
            _edits_badge()
    if "upload_error" in st.session_state:
        st.error(plain(st.session_state["upload_error"]), icon=":material/error:")
    case = current_case()
    switch_to_units_of(case)
    if units() is not DOLLARS:
        minimized.caption(f"Minimizing {units().meaning}.")
    network = network_of(case)
    buses, branches = counted(len(network.buses), "bus"), counted(len(network.branches), "branch")
    summary.caption(buses if len(network.branches) > 999 else f"{buses} · {branches}")  # one row
    if network.left_out:
        st.warning(plain(left_out_sentence(network.left_out)), icon=":material/warning:")
    return case


def objective_picker() -> None:
    help = "Losses: the active losses, in MW, take the place of all costs, on every page."
    labels: dict[str, str] = {name: f"Least {name}" for name in OBJECTIVES}
    widgets.segments(OBJECTIVE, "Objective", help, labels)


def _edits_badge() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="edits_badge"):
        link("case", _edit_count(), help="List the edits, which apply on every page.", tab="edits")
        help = "Go back to the case as its file states it."
        st.button("Undo all", type="tertiary", on_click=EDITS.set, args=("",), help=help)


def uploader(key: str, label: str = "Case file") -> None:
    # A new key empties the widget, so that no table of one case is taken into the next.
    key = f"{key}_{st.session_state.get('opened_uploads', 0)}"
    st.file_uploader(
        label,
        key=key,
        accept_multiple_files=True,
        on_change=_read_upload,
        args=(key,),
        help="MATPOWER (.m, .mat, .json, .xlsx, or its CSV tables together), pandapower (.json, "
        ".xlsx), PSS/E (.raw, .rawx), PYPOWER, PowerModels, IEEE CDF, PowerWorld, XIIDM, or the "
        "files of a CGMES model together. Only this browser tab sees it.",
    )


def _read_upload(key: str) -> None:
    st.session_state.pop("upload_error", None)
    files, seen = st.session_state[key] or [], st.session_state.setdefault("read_uploads", set())
    new = [file for file in files if file.file_id not in seen]  # the widget keeps refused ones
    if not new:
        return
    seen.update(file.file_id for file in new)
    st.session_state[_UPLOAD_MENU] = False
    try:
        if is_csv_name(new[-1].name):
            # A table that was missing or faulty can be added to those already there.
            tables = {file.name: file.getvalue() for file in files if is_csv_name(file.name)}
            case = read_case(zipped(tables), "tables.csv")
        elif len(files) > 1 and is_part_of_model(new[-1].getvalue()):
            parts = {file.name: file.getvalue() for file in files if is_profile_name(file.name)}
            case = read_case(zipped(parts), "model.zip")
        else:
            case = read_case(new[-1].getvalue(), new[-1].name)
        network_of(case)
    except OpfError as error:
        st.session_state["upload_error"] = str(error)
    else:
        st.session_state["opened_uploads"] = st.session_state.get("opened_uploads", 0) + 1
        open_case(keep_upload(case, new[-1].name))
