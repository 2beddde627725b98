"""From the fields of a MATPOWER struct, however they were read, to a `Case`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.limits import check_nesting
from opfcore.io.text import printable

_FEWEST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 4, "dcline": 17, "dclinecost": 4}
_FEWEST_COLUMNS["areas"] = 1
ATTACHED = {
    "coordinates": ("bus", 2),
    "current_scale": ("branch", 2),
    "branch_shunts": ("branch", 4),
    "load_parts": ("bus", 4),
}
"""Our own tables: the table whose rows each follows, and its number of columns."""
LABELS = {"gentype": "gen", "genfuel": "gen", "gen_name": "gen", "branch_name": "branch"}
LABELS |= {"gen_set_mw": "gen"}
LABELS |= {f"{table}_source": table for table in ("bus", "gen", "branch", "dcline")}
_GEN_COLUMNS, _BRANCH_COLUMNS = col.APF + 1, col.ANGMAX + 1
_READ_AS_VERSION_1 = (
    "As in MATPOWER, the case is read as version 1, which has no angle limits or capability "
    "curves. Set its version to '2' to use those columns."
)

# Fields that change the OPF in MATPOWER, one of its extensions, PowerModels or pandapower.
_NOT_MODELLED = {
    "user-defined constraints": ("A", "user_constraints"),
    "user-defined costs": ("N", "Cw", "H"),
    "callback functions": ("userfcn",),
    "reserve requirements": ("reserves",),
    "interface flow limits": ("if",),
    "soft limits": ("softlims",),
    "three-phase elements": ("bus3p", "buslink"),
    "DC grids": ("dcbus", "busdc", "bus_dc", "dcconv", "convdc", "vsc"),
    "storage units": ("storage",),
    "switches": ("switch",),
    "candidate branches": ("ne_branch",),
    "current limits": ("branch_currents",),
    "FACTS devices": ("svc", "tcsc", "ssc"),
    "branch conductances": ("branch_g",),
    "asymmetric branches": ("branch_r_asym", "branch_x_asym", "branch_g_asym", "branch_b_asym"),
}
NOT_MODELLED_FIELDS = tuple(key for keys in _NOT_MODELLED.values() for key in keys)


def case_from_fields(fields: Mapping[str, Any], name: str) -> Case:
    notices = tuple(fields.get("notices", ()))
    missing = [key for key in ("baseMVA", "bus", "gen", "branch") if fields.get(key) is None]
    if missing:
        raise CaseError(f"This is not a MATPOWER case: it does not define {', '.join(missing)}.")
    base_mva = _numbers("baseMVA", fields["baseMVA"])
    if base_mva.size != 1:
        raise CaseError("baseMVA must be one number.")
    bus, gen, branch = (_table(key, fields[key]) for key in ("bus", "gen", "branch"))
    left_out = tuple(printable(text[:200]) for text in _texts(fields.get("left_out"))[:50])
    if _version(fields, gen) == "1":
        if _has_version_2_limits(gen, branch):
            notices += (_READ_AS_VERSION_1,)
            left_out += ("angle limits and capability curves",)
        gen, branch = _from_version_1(gen, branch)
    names = _texts(fields.get("bus_name"))
    if len(names) not in (0, len(bus)):
        notices += (f"The bus names are left out: there are {len(names)} for {len(bus)} buses.",)
    if np.nan_to_num(branch[:, len(col.HEADINGS["branch"]) :]).any():
        notices += ("The branch columns after the 21st are not MATPOWER's, and are not modelled.",)
        left_out += ("branch columns after the 21st",)
    unmodelled = _unmodelled(fields)
    for meaning, keys in unmodelled.items():
        notices += (f"The case's {meaning} ({', '.join(keys)}) are not modelled.",)
    dcline = _optional_table("dcline", fields.get("dcline"))
    rows = {"bus": len(bus), "gen": len(gen), "branch": len(branch)}
    rows["dcline"] = 0 if dcline is None else len(dcline)
    labels = {key: _texts(fields.get(key)) for key in LABELS}
    case = Case(
        name=name,
        base_mva=base_mva.item(),
        bus=bus,
        gen=gen,
        branch=branch,
        gencost=_optional_table("gencost", fields.get("gencost")),
        dcline=dcline,
        dclinecost=_optional_table("dclinecost", fields.get("dclinecost")),
        bus_names=names if len(names) == len(bus) else None,
        dc_lines=_has_content(fields.get("dc_lines")),
        notices=notices,
        left_out=tuple(dict.fromkeys((*left_out, *unmodelled))),
        coordinates=_if_it_fits("coordinates", fields.get("coordinates"), (len(bus), 2)),
        current_scale=fields.get("current_scale"),
        branch_shunts=fields.get("branch_shunts"),
        load_parts=fields.get("load_parts"),
        areas=_if_it_fits("areas", fields.get("areas")),
        labels={key: texts for key, texts in labels.items() if 0 < len(texts) == rows[LABELS[key]]},
    )
    return with_all_columns(case)


def fields_of(case: Case) -> dict[str, Any]:
    """Return the struct that MATPOWER's `loadcase` would give."""
    tables = {key: getattr(case, key) for key in (*_FEWEST_COLUMNS, *ATTACHED)}
    texts = {"bus_name": case.bus_names, **case.labels, "left_out": case.left_out}
    return {
        "version": "2",
        "baseMVA": np.array([[case.base_mva]], dtype=float),
        **{key: table for key, table in tables.items() if table is not None},
        **{key: np.array(each, dtype=object)[:, None] for key, each in texts.items() if each},
    }


