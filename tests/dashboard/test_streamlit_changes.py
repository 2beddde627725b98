"""The private parts of Streamlit that opfcore uses are there, and pages outlive their loss."""

import ast
from dataclasses import fields

import pytest
from streamlit.runtime import scriptrunner

from opfcore.cli.app import _streamlit_command
from opfcore.errors import OpfError
from opfcore.paths import ROOT

KNOWN = {
    "streamlit.components.v1": "public",
    "streamlit.delta_generator": "the type of a container, as Streamlit's reference names it",
    "streamlit.runtime.scriptrunner": "private; tested below",
    "streamlit.web.cli": "private; tested below",
}


def test_no_other_part_is_imported():
    files = [*(ROOT / "opfcore").rglob("*.py"), *ROOT.glob("*.py"), *(ROOT / "pages").glob("*.py")]
    texts = [text for file in files if "streamlit." in (text := file.read_text("utf-8"))]
    nodes = [node for text in texts for node in ast.walk(ast.parse(text))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in imported if name.startswith("streamlit.")} <= KNOWN.keys()


def test_this_streamlit_still_tells_of_the_back_button():
    assert "is_history_navigation" in {each.name for each in fields(scriptrunner.ScriptRunContext)}


@pytest.mark.parametrize("replacement", [None, object, lambda needed: None])
def test_a_page_and_its_address_agree_without_it(dashboard, monkeypatch, replacement):
    dashboard.open("case", solve=False, case="two_bus")
    monkeypatch.delattr(scriptrunner, "get_script_run_ctx")
    if replacement:
        monkeypatch.setattr(scriptrunner, "get_script_run_ctx", replacement, raising=False)
    dashboard.app.run()
    assert not dashboard.app.exception and not dashboard.app.error
    assert dashboard.view["case"] == "two_bus" and "two_bus" in dashboard.app.query_params["case"]


def test_a_command_that_has_moved_is_a_message(monkeypatch):
    monkeypatch.delattr("streamlit.web.cli.main")
    with pytest.raises(OpfError, match="or run: streamlit run"):
        _streamlit_command()
