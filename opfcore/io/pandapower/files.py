"""A network from pandapower's JSON or Excel file.

pandapower's own readers import and call whatever a file names. So the tables are decoded here,
as plain data, and no object in a file is ever built.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io.limits import check_nesting
from opfcore.io.pandapower.library import using_pandapower
from opfcore.io.sheets.files import Sheet

_DAMAGED = "The pandapower file is damaged"
_SETTINGS = ("name", "f_hz", "sn_mva", "sn_kva", "version", "format_version")
_DATA_TYPE = re.compile(r"bool|boolean|object|u?int(8|16|32|64)|Int64|float(32|64)")
_HARMLESS = re.compile(
    r"pandapower(\.\w+)* (?!function$|method$)[A-Z_a-z]\w*"
    r"|(geo)?pandas(\.\w+)* (GeoDataFrame|DataFrame|Series|\w*Index)"
    r"|numpy (array|bool_?|u?int\d*|float\d*|complex\d*)"
    r"|builtins (tuple|set|frozenset|complex)"
    r"|networkx MultiGraph|shapely\S* \w+"
)
"""The modules and classes that pandapower writes for its own data."""


def is_net_json(data: Any) -> bool:
    """Say whether JSON holds a network. Older versions wrote no wrapper that names the class."""
    if not isinstance(data, dict):
        return False
    return "_module" in data or ("ext_grid" in data and "bus" in data)


def is_net_workbook(sheets: Mapping[str, Sheet]) -> bool:
    return "parameters" in sheets and "bus" in sheets and "branch" not in sheets


def net_from_json(data: dict[str, Any]) -> Any:
    _refuse_foreign_code(data)
    with using_pandapower(_DAMAGED) as pandapower:
        content = _decoded(data.get("_object", data))
        tables = {
            key: _json_table(value)
            for key, value in content.items()
            if _is_table(value) and _is_input(key)
        }
        stated = content | content.get("parameters", {}).get("parameter", {})  # 1.4 and 1.5
        settings = {key: _unwrapped(stated[key]) for key in _SETTINGS if key in stated}
        return _net(pandapower, tables, settings)


def net_from_workbook(sheets: Mapping[str, Sheet]) -> Any:
    _refuse_foreign_code(list(sheets.values()))
    with using_pandapower(_DAMAGED) as pandapower:
        frames = {key: _sheet_table(sheet) for key, sheet in sheets.items() if _is_input(key)}
        parameters = frames.pop("parameters")
        settings = parameters["parameter"] if "parameter" in parameters else parameters.iloc[0]
        types: dict[str, dict[str, str]] = {key: {} for key in frames}
        if "dtypes" in frames:
            for key, column, kind in frames.pop("dtypes").to_numpy():
                types.get(key, {})[column] = kind
        tables = {key: _typed(frame, types[key]) for key, frame in frames.items()}
        if "pwl_cost" in tables:
            tables["pwl_cost"]["points"] = tables["pwl_cost"]["points"].map(_points)
        return _net(pandapower, tables, {k: settings[k] for k in _SETTINGS if k in settings})


def _refuse_foreign_code(value: Any, depth: int = 0) -> None:
    """Refuse a file that names foreign code. None would run, but pandapower did not write it."""
    check_nesting(depth)
    if isinstance(value, str) and ("_module" in value or "\\u" in value):
        try:
            value = json.loads(value)  # a table is JSON within JSON
        except (ValueError, RecursionError):
            return
        _refuse_foreign_code(value, depth + 1)
    elif isinstance(value, dict | list):
        if isinstance(value, dict) and "_module" in value:
            named = f"{value['_module']} {value.get('_class')}"
            if not _HARMLESS.fullmatch(named):
                raise CaseError(
                    f"It asks to import {named.replace(' ', '.')!r:.80}, and a file may not run "
                    "code. If you trust it, load it with pandapower, and give the network to "
                    "opfcore.load_case."
                )
        for item in value.values() if isinstance(value, dict) else value:
            _refuse_foreign_code(item, depth + 1)


def _is_input(key: str) -> bool:
    return not (key.startswith(("res_", "_")) or key.endswith(("std_types", "profiles")))


def _is_table(stored: Any) -> bool:
    """Say whether a value is a table: a DataFrame, or up to version 1.5, a mapping of columns."""
    if not isinstance(stored, dict) or "_class" in stored:
        return isinstance(stored, dict) and stored["_class"] == "DataFrame"
    return bool(stored) and all(
        isinstance(cells, dict) and all(index.isdigit() for index in cells)
        for cells in stored.values()
    )


def _unwrapped(value: Any) -> Any:
    """Return a setting as a number, if it is written as a NumPy object."""
    if isinstance(value, dict) and value.get("_module") == "numpy":
        return float(value["_object"])
    return value


def _json_table(stored: dict[str, Any]) -> Any:
    import pandas as pd

    if "_class" not in stored:
        return _typed(pd.DataFrame(stored, dtype=object), {})
    content = json.loads(stored["_object"])
    if stored.get("orient", "split") == "split":
        frame = pd.DataFrame(content["data"], content["index"], content["columns"], dtype=object)
    else:
        frame = pd.DataFrame(content, dtype=object)
    types = stored.get("dtype")
    return _typed(frame, types if isinstance(types, dict) else {})


def _sheet_table(sheet: Sheet) -> Any:
    import pandas as pd

    head, *rows = [row for row in sheet if any(cell is not None for cell in row)] or [[None]]
    cells = [(row + [None] * len(head))[1 : len(head)] for row in rows]
    return pd.DataFrame(cells, [row[0] for row in rows], head[1:], dtype=object)


def _typed(frame: Any, types: Mapping[str, Any]) -> Any:
    for column in frame.columns:
        kind, cells = str(types.get(column)), frame[column]
        if not _DATA_TYPE.fullmatch(kind):
            frame[column] = cells.infer_objects()
        elif kind.startswith("bool") and cells.map(lambda cell: isinstance(cell, str)).any():
            raise CaseError(f"{_DAMAGED}: the column {column!r:.40} must hold true or false.")
        elif kind[0] in "iu" and cells.isna().any():
            frame[column] = cells.astype(float)
        else:
            frame[column] = cells.astype(kind)
    return frame


def _points(text: str) -> Any:
    """Read the points of a piecewise cost from Python's text for lists or tuples."""
    return json.loads(
        re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text).replace("(", "[").replace(")", "]")
    )


