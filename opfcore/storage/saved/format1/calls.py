"""The digest of a call, under which format 1 filed each result, from a named request."""

import hashlib
from collections.abc import Mapping
from typing import Any

_SETTINGS = ("alpha", "eta", "penalty", "solver", "method", "refine")
_PENALTY = ("eta", "penalty", "solver")
_USUAL = {"method": "auto", "refine": True}

_VARIED = {
    "bound": ("case", "cone", "solver"),
    "point": ("cone", "mu", "alpha", *_PENALTY),
    "threshold": ("cone", "alpha", *_PENALTY, "mu_min", "mu_max"),
    "solution": ("case", "cone", "mu", "alpha", *_PENALTY, "start", "rounds", "stop", "bound"),
    "survey": ("eta",),
    "cell": ("cone", "mu", "alpha", *_PENALTY, "rounds"),
    "edge": ("cone", "alpha", *_PENALTY, "tight", "loose"),
    "theory": ("cone", "alpha", "eta", "solver", "start"),
    "trial": ("cone", "mu", "alpha", *_PENALTY, "start"),
    "layout": ("buses", "links", "layout"),
}
"""For each kind, the arguments that the pages varied."""
_FIXED: dict[str, dict[str, Any]] = {
    "bound": {"time_limit": None},
    "point": _USUAL,
    "threshold": {"start": "flat"},
    "solution": {**_USUAL, "time_limit": None},
    "cell": _USUAL,
    "edge": _USUAL,
    "theory": {**_USUAL, "penalty": "voltage"},
    "trial": _USUAL,
}
"""For each kind, the arguments that the pages did not vary, at the defaults of that time."""
SOLVE_ON_COMPARE = {
    **dict.fromkeys(("cone", "mu", "alpha", "rounds")),
    **{"eta": 0.0, "penalty": "voltage", "solver": "clarabel"},
    **{"start": "flat", "stop": "converged", "bound": "none"},
}


class _Verbatim(str):
    """Text that stands in a call's digest as it is, without quotes."""


_PARTIAL = _Verbatim("<Callback.PARTIAL: 'partial'>")
_PROGRESS = _Verbatim("<Callback.PROGRESS: 'progress'>")


def nearest_request(kind: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the request that format 1 could have made of these values, every argument named."""
    varied = {name: values[name] for name in _VARIED.get(kind, ()) if name in values}
    return varied | _FIXED.get(kind, {})


def digest(kind: str, request: Mapping[str, Any], own_case: str) -> str:
    """Compute format 1's digest of a call. Raise KeyError if the request lacks an argument."""
    call = _text(_call(kind, request, _case(request.get("case"), own_case)))
    return hashlib.sha256(call.encode(errors="backslashreplace")).hexdigest()[:32]


def _case(name: str | None, own_case: str) -> str:
    if name is None:
        return _Verbatim(own_case)
    is_upload = name.startswith("sha256:")
    return _Verbatim(f"Case({name.removeprefix('sha256:')},None)") if is_upload else name


def _call(kind: str, request: Mapping[str, Any], case: str) -> tuple[str, list[Any], Any]:
    """Return the function's name and the arguments that format 1 used for this request."""

    def listed(*names: str) -> list[Any]:
        return [request[name] for name in names]

    def named(*names: str) -> dict[str, Any]:
        return {name: request[name] for name in names}

    def settings(**changes: Any) -> str:
        return _record("Settings", list((named(*_SETTINGS) | changes).values()))

    args: list[Any]
    kwargs: dict[str, Any] = {}
    match kind:
        case "bound":
            function, args, kwargs = "bound", [case, request["cone"]], named("solver")
        case "point":
            function, args = "solve_point", [case, settings(), *listed("cone", "mu")]
        case "threshold":
            function, args = "threshold", [case, request["cone"]]
            kwargs = named("alpha", *_PENALTY, "mu_min", "mu_max")
        case "solution" if request["rounds"] is None:
            function, args = "solve", [case]
            kwargs = {"bound": "none"} if named(*SOLVE_ON_COMPARE) == SOLVE_ON_COMPARE else {}
        case "solution":
            function, args = "solve", [case]
            kwargs = named("start", "rounds", "bound", *_PENALTY)
            if listed("cone", "mu", "alpha", "stop") != [None, None, None, "converged"]:
                kwargs |= named("cone", "mu", "alpha", "stop")
            kwargs |= {"on_round": _PARTIAL, "on_progress": _PROGRESS}
        case "survey":
            function, args = "survey", [case, request["eta"]]
        case "cell":
            function = "solve_cell"
            args = [case, settings(alpha=5), *listed("cone", "mu", "alpha", "rounds")]
        case "edge":
            bracket = _record("Bracket", listed("cone", "alpha", "tight", "loose"))
            function, args = "find_edge", [case, settings(alpha=5), bracket]
        case "theory":
            function = "check_hypotheses"
            args = [case, request["cone"], settings(), request["start"]]
        case "trial":
            arrays = [_Verbatim(request["start"][name]) for name in ("voltage", "p", "q")]
            start = _record("OperatingPoint", arrays)
            function, args = "trial", [case, request["cone"], settings(), start, request["mu"]]
        case _:
            function = "place_buses"
            args = [request["buses"], _Verbatim(request["links"]), request["layout"]]
    if kind in ("threshold", "theory", "trial"):
        kwargs["on_progress"] = _PROGRESS
    return _Verbatim(function), args, kwargs


def _record(name: str, values: list[Any]) -> str:
    return _Verbatim(name + _text(values))


def _text(value: Any) -> str:
    if isinstance(value, _Verbatim):
        return value
    if value is None or isinstance(value, str | bool):
        return repr(value)
    if isinstance(value, tuple | list):
        return f"[{','.join(map(_text, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(sorted(map(_text, value.items())))}}}"
    return f"{float(value):.13g}"
