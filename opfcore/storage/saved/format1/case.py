"""How format 1 knew the study's case: by a digest of its tables after the edits."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.storage.saved.values import decode_array

_TABLES = ("bus", "gen", "branch", "gencost", "dcline", "dclinecost")
_EDIT = re.compile(r"(\w+)(?:@([0-9]{1,16}))?([=*])([-+.0-9eE]+)")
_COLUMNS = {
    "load": ("bus", [2, 3]),
    "pd": ("bus", [2]),
    "qd": ("bus", [3]),
    "vmax": ("bus", [11]),
    "vmin": ("bus", [12]),
    "qmax": ("gen", [3]),
    "qmin": ("gen", [4]),
    "gen_on": ("gen", [7]),
    "pmax": ("gen", [8]),
    "pmin": ("gen", [9]),
    "rating": ("branch", [5]),
    "branch_on": ("branch", [10]),
    "angle": ("branch", [11, 12]),
}
_POWERS = {"c0": 0, "c1": 1, "c2": 2}
_MODEL, _TERMS, _FIRST_TERM = 0, 3, 4
_PIECEWISE = 1


def case_in_calls(case: Mapping[str, Any], settings: Mapping[str, str]) -> str:
    """Return the text that stood for the edited case in a call, from the JSON of its fields."""
    tables = {name: decode_array(case[name]) for name in _TABLES if case[name] is not None}
    dc_lines, best_cost = case["dc_lines"], case["best_known_cost"]
    if settings.get("dc_lines") == "1" and "dcline" in tables:
        dc_lines, best_cost = True, None
    try:
        for edit in filter(None, "".join(settings.get("edits", "").split()).split(",")):
            best_cost = None
            _apply(tables, edit)
    except (ValueError, LookupError, TypeError, OverflowError):
        return "no case"  # with edits that do not fit, the pages had solved nothing
    names = None if case["bus_names"] is None else tuple(case["bus_names"])
    facts = float(case["base_mva"]), dc_lines, names, tuple(case["notices"])
    digest = hashlib.sha256(repr(facts).encode())
    for name in _TABLES:
        values = np.ascontiguousarray(tables.get(name, []), dtype=float)
        digest.update(repr(values.shape).encode() + values.tobytes())
    return f"Case({digest.hexdigest()},{best_cost})"


def _apply(tables: dict[str, Floats], edit: str) -> None:
    if (match := _EDIT.fullmatch(edit)) is None:
        raise ValueError(edit)
    quantity, element, scales, value = match[1], match[2], match[3] == "*", float(match[4])
    name, columns = _COLUMNS.get(quantity, ("gen", []))
    numbers = tables["bus"][:, 0] if name == "bus" else np.arange(1, len(tables[name]) + 1)
    rows = np.flatnonzero(numbers == int(element)) if element else np.arange(len(numbers))
    if not columns:
        costs = tables.get("gencost", np.tile([2.0, 0, 0, 2, 1, 0], (len(numbers), 1)))
        if quantity == "cost":
            tables["gencost"] = _scaled_costs(costs, rows, value)
        else:
            tables["gencost"] = _with_term(costs, rows, _POWERS[quantity], value, scales)
    elif quantity == "angle":
        tables[name][rows[:, None], columns] = [-value, value]
    elif scales and value:
        tables[name][rows[:, None], columns] *= value
    else:
        tables[name][rows[:, None], columns] = value


def _scaled_costs(costs: Floats, rows: Any, factor: float) -> Floats:
    piecewise = costs[rows, _MODEL] == _PIECEWISE
    costs[rows[piecewise], _FIRST_TERM + 1 :: 2] *= factor
    costs[rows[~piecewise], _FIRST_TERM:] *= factor
    return costs


def _with_term(costs: Floats, rows: Any, power: int, value: float, scales: bool) -> Floats:
    room = costs.shape[1] - _FIRST_TERM
    costs = np.pad(costs, ((0, 0), (0, max(power + 1 - room, 0))))
    for row in rows:
        count = range(room + 1).index(costs[row, _TERMS])
        terms = np.pad(costs[row, _FIRST_TERM:][:count], (max(power + 1 - count, 0), 0))
        terms[-1 - power] = value * (terms[-1 - power] if scales else 1.0)
        costs[row, _TERMS : _FIRST_TERM + len(terms)] = [len(terms), *terms]
    return costs
