"""Whatever a page asks for can be saved: its function and its types are in the two tables."""

import ast
import dataclasses
import importlib
import typing
from enum import Enum

from opfcore.dashboard.work.saved_results import KINDS
from opfcore.paths import ROOT
from opfcore.storage.saved.tags import TYPES

# These are cheap to compute again.
NOT_SAVED = {"lighter_load", "locate_thresholds", "nudged", "rank_frames", "point_frames"}


def functions_of_tasks():
    """Each f of a `Task(f, ...)` on a page."""
    for path in (ROOT / "opfcore" / "dashboard").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_task = isinstance(call, ast.Call) and ast.unparse(call.func) == "Task"
            if is_task and path.parent.name != "work":
                found = importlib.import_module(".".join(path.relative_to(ROOT).parts)[:-3])
                for name in ast.unparse(call.args[0]).split("."):
                    found = getattr(found, name, None)
                if found:  # else a variable, as for the lessons
                    yield found


def classes_in(declared, found):
    is_ours = dataclasses.is_dataclass(declared) or isinstance(declared, type(Enum))
    if is_ours and declared not in found:
        found.add(declared)
        for part in typing.get_type_hints(declared).values():
            classes_in(part, found)
    for part in typing.get_args(declared):
        classes_in(part, found)
    return found


def test_every_function_that_a_page_runs_has_a_kind():
    functions = set(functions_of_tasks())
    missing = {each.__name__ for each in functions - KINDS.keys()} - NOT_SAVED
    assert len(functions) > 5
    assert not missing, f"List {missing} under `saved` in opfcore/registry.py"


def test_every_type_in_a_result_has_a_tag():
    classes = classes_in(TYPES["case"], set())
    for function in KINDS:
        classes_in(typing.get_type_hints(function)["return"], classes)
    missing = [each.__name__ for each in classes - set(TYPES.values())]
    assert not missing, f"List {missing} in TYPES of opfcore/storage/saved/tags.py"


def test_no_two_functions_share_a_kind_and_no_class_has_two_tags():
    assert len(set(KINDS.values())) == len(KINDS)
    assert len(set(TYPES.values())) == len(TYPES)


def test_the_released_tags_stay():
    released = """active_set approximation bound branch bus case cell certificate edge generator
    hypothesis lifted_matrix limit note operating_point point proof proof_step solution status
    survey theorem theory threshold trial verdict"""
    assert set(released.split()) <= TYPES.keys()
