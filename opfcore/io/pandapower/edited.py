"""The edits of a case, written into the pandapower network that the case was read from.

The case's tables are compared before and after, so the order of the edits does not matter.
Angle limits have no place in a network, and are not written.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import OpfError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.io.grid import with_shunts_switched
from opfcore.io.pandapower.costs import CONSUMERS, TERMS
from opfcore.io.pandapower.prepare import flags

_ADDED = "opfcore edit"
"""The name of a load or a shunt that an edit adds."""
_UNIT_LIMITS = {
    col.PMIN: ("min_p_mw", "max_p_mw"),
    col.PMAX: ("max_p_mw", "min_p_mw"),
    col.QMIN: ("min_q_mvar", "max_q_mvar"),
    col.QMAX: ("max_q_mvar", "min_q_mvar"),
}
"""pandapower's column for a generator, and for a consumer, whose limits are mirrored."""


def element_of(source: str) -> tuple[str, int]:
    """Return the table and the index in a source such as "line 4" or "trafo3w 0 hv"."""
    key, index, *_ = source.split()
    return key, int(index)


def write_edits(pandapower: Any, net: Any, unedited: Case, edited: Case) -> None:
    _write_buses(pandapower, net, unedited, edited)
    _write_units(net, unedited, edited)
    _write_costs(pandapower, net, unedited, edited)
    for row in _changed_rows(unedited.branch, edited.branch):
        source = unedited.labels["branch_source"][row]
        _write_branch(pandapower, net, source, unedited.branch[row], edited.branch[row])


def _changed_rows(before: Floats, after: Floats) -> Iterator[int]:
    same = (before == after) | (np.isnan(before) & np.isnan(after))
    yield from np.flatnonzero(~same.all(axis=1)).tolist()


def _write_buses(pandapower: Any, net: Any, unedited: Case, edited: Case) -> None:
    switched = with_shunts_switched(unedited, replace(unedited, branch=edited.branch))
    old_demand, new_demand = demand(unedited), demand(edited)
    for row in _changed_rows(switched.bus, edited.bus):
        old, new = switched.bus[row], edited.bus[row]
        sources = unedited.labels["bus_source"][row]
        buses = [element_of(source)[1] for source in sources.split(", ") if source]
        for column, name in ((col.VMIN, "min_vm_pu"), (col.VMAX, "max_vm_pu")):
            if new[column] != old[column]:
                net.bus.loc[buses, name] = new[column]
        shunt = new[[col.GS, col.BS]] - old[[col.GS, col.BS]]
        adds_shunt = not np.allclose(shunt, 0, atol=1e-12)
        changes_demand = new_demand[row] != old_demand[row]
        if not buses and (adds_shunt or changes_demand):
            raise _no_place(f"bus {new[col.BUS_I]:.0f}", "it is no bus of the network")
        if adds_shunt:
            pandapower.create_shunt(net, buses[0], q_mvar=-shunt[1], p_mw=shunt[0], name=_ADDED)
        if changes_demand:
            _write_demand(pandapower, net, buses, old_demand[row], new_demand[row])


def _write_demand(pandapower: Any, net: Any, buses: list[int], old: complex, new: complex) -> None:
    """Scale the loads at these buses, and add a load for the rest, such as a motor's share."""
    loads = net.load[net.load.bus.isin(buses) & ~flags(net.load, "controllable")]
    weights = loads.scaling * loads.in_service
    rest = {}
    for column, before, after in (("p_mw", old.real, new.real), ("q_mvar", old.imag, new.imag)):
        factor = after / before if before else 1.0
        rest[column] = after - before - (factor - 1) * (loads[column] * weights).sum()
        net.load.loc[loads.index, column] = loads[column] * factor
    if not np.allclose(list(rest.values()), 0, atol=1e-9):
        pandapower.create_load(net, buses[0], **rest, name=_ADDED, controllable=False)


def _write_units(net: Any, unedited: Case, edited: Case) -> None:
    for row in _changed_rows(unedited.gen, edited.gen):
        old, new = unedited.gen[row], edited.gen[row]
        key, index = element_of(unedited.labels["gen_source"][row])
        if key == "xward":
            raise _no_place(f"xward {index}", "its source has no limits or status of its own")
        net[key].loc[index, "in_service"] = bool(new[col.GEN_STATUS])
        consumes = key in CONSUMERS
        for column, names in _UNIT_LIMITS.items():
            if new[column] != old[column]:
                net[key].loc[index, names[consumes]] = -new[column] if consumes else new[column]


