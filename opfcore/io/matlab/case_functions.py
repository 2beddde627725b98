"""MATPOWER's own functions that case files call: idx_bus and its siblings, and those on cases."""

from collections.abc import Callable
from typing import Any

import numpy as np

from opfcore.arrays import Bools, Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.limits import Budget
from opfcore.io.matlab.values import Value, copy_of, numbers, one_number, scalar, size_of

Struct = dict[str, Any]
Catalog = Callable[[str], Struct | None]
"""Returns the struct of a catalog case by its name, or None."""


def _numbered(*names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, 1)}


def _reordered(table: str, *stretches: slice) -> dict[str, int]:
    columns = list(_numbered(*col.HEADINGS[table]).items())
    return dict(column for stretch in stretches for column in columns[stretch])


# idx_gen and idx_brch return their columns in the order of version 1, with the later ones last.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ", "PV", "REF", "NONE") | _numbered(*col.HEADINGS["bus"]),
    "idx_gen": _reordered("gen", slice(10), slice(21, 25), slice(10, 21)),
    "idx_brch": _reordered("branch", slice(11), slice(13, 19), slice(11, 13), slice(19, 21)),
    "idx_cost": _numbered("PW_LINEAR", "POLYNOMIAL") | _numbered(*col.HEADINGS["gencost"], "COST"),
}


def defined_constants() -> dict[str, Value]:
    return {name: scalar(n) for names in INDEX_FUNCTIONS.values() for name, n in names.items()}


def dcline_columns() -> dict[str, Value]:
    return {name: scalar(n) for name, n in _numbered(*col.HEADINGS["dcline"]).items()}


def call_on_case(
    name: str, arguments: list[Value], budget: Budget, catalog: Catalog
) -> list[Value]:
    match name, arguments:
        case "loadcase", [source]:
            return [_loaded(source, catalog, budget)]
        case "toggle_dcline", [dict() as case, str() as word]:
            return [_toggle_dcline(case, word.lower())]
        case "scale_load", [amounts, dict() | str() as source, *rest] if len(rest) <= 2:
            return [_scale_load(amounts, _loaded(source, catalog, budget), rest)]
        case "scale_load", [amounts, *tables] if 1 <= len(tables) <= 5:
            return _scale_load_of_tables(amounts, tables, budget)
        case "loadcase" | "toggle_dcline" | "scale_load", _:
            raise CaseError(f"{name} is not supported with these arguments")
        case _, [] if catalog(name) is not None:
            return [_loaded(name, catalog, budget)]
    raise CaseError(f"{name[:63]} is neither a variable nor a supported function")


def _loaded(source: Value, catalog: Catalog, budget: Budget) -> Struct:
    """Return a copy of a struct, or of the catalog case that a text names."""
    found = catalog(source.removesuffix(".m")) if isinstance(source, str) else source
    if found is None:
        raise CaseError(
            f"{source!r:.63} is not in the catalog, and a case file cannot open another file. "
            "In MATPOWER, write it out whole with savecase"
        )
    if not isinstance(copy := copy_of(found, budget), dict):
        raise CaseError("a case or its name is needed")
    return copy


def _toggle_dcline(case: Struct, word: str) -> Value:
    if word == "status":
        return scalar(bool(one_number(case.get("dc_lines", scalar(False)))))
    if word not in ("on", "off"):
        raise CaseError("toggle_dcline takes a case and 'on', 'off' or 'status'")
    return case | {"dc_lines": scalar(word == "on")}


def _scale_load_of_tables(amounts: Value, tables: list[Value], budget: Budget) -> list[Value]:
    """Do `[bus, gen, gencost] = scale_load(load, bus, gen, zones, options, gencost)`."""
    bus, gen, zones, options, gencost = [*tables, *[np.zeros((0, 0))] * 4][:5]
    case: Any = copy_of({"bus": bus, "gen": gen, "gencost": gencost}, budget)
    return list(_scale_load(amounts, case, [zones, options]).values())