def with_all_columns(case: Case) -> Case:
    """Return the case with read-only tables of checked shape, and optional columns filled in."""
    branch = _table("branch", case.branch)
    no_angle_limits = np.tile([-360.0, 360.0], (len(branch), 1))
    gen = _table("gen", case.gen)
    tables: dict[str, Any] = {
        "bus": _table("bus", case.bus),
        "gen": np.pad(gen, ((0, 0), (0, max(_GEN_COLUMNS - gen.shape[1], 0)))),
        "branch": np.hstack([branch, no_angle_limits[:, branch.shape[1] - col.ANGMIN :]]),
    }
    for key in ("gencost", "dcline", "dclinecost"):
        tables[key] = _optional_table(key, getattr(case, key))
    for key, (followed, columns) in ATTACHED.items():
        tables[key] = _attached(key, getattr(case, key), (len(tables[followed]), columns))
    if tables["load_parts"] is not None and not np.isfinite(tables["load_parts"]).all():
        raise CaseError("load_parts must hold finite numbers only.")
    for table in tables.values():
        if table is not None:
            table.flags.writeable = False
    return replace(case, **tables)


def _numbers(key: str, value: Any) -> Floats:
    try:
        array = np.array(_without_text(key, value))
    except ValueError:
        raise CaseError(f"The rows of {key} differ in length.") from None
    if array.dtype.kind == "c" and not array.imag.any():  # as pandapower stores its branches
        array = array.real
    if array.dtype.kind not in "biuf":
        raise CaseError(f"{key} must hold real numbers only.")
    return array.astype(float, order="C", copy=False)


def _without_text(key: str, value: Any, depth: int = 0) -> Any:
    """Refuse text in a table early: NumPy would give every cell the room of the longest."""
    if isinstance(value, list):
        check_nesting(depth)
        for item in value:
            if isinstance(item, str):
                raise CaseError(f"{key} must hold real numbers only.")
            if isinstance(item, list):
                _without_text(key, item, depth + 1)
    return value


def _table(key: str, value: Any) -> Floats:
    table, fewest = np.atleast_2d(_numbers(key, value)), _FEWEST_COLUMNS[key]
    if table.size == 0:
        return np.zeros((0, fewest))
    if table.ndim != 2:
        raise CaseError(f"{key} must be a table of rows and columns.")
    if table.shape[1] < fewest:
        raise CaseError(f"The {key} table has {table.shape[1]} columns; it needs {fewest}.")
    return table


def _optional_table(key: str, value: Any) -> Floats | None:
    table = None if value is None else _table(key, value)
    return table if table is not None and len(table) else None


def _attached(key: str, value: Any, shape: tuple[int, int]) -> Floats | None:
    table = None if value is None else np.atleast_2d(_numbers(key, value))
    if table is None or not table.size:
        return None
    if table.shape != shape:
        followed = ATTACHED[key][0]
        raise CaseError(f"{key} needs {shape[1]} columns, and one row for each row of {followed}.")
    return table


def _if_it_fits(key: str, value: Any, shape: tuple[int, int] | None = None) -> Floats | None:
    """Return a table that the OPF does not need, or None if it is faulty: it refuses no case."""
    try:
        return _optional_table(key, value) if shape is None else _attached(key, value, shape)
    except CaseError:
        return None


def _version(fields: Mapping[str, Any], gen: Floats) -> str:
    stated = fields.get("version")
    if stated is None:
        return "1" if gen.shape[1] < _GEN_COLUMNS else "2"
    version = " ".join(map(str, np.ravel(np.array(stated, dtype=object))[:2])).removesuffix(".0")
    if version not in ("1", "2"):
        raise CaseError(f"The case format version is {version[:20]!r}; only '1' and '2' are known.")
    return version


def _from_version_1(gen: Floats, branch: Floats) -> tuple[Floats, Floats]:
    """Convert version 1's tables, whose results stand where version 2 has further limits."""
    if gen.shape[1] > _GEN_COLUMNS:
        raise CaseError("The case says version 1, but its gen table has the columns of version 2.")
    prices = gen[:, 10:14] if gen.shape[1] >= 14 else gen[:, :0]
    flows = branch[:, 11:17] if branch.shape[1] >= 15 else branch[:, :0]
    return (
        np.hstack([gen[:, :10], np.zeros((len(gen), _GEN_COLUMNS - 10)), prices]),
        np.hstack([branch[:, :11], np.tile([-360.0, 360.0], (len(branch), 1)), flows]),
    )


def _has_version_2_limits(gen: Floats, branch: Floats) -> bool:
    limits = branch[:, col.ANGMIN :] if branch.shape[1] == _BRANCH_COLUMNS else branch[:, :0]
    curves = gen[:, col.PC1 : col.QC2MAX + 1] if gen.shape[1] > 14 else gen[:, :0]
    return bool(np.any((limits != 0) & (abs(limits) < 360)) or curves.any())


def _texts(value: Any) -> tuple[str, ...]:
    if isinstance(value, list):  # JSON may hold each in a list of its own
        return tuple(map(_text, value))
    return () if value is None else tuple(map(_text, np.ravel(np.array(value, dtype=object))))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    array = np.asarray(value, dtype=object)
    return str(array.item()).removesuffix(".0") if array.size == 1 and value is not None else ""


def _unmodelled(fields: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return what the case holds that is not modelled, and in which of its fields."""
    return {
        meaning: present
        for meaning, keys in _NOT_MODELLED.items()
        if (present := [key for key in keys if _has_content(fields.get(key))])
    }


def _has_content(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return bool(value.size) and (value.dtype.kind not in "biufc" or bool(value.any()))
    return bool(value) if isinstance(value, Mapping | list | tuple | bool) else value is not None
