"""PowerModels' JSON, and the other layouts of JSON that the optional powerio package knows.

powerio puts a default in place of a value it cannot read, without a warning. So a PowerModels
file is checked first.
"""

import itertools
import json
import math
import re
from typing import Any

from opfcore.errors import CaseError
from opfcore.io.matlab.interpreter import run

_MOST_WARNINGS = 20
_REQUIRED = {
    "bus": ("bus_i", "bus_type", "vmin", "vmax"),
    "load": ("load_bus", "pd", "qd"),
    "shunt": ("shunt_bus", "gs", "bs"),
    "gen": ("gen_bus", "pmin", "pmax", "qmin", "qmax"),
    "branch": ("f_bus", "t_bus", "br_r", "br_x"),
    "dcline": ("f_bus", "t_bus", "pminf", "pmaxf", "qminf", "qmaxf", "qmint", "qmaxt"),
}
_NOT_MODELLED = {
    "storage": "storage units",
    "switch": "switches",
    "ne_branch": "candidate branches",
}
_LOSSES = ("RECORD_DROPPED", "VALUE_COLLAPSED", "UNSUPPORTED")
"""How the codes of powerio's warnings end when part of the network is lost."""
_OPTIONAL = re.compile(
    r"(gen_|br_)?status|[bg]_(fr|to)|tap|shift|ang(min|max)|model|ncost|pc[12]|qc[12]m..|loss[01]"
)
_LIMIT = re.compile(r"[pq]m(in|ax)[ft]?|rate_[abc]")
"""The fields that may also be infinite, which PowerModels writes as null."""


def powerio_fields(data: Any, text: str) -> dict[str, Any]:
    """Read a JSON case through powerio. `data` is the decoded `text`."""
    if not (isinstance(data, dict) and "baseMVA" in data and isinstance(data.get("bus"), dict)):
        return _converted(text)  # not PowerModels; powerio says whether it knows the layout
    _check(data)
    moved = _move_line_shunts(data)
    left_out = _left_out(data)
    fields = _converted(json.dumps(data))
    if moved:
        fields["notices"].append("Conductances and unequal shunts of branches are at their buses.")
    fields["notices"] += [f"The case's {what} are not modelled." for what in left_out]
    fields["left_out"] = left_out or fields["left_out"]
    return fields | {"coordinates": _coordinates(data, fields["bus"][:, 0].tolist())}


def _converted(text: str) -> dict[str, Any]:
    try:
        import powerio
    except ImportError:
        raise CaseError("Reading this layout of JSON needs powerio: pip install powerio") from None
    try:
        module = powerio.parse(text.encode(errors="replace"), name="case.json")  # opens no file
        if not isinstance(module.value, powerio.BalancedNetwork):
            raise CaseError("It does not hold one balanced network.")
        converted = powerio.emit(module, "matpower")
    except powerio.PowerIOError as error:
        raise CaseError(
            "It is not a case as MATPOWER, pandapower or PowerModels writes it, and "
            f"powerio cannot read it: {' '.join(str(error).split()):.300}"
        ) from None
    diagnostics = (*module.diagnostics, *converted.diagnostics)
    warnings = [f"powerio: {message}" for message in dict.fromkeys(d.message for d in diagnostics)]
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"powerio: {more} more warnings."]
    lost = any(str(entry.code).endswith(_LOSSES) for entry in diagnostics)
    fields: Any = run(converted.text or "")["mpc"]
    return {**fields, "notices": warnings, "left_out": ["what powerio dropped"] if lost else []}


def _check(data: dict[str, Any]) -> None:
    for table, required in _REQUIRED.items():
        records = data.get(table, {})
        if not isinstance(records, dict) or not all(isinstance(r, dict) for r in records.values()):
            raise CaseError(f"Table {table} must map each index to a record.")
        for index, record in records.items():
            if (key := _faulty_key(record, required)) is not None:
                found = f"{json.dumps(record[key]):.40}" if key in record else "missing"
                raise CaseError(f"Table {table}, record {index!r:.20}: {key} is {found}.")
            record |= {k: None for k, v in record.items() if v in (math.inf, -math.inf)}


def _move_line_shunts(data: dict[str, Any]) -> bool:
    """Move unequal shunts and conductances of branches to their buses. Say whether any moved."""
    unit = 1 if data.get("per_unit", True) or not _is_finite(data["baseMVA"]) else data["baseMVA"]
    shunts = data.setdefault("shunt", {})
    free = (index for index in itertools.count(1) if str(index) not in shunts)
    moved = False
    for branch in data.get("branch", {}).values():
        g_fr, b_fr, g_to, b_to = (branch.get(key, 0) for key in ("g_fr", "b_fr", "g_to", "b_to"))
        if not (g_fr or g_to or b_fr != b_to):
            continue
        moved, turns = True, max(branch.get("tap") or 1, 1e-6) ** 2
        ends = (branch["f_bus"], g_fr / turns, b_fr / turns), (branch["t_bus"], g_to, b_to)
        for (bus, g, b), index in zip(ends, free, strict=False):
            shunts[str(index)] = {"index": index, "status": branch.get("br_status", 1)}
            shunts[str(index)] |= {"shunt_bus": bus, "gs": g * unit, "bs": b * unit}
        branch |= {"g_fr": 0, "b_fr": 0, "g_to": 0, "b_to": 0}
    return moved


def _left_out(data: dict[str, Any]) -> list[str]:
    found = [meaning for key, meaning in _NOT_MODELLED.items() if data.get(key)]
    if any(branch.get("c_rating_a") for branch in data.get("branch", {}).values()):
        found.append("current ratings")
    return found


def _coordinates(data: dict[str, Any], numbers: list[float]) -> list[tuple[float, float]] | None:
    places = {
        bus["bus_i"]: (bus[x], bus[y])
        for bus in data["bus"].values()
        for x, y in (("lon", "lat"), ("longitude", "latitude"))
        if _is_finite(bus.get(x)) and _is_finite(bus.get(y))
    }
    return [places.get(number, (math.nan, math.nan)) for number in numbers] if places else None


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e150


def _faulty_key(record: dict[str, Any], required: tuple[str, ...]) -> str | None:
    for key in (*required, *record):
        value = record.get(key)
        if key not in record:
            fits = False
        elif key == "cost":
            fits = isinstance(value, list) and all(map(_is_finite, value))
        elif _LIMIT.fullmatch(key):
            fits = _is_finite(value) or value in (None, -math.inf if "min" in key else math.inf)
        else:
            fits = _is_finite(value) or not (key in required or _OPTIONAL.fullmatch(key))
        if not fits:
            return key
    return "cost" if record.get("ncost") and "cost" not in record else None