def _scale_load(amounts: Value, case: Struct, arguments: list[Value]) -> Struct:
    """Do `scale_load(load, mpc, zones, options)`, changing `case` in place."""
    zones, options = [*arguments, *[np.zeros((0, 0))] * 2][:2]
    options = options if isinstance(options, dict) else {}
    reactive = _option(options, "pq", ("PQ", "P")) == "PQ"
    which = _option(options, "which", ("BOTH", "FIXED", "DISPATCHABLE"))
    bus, gen = _table(case, "bus", col.BUS_AREA), _table(case, "gen", col.PMIN)
    wanted = numbers(amounts).ravel(order="F")
    zone = _zones(bus, zones, len(wanted))
    is_load = (gen[:, col.PMIN] < 0) & (gen[:, col.PMAX] == 0) & (gen[:, col.GEN_STATUS] > 0)
    zone_of = dict(zip(bus[:, col.BUS_I].tolist(), zone.tolist(), strict=True))
    gen_zone = np.array([zone_of.get(n, 0) for n in gen[:, col.GEN_BUS]], dtype=int) * is_load

    factors = np.r_[1.0, wanted]  # zone 0 is not scaled
    if _option(options, "scale", ("FACTOR", "QUANTITY")) == "QUANTITY":
        fixed = np.bincount(zone, bus[:, col.PD], len(factors))[1:]
        flexible = np.bincount(gen_zone, -gen[:, col.PMIN], len(factors))[1:]
        scaled = fixed * (which != "DISPATCHABLE") + flexible * (which != "FIXED")
        missing = wanted - (fixed + flexible - scaled)
        if np.any((scaled == 0) & (missing != 0)):
            raise CaseError("scale_load cannot reach the quantity in a zone that has no such load")
        factors[1:] = np.where(scaled == 0, 1.0, missing / scaled)
    if which != "DISPATCHABLE":
        bus[:, [col.PD, col.QD] if reactive else [col.PD]] *= factors[zone, None]
    if which != "FIXED":
        columns = [col.PG, col.PMIN, *([col.QG, col.QMIN, col.QMAX] if reactive else [])]
        gen[:, columns] *= factors[gen_zone, None]
        if one_number(options.get("cost", scalar(1))) and size_of(case.get("gencost", "")):
            costs = _table(case, "gencost", col.NCOST)
            for block in range(2 if reactive else 1):
                _scale_costs(costs[block * len(gen) :], factors[gen_zone], gen_zone > 0)
    return case


def _option(options: Struct, name: str, choices: tuple[str, ...]) -> str:
    given = options.get(name, choices[0])
    if isinstance(given, str):  # MATPOWER goes by the first letter, where that tells them apart
        matching = [c for c in choices if c == given or (name != "pq" and c[0] == given[:1])]
        if matching:
            return matching[0]
    raise CaseError(f"the option {name} of scale_load must be one of {', '.join(choices)}")


def _table(case: Struct, name: str, last_column: int) -> Floats:
    if name not in case:
        raise CaseError(f"scale_load needs the {name} table")
    if not size_of(case[name]):
        return np.zeros((0, last_column + 1))
    case[name] = table = numbers(case[name])
    if table.shape[1] <= last_column:
        raise CaseError(f"the {name} table has too few columns for scale_load")
    return table


def _zones(bus: Floats, given: Value, count: int) -> Any:
    default = np.ones(len(bus)) if count == 1 else bus[:, col.BUS_AREA]
    zone = numbers(given).ravel(order="F") if size_of(given) else default
    if len(zone) != len(bus) or not np.all((zone >= 0) & (zone <= count) & (zone % 1 == 0)):
        raise CaseError("scale_load needs a zone for each bus, and a value for each zone")
    return zone.astype(int)


def _scale_costs(costs: Floats, factors: Floats, scaled: Bools) -> None:
    """Scale the costs of loads in place: a load k times as large has the cost k f(p / k)."""
    for row in np.flatnonzero(scaled[: len(costs)]):
        terms = costs[row, col.COST :]
        if costs[row, col.MODEL] == col.PW_LINEAR:
            terms *= factors[row]
        else:
            power = costs[row, col.NCOST] - 1 - np.arange(len(terms))
            terms *= np.where(terms == 0, 1.0, factors[row] ** (1 - power))
