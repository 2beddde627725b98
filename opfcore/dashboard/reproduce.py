"""A page says once what it shows. The panel "Python and command" and the captions follow.

reproduce.offer({"found": reproduce.call(bound, cone="socp")})  # before the page's figures
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from opfcore.dashboard import cases
from opfcore.dashboard.recipes import Call, Recipe, Source, call_of
from opfcore.dashboard.text import plain
from opfcore.dashboard.uploads import tab_uploads
from opfcore.io.case import Case
from opfcore.settings import Settings

_ONE_LINE = 60


def source(name: str | None = None, case: Case | None = None) -> Source:
    """Describe the open case; or `case`, which is it with other edits; or the case `name`."""
    if name is not None:
        uploaded, objective = name in cases.uploads(), cases.OBJECTIVE.get()
        named = Source(name.removeprefix(cases.UPLOADED), uploaded=uploaded, objective=objective)
        return replace(named, file_name=tab_uploads().file_names.get(name, ""))
    case = case or cases.current_case()
    return replace(source(cases.CASE.get()), edits=tuple(case.edits), dc_lines=case.dc_lines)


def call(function: Callable[..., Any], on: Source | None = None, /, **options: Any) -> Call:
    """Describe a call of a public function that has a command, by default on the open case."""
    return call_of(function, on or source(), options)


def penalty_options(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in ("alpha", "eta", "penalty", "solver")}


def drawing(function: str, *arguments: str) -> str:
    """Return the lines of a program that make a figure of `opfcore.plots`."""
    listed = "".join(f"    {argument},\n" for argument in arguments)
    if len(listed) < _ONE_LINE:
        return f"figure = opfcore.plots.{function}({', '.join(arguments)})  # then figure.show()"
    return f"figure = opfcore.plots.{function}(\n{listed})  # then figure.show()"


def offer(
    results: Mapping[str, Call | Sequence[Call]],
    *,
    then: str = "",
    about: str = "",
    imports: str = "import opfcore",
) -> None:
    """Set the page's `Recipe`. A later call on the same page replaces an earlier one."""
    st.session_state["recipe"] = st.session_state["runs"], Recipe(results, then, about, imports)


def offered() -> Recipe | None:
    run, recipe = st.session_state.get("recipe", (None, None))
    return recipe if run == st.session_state["runs"] else None


def panel() -> None:
    if (recipe := offered()) is None:
        return
    box = st.expander("Python and command", key="reproduce", on_change="rerun", type="compact")
    if not box.open:
        return
    with box:
        for upload in dict.fromkeys(each.argument for each in recipe.sources if each.uploaded):
            st.caption(plain(f"Replace {upload} by the path of the file that you uploaded."))
        st.caption("This program computes what the page shows.")
        st.code(recipe.python(), "python", wrap_lines=True)
        st.caption("So does the command line. Add `--json` for every digit.")
        st.code(recipe.commands(), "bash", wrap_lines=True)