def _net(pandapower: Any, tables: dict[str, Any], settings: dict[str, Any]) -> Any:
    if "bus" not in tables:
        raise CaseError(f"{_DAMAGED}: it has no bus table.")
    net = pandapower.create_empty_network(add_stdtypes=False)
    places = tables.pop("bus_geodata", None)  # up to version 2
    controllers = len(tables.pop("controller", ()))
    for key, table in tables.items():
        if "object" not in table and key not in ("line_geodata", "q_capability_characteristic"):
            net[key] = table.set_axis(_whole_numbers(table.index))
    net.update(settings)
    net["format_version"] = str(settings.get("format_version", net["version"]))
    pandapower.convert_format(net, donot_open_newer=False)
    if places is not None:
        net["bus_geodata"] = places.set_axis(_whole_numbers(places.index))
    if "object" in tables.get("characteristic", ()):
        stored = tables["characteristic"].set_axis(_whole_numbers(tables["characteristic"].index))
        net["characteristic"] = stored.assign(object=stored["object"].map(Characteristic))
    net["controller"] = net["controller"].reindex(range(controllers))
    if len(net.get("q_capability_curve_table", ())):
        from pandapower.control.util.auxiliary import create_q_capability_characteristics_object

        create_q_capability_characteristics_object(net)
    return net


def _whole_numbers(index: Any) -> Any:
    try:
        return index.astype("int64")
    except (TypeError, ValueError):  # a table of the user's own
        return index


@dataclass(frozen=True)
class Characteristic:
    """A transformer's impedance by its tap position in pandapower 2, from the points in a file.

    It stands in for the object that the file names. It is decoded only when called, since most
    curves of a network belong to its controllers.
    """

    stored: Any

    def __call__(self, position: float) -> Floats:
        from scipy.interpolate import PchipInterpolator, interp1d

        stored = _decoded(self.stored)
        kind, state = stored["_class"], _decoded(stored["_object"])
        x, y = (
            np.array(_without_wrappers(state[key]), dtype=float) for key in ("x_vals", "y_vals")
        )
        if kind == "Characteristic":
            return np.asarray(np.interp(position, x, y))
        if kind != "SplineCharacteristic":
            raise CaseError(f"A transformer's impedance follows a {kind!s:.40}, which is not read.")
        if state.get("interpolator_kind") == "Pchip":
            return np.asarray(PchipInterpolator(x, y)(position))
        options = state.get("kwargs", state)  # older versions keep them beside the points
        degree = options.get("kind", "quadratic")
        beyond = _without_wrappers(options.get("fill_value", "extrapolate"))
        beyond = tuple(beyond) if isinstance(beyond, list) else beyond
        return np.asarray(interp1d(x, y, degree, bounds_error=False, fill_value=beyond)(position))


def _decoded(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


def _without_wrappers(value: Any) -> Any:
    """Unwrap the objects as which NumPy's arrays and numbers, and tuples, are written."""
    if isinstance(value, dict):
        return _without_wrappers(value["_object"])
    return [_without_wrappers(item) for item in value] if isinstance(value, list) else value