def _write_costs(pandapower: Any, net: Any, unedited: Case, edited: Case) -> None:
    if edited.gencost is None:
        return
    for row, source in enumerate(unedited.labels["gen_source"]):
        new = edited.gencost[row]
        old = None if unedited.gencost is None else unedited.gencost[row]
        if old is not None and np.array_equal(_cost_numbers(old), _cost_numbers(new)):
            continue
        key, index = element_of(source)
        if old is not None and new[col.MODEL] == col.PW_LINEAR:  # it can only have been scaled
            factor = abs(_cost_numbers(new)[1::2]).max() / abs(_cost_numbers(old)[1::2]).max()
            for place in _cost_rows(net.pwl_cost[net.pwl_cost.power_type == "p"], key, index):
                points = net.pwl_cost.points[place]
                net.pwl_cost.at[place, "points"] = [[*ends, s * factor] for *ends, s in points]
            continue
        places = _cost_rows(net.poly_cost, key, index)
        places = places or [pandapower.create_poly_cost(net, index, key, 0.0, check=False)]
        terms = np.r_[0, 0, 0, _cost_numbers(new)][-3:]
        if key in CONSUMERS:  # with runopp's signs, unless those would change a fixed cost
            terms *= -1 if terms[0] or not terms[2] else np.array([1, -1, 1])
        net.poly_cost.loc[places[0], list(TERMS["p"])] = terms


def _cost_numbers(row: Floats) -> Floats:
    count = int(row[col.NCOST]) * (2 if row[col.MODEL] == col.PW_LINEAR else 1)
    return row[col.COST :][:count]


def _cost_rows(costs: Any, key: str, index: int) -> list[int]:
    return list(costs.index[(costs.et == key) & (costs.element == index)])


def _write_branch(pandapower: Any, net: Any, source: str, old: Floats, new: Floats) -> None:
    key, index = element_of(source)
    if new[col.BR_STATUS] != old[col.BR_STATUS]:
        _write_status(pandapower, net, source, bool(new[col.BR_STATUS]))
    if new[col.RATE_A] != old[col.RATE_A] and key in ("line", "trafo"):
        percent = 100 * new[col.RATE_A] / _rated_mva(net, key, index)
        net[key].loc[index, "max_loading_percent"] = percent or np.nan
    columns = (col.BR_R, col.BR_X, col.BR_B, col.TAP, col.SHIFT)
    changed = {column for column in columns if new[column] != old[column]}
    if key == "line" and changed <= {col.BR_R, col.BR_X, col.BR_B}:
        _write_line(net, index, new, changed)
    elif key == "trafo" and col.BR_B not in changed:
        _write_transformer(net, index, old, new)
    elif key == "impedance" and changed <= {col.BR_R, col.BR_X}:
        on_own_base = new[[col.BR_R, col.BR_X]] * net.impedance.sn_mva[index] / net.sn_mva
        net.impedance.loc[index, ["rft_pu", "xft_pu", "rtf_pu", "xtf_pu"]] = np.tile(on_own_base, 2)
    elif changed:
        names = ", ".join(col.HEADINGS["branch"][column] for column in sorted(changed))
        raise _no_place(source, f"table {key} has no column for {names}")


def _write_status(pandapower: Any, net: Any, source: str, on: bool) -> None:
    key, index = element_of(source)
    if key == "trafo3w" and not on:  # one of its windings
        bus = net.trafo3w.loc[index, f"{source.split()[-1]}_bus"]
        pandapower.create_switch(net, bus, index, "t3", closed=False, name=_ADDED)
    else:
        net[key].loc[index, "closed" if key == "switch" else "in_service"] = on


def _rated_mva(net: Any, key: str, index: int) -> float:
    branch = net[key].loc[index]
    if key == "trafo":
        return float(branch.sn_mva * branch.df * branch.parallel)
    kv = net.bus.vn_kv[branch.from_bus]
    return float(math.sqrt(3) * kv * branch.max_i_ka * branch.df * branch.parallel)


def _write_line(net: Any, index: int, new: Floats, changed: set[int]) -> None:
    line = net.line.loc[index]
    base_ohm = net.bus.vn_kv[line.from_bus] ** 2 / net.sn_mva
    ohm_per_km = base_ohm * line.parallel / line.length_km
    nf_per_km = 1e9 / (2 * math.pi * net.f_hz * base_ohm * line.parallel * line.length_km)
    for column, name, unit in (
        (col.BR_R, "r_ohm_per_km", ohm_per_km),
        (col.BR_X, "x_ohm_per_km", ohm_per_km),
        (col.BR_B, "c_nf_per_km", nf_per_km),
    ):
        if column in changed:
            net.line.loc[index, name] = new[column] * unit


def _write_transformer(net: Any, index: int, old: Floats, new: Floats) -> None:
    """Write a ratio, shift and impedance. The high side takes the ratio, to keep the ohms."""
    trafo = net.trafo
    trafo.loc[index, "vn_hv_kv"] *= new[col.TAP] / old[col.TAP]
    trafo.loc[index, "shift_degree"] += new[col.SHIFT] - old[col.SHIFT]
    before, after = (complex(row[col.BR_R], row[col.BR_X]) for row in (old, new))
    if after != before:
        vk, vkr = trafo.vk_percent[index], trafo.vkr_percent[index]
        percent = complex(vkr, math.sqrt(vk**2 - vkr**2)) + (after - before) * vk / abs(before)
        trafo.loc[index, ["vk_percent", "vkr_percent"]] = abs(percent), percent.real


def _no_place(element: str, reason: str) -> OpfError:
    return OpfError(f"The edit of {element} cannot be written into the network: {reason}.")
