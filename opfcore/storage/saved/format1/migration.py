"""From the JSON of format 1 to that of format 2."""

from typing import Any

from opfcore.storage.saved.format1.case import case_in_calls
from opfcore.storage.saved.format1.defaults import page_defaults
from opfcore.storage.saved.format1.naming import UNNAMED, Filed, requests_of
from opfcore.storage.saved.values import MAX_NESTING
from opfcore.storage.sealed_file import DamagedError

_KINDS = {
    "bound": "bound",
    "solve_point": "point",
    "threshold": "threshold",
    "solve": "solution",
    "survey": "survey",
    "solve_cell": "cell",
    "find_edge": "edge",
    "check_hypotheses": "theory",
    "trial": "trial",
    "place_buses": "layout",
}
"""The kind of each result, by the name of the function that gave it."""
_LESSON_FUNCTIONS = ("landscape", "regions", "bounds_at", "landing", "margins", "rivals", "run")
_TAGS = {
    "ActiveSet": "active_set",
    "Bound": "bound",
    "BranchResult": "branch",
    "BusResult": "bus",
    "Case": "case",
    "Cell": "cell",
    "Certificate": "certificate",
    "Edge": "edge",
    "GeneratorResult": "generator",
    "Hypothesis": "hypothesis",
    "LiftedMatrix": "lifted_matrix",
    "Limit": "limit",
    "OperatingPoint": "operating_point",
    "Point": "point",
    "Solution": "solution",
    "Status": "status",
    "Survey": "survey",
    "Theorem": "theorem",
    "Theory": "theory",
    "Threshold": "threshold",
    "Trial": "trial",
    "Verdict": "verdict",
}
"""The tag of each class, by the name that it had. Its fields have the same names in format 2."""
_LESSON_CLASSES = (
    *("Bounds", "Landing", "Landscape", "Margins"),
    *("Optimum", "Plane", "Regions", "Rivals"),
)
"""These become dictionaries: a lesson is drawn afresh, and its classes are free to change."""
_BUILT_IN = ("float", "complex", "array", "sparse", "dict")
_UNCHECKED_BOUND = "The lower bound and the gap are from an earlier opfcore, and were not checked."
_UNCHECKED_INFEASIBLE = "According to the solver (not checked): "
_INFEASIBLE = {"type": "status", "value": "infeasible"}


def to_format_2(content: dict[str, Any]) -> dict[str, Any]:
    settings, saved = content["settings"], content["results"]
    values = {digest: _retagged(result["value"]) for digest, result in saved.items()}
    filed, lessons = [], []
    for digest, value in values.items():
        function = saved[digest]["function"]
        if function in _KINDS:
            fields = {} if function == "place_buses" else value["value"]
            filed.append(Filed(digest, _KINDS[function], fields))
        elif function in _LESSON_FUNCTIONS:
            lessons.append(_entry("lesson", {"case": "the lesson's own", "part": function}, value))
        else:
            raise DamagedError(f"it holds an unknown kind of result, {function!r:.60}")
    requests = requests_of(filed, settings, case_in_calls(content["case"]["value"], settings))
    results = [
        _entry(each.kind, request, values[each.digest])
        for each, request in zip(filed, requests, strict=True)
    ]
    return {
        "page": content["page"],
        "settings": settings,
        "defaults": page_defaults(settings, [each.fields for each in filed if each.kind == "cell"]),
        "case": _retagged(content["case"]),
        "attachments": {},
        "results": results + lessons,
        "skipped": [],
    }


def _entry(kind: str, request: dict[str, Any], value: Any) -> dict[str, Any]:
    if kind in ("bound", "point", "threshold", "solution", "theory") and UNNAMED not in request:
        settings = [[name, each] for name, each in request.items() if name != "case"]
        value["value"]["settings"] = {"type": "dict", "value": settings}
    unchecked = kind == "lesson" or (kind != "layout" and _mark_claims(value))
    return {"kind": kind, "request": request, "unchecked": unchecked, "value": value}


def _mark_claims(value: dict[str, Any]) -> bool:
    """Mark each bound or "infeasible" that rests on the solver's word, and tell if any does."""
    tag, fields = value["type"], value["value"]
    if tag == "trial":
        return _mark_claims(fields["point"])
    if fields.get("status") == _INFEASIBLE:
        if tag == "solution":
            fields["notes"][-1:] = [_UNCHECKED_INFEASIBLE + text for text in fields["notes"][-1:]]
        else:
            fields["message"] = _UNCHECKED_INFEASIBLE + fields["message"]
    elif fields.get("bound") is None:
        return False
    elif tag == "solution":
        fields["notes"].insert(0, _UNCHECKED_BOUND)
    if tag in ("bound", "solution"):
        fields["reasons"] = [{"type": "note", "value": {"code": "solvers_word"}}]
    return True


def _retagged(data: Any, depth: int = 0) -> Any:
    if depth > MAX_NESTING:
        raise DamagedError(f"its values are nested deeper than {MAX_NESTING} levels")
    if isinstance(data, list):
        return [_retagged(item, depth + 1) for item in data]
    if not isinstance(data, dict):
        return data
    name, value = data["type"], data["value"]
    if isinstance(value, dict):
        value = {field: _retagged(item, depth + 1) for field, item in value.items()}
    else:
        value = _retagged(value, depth + 1)
    if name in _LESSON_CLASSES:
        return {"type": "dict", "value": [list(pair) for pair in value.items()]}
    if name not in _TAGS and name not in _BUILT_IN:
        raise DamagedError(f"it holds an unknown type, {name!r:.60}")
    return data | {"type": _TAGS.get(name, name), "value": value}
