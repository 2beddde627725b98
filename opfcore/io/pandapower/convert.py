"""A network as the fields of a MATPOWER struct, through the converter that `runopp` uses."""

import json
from collections import defaultdict
from typing import Any

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.pandapower import library
from opfcore.io.pandapower.costs import Element, dc_lines, gencost
from opfcore.io.pandapower.matrices import our_tables
from opfcore.io.pandapower.prepare import Remarks, flags, in_service, live_slacks, prepared

_WINDINGS = ("hv", "mv", "lv")
_ROUNDING = 1e-12
"""Sums of the same loads in another order may differ by this share of the largest load."""


def net_fields(original: Any) -> dict[str, Any]:
    remarks = Remarks()
    failure = "pandapower cannot convert this network"
    with library.using_pandapower(failure), library.changes_named():
        net = prepared(original, remarks)
        ppc = _converted(net)
        units = _units(original, net)
        library.require_known_layout(original, net, ppc, units)
        wide = ppc["branch"].real.copy()
        if wide[wide[:, col.BR_STATUS] != 0][:, [library.R_ASYM, library.X_ASYM]].any():
            remarks.leave_out("the difference between the two directions of impedances")
        _tighten_joined_buses(net, ppc["bus"])
        _open_dead_branches(ppc["bus"], wide, net.sn_mva)
        at_from = wide[:, library.G] + 0j
        extra = at_from, at_from + wide[:, library.G_ASYM] + 1j * wide[:, library.B_ASYM]
        fields = our_tables(float(net.sn_mva), ppc["bus"], ppc["gen"], wide, extra)
        _note_supply(original, net, fields["bus"], remarks)
        fields["load_parts"] = _load_parts(net, fields["bus"])
        number_of = _number_buses(net, fields)
        fields |= _labels("gen", original, [(*unit, "") for unit in units])
        fields["gen_set_mw"] = _moved_set_points(original, units, fields["gen"])
        fields |= _labels("branch", original, _branches(net))
        fields["current_scale"] = _current_scale(net, len(wide))
        fields["gencost"] = gencost(original, units, remarks)
        fields |= dc_lines(original, number_of, remarks)
    fields["notices"] += remarks.notices
    return fields | {"left_out": remarks.left_out}


def _converted(net: Any) -> dict[str, Any]:
    """Convert the network, keeping the rows out of service, which `to_ppc` drops."""
    from pandapower.auxiliary import _init_runopp_options
    from pandapower.pd2ppc import _pd2ppc

    if not len(in_service(net.ext_grid)) and not flags(in_service(net.gen), "slack").any():
        raise CaseError("The network has no slack: it needs an ext_grid, or a gen with slack set.")
    _init_runopp_options(
        net,
        calculate_voltage_angles=True,
        check_connectivity=True,
        switch_rx_ratio=2,
        delta=0.0,
        init="flat",
        numba=False,
        trafo3w_losses="hv",
    )
    ppc: dict[str, Any] = _pd2ppc(net)[0]
    return ppc


def _rows_of(net: Any, buses: Any) -> Ints:
    """Return these buses' rows in the converter's table. Buses joined by switches share one."""
    return np.asarray(net._pd2ppc_lookups["bus"][np.asarray(buses, dtype=int)])


def _tighten_joined_buses(net: Any, bus: Floats) -> None:
    """Give joined buses the tightest of their voltage limits. The converter keeps any one's."""
    rows = _rows_of(net, net.bus.index)
    free = bus[rows, col.VMIN] < bus[rows, col.VMAX]
    np.maximum.at(bus[:, col.VMIN], rows[free], net.bus.min_vm_pu.to_numpy()[free])
    np.minimum.at(bus[:, col.VMAX], rows[free], net.bus.max_vm_pu.to_numpy()[free])


def _open_dead_branches(bus: Floats, branch: Floats, base_mva: float) -> None:
    """Open the branches at a bus without supply, and turn those with joined ends into shunts."""
    ends = branch[:, :2].astype(int)
    branch[(bus[ends, col.BUS_TYPE] == col.NONE).any(axis=1), col.BR_STATUS] = 0
    for k in np.flatnonzero((ends[:, 0] == ends[:, 1]) & (branch[:, col.BR_STATUS] != 0)):
        row = branch[k]
        tap = (row[col.TAP] or 1) * np.exp(1j * np.radians(row[col.SHIFT]))
        series = abs(1 / tap - 1) ** 2 / complex(row[col.BR_R], row[col.BR_X])
        shunt = series + complex(row[library.G], row[col.BR_B]) * (1 + abs(tap) ** -2) / 2
        bus[ends[k, 0], [col.GS, col.BS]] += np.array([shunt.real, shunt.imag]) * base_mva
        row[col.BR_STATUS] = 0


def _note_supply(original: Any, net: Any, bus: Floats, remarks: Remarks) -> None:
    def kinds(table: Any) -> Any:
        attached = in_service(table)
        on_live_bus = attached.bus.isin(in_service(original.bus).index)
        return bus[_rows_of(net, attached.bus[on_live_bus]), col.BUS_TYPE]

    if any((kinds(original[key]) == col.NONE).any() for key in ("load", "sgen", "gen", "storage")):
        remarks.leave_out("loads and generators with no path to a slack")
    if (kinds(original.ext_grid) == col.PV).any():
        remarks.notices.append("As in runopp, only one slack of an island has a fixed angle.")


def _load_parts(net: Any, bus: Floats) -> Floats:
    """Return `Case.load_parts`: all but loads and motors counts as fixed generation."""
    from pandapower.build_bus import _get_motor_pq

    load, motor = net.load[net._is_elements["load"]], net.motor
    drawn = np.zeros((len(bus), 2))
    scaled = load[["p_mw", "q_mvar"]].to_numpy(float) * load[["scaling"]].to_numpy(float)
    np.add.at(drawn, _rows_of(net, load.bus), scaled)
    if len(motor):
        np.add.at(drawn, _rows_of(net, motor.bus), np.array(_get_motor_pq(net), dtype=float).T)
    generated = drawn - bus[:, [col.PD, col.QD]]
    is_real = abs(generated) > _ROUNDING * abs(bus[:, [col.PD, col.QD]]).max()  # also not NaN
    return np.hstack([np.where(is_real, generated, 0.0), np.zeros_like(drawn)])


def _number_buses(net: Any, fields: dict[str, Any]) -> dict[int, float]:
    """Give each bus its index in the network as its number, and its name and place.

    Joined buses take their lowest index. The converter's added buses follow the highest.
    """
    bus, members = fields["bus"], defaultdict(list)
    indices = sorted(net.bus.index.tolist())
    for index, row in zip(indices, _rows_of(net, indices).tolist(), strict=True):
        members[row].append(index)
    added = [row for row in np.unique(fields["branch"][:, :2]).astype(int) if row not in members]
    kept = [*members, *added]  # the other rows are what is left of joined buses
    numbers = np.full(len(bus), np.nan)
    numbers[kept] = [each[0] for each in members.values()] + [
        indices[-1] + 1 + k for k in range(len(added))
    ]
    bus[:, col.BUS_I] = numbers
    for table, ends in (("gen", 1), ("branch", 2)):
        fields[table][:, :ends] = numbers[fields[table][:, :ends].astype(int)]
    fields["bus"], parts = bus[kept], fields["load_parts"][kept]
    fields["load_parts"] = parts if parts.any() else None

    groups = [*members.values(), *([] for _ in added)]
    names, places = _names(net.bus), _places(net)
    fields["bus_name"] = [next(filter(None, map(names.get, group)), "") for group in groups]
    fields["bus_source"] = [", ".join(f"bus {index}" for index in group) for group in groups]
    if not any(fields["bus_name"]):
        del fields["bus_name"]
    if places:
        unknown = np.nan, np.nan
        fields["coordinates"] = [next(filter(None, map(places.get, g)), unknown) for g in groups]
    if added or len(members) < len(indices):
        fields["notices"].append(
            f"Bus numbers are pandapower's indices. Buses joined by closed switches are one bus, "
            f"with the lowest index. Numbers above {indices[-1]} are open ends of branches, and "
            "the inner buses of three-winding transformers and extended wards."
        )
    return {index: numbers[row] for row, group in members.items() for index in group}


def _names(table: Any) -> dict[int, str]:
    named = table["name"].dropna() if "name" in table else {}
    return {index: str(name) for index, name in named.items()}


def _places(net: Any) -> dict[int, tuple[float, float]]:
    if len(old := net.get("bus_geodata", ())):
        return {index: (float(x), float(y)) for index, x, y in old[["x", "y"]].itertuples()}
    places = {}
    for index, point in net.bus.get("geo", {}).items():
        try:
            while isinstance(point, str):  # a workbook holds it as JSON within JSON
                point = json.loads(point)
            x, y = point["coordinates"][:2]
            places[index] = float(x), float(y)
        except (TypeError, ValueError, LookupError):
            continue  # this bus has no place
    return places


def _units(original: Any, net: Any) -> list[Element]:
    """Return the element behind each row of the generator table."""
    units = []
    for group in net._gen_order:
        key = group.removesuffix("_controllable")
        table = live_slacks(original) if key == "ext_grid" else original[key]
        units += [(key, index) for index in table.index[net._is_elements[group]].tolist()]
    return units


def _moved_set_points(original: Any, units: list[Element], gen: Floats) -> list[str]:
    """Keep the set points that the converter has moved into their limits, for the power flow.

    `PG` itself stays as it is, since saved proofs and journals hold its digest.
    """
    wanted = original.gen.p_mw * original.gen.get("scaling", 1.0)  # version 1 may lack the column
    texts = [
        repr(float(wanted[index])) if key == "gen" and wanted[index] != converted else ""
        for (key, index), converted in zip(units, gen[:, col.PG], strict=True)
    ]
    return texts if any(texts) else []


def _branches(net: Any) -> list[tuple[str, int, str]]:
    """Return the element behind each row of the branch table, and its winding if it has three."""
    found = []
    for key in net._pd2ppc_lookups["branch"]:
        table = net.switch[net._impedance_bb_switches] if key == "switch" else net[key]
        for side in _WINDINGS if key == "trafo3w" else ("",):
            found += [(key, index, side) for index in table.index.tolist()]
    return found


def _labels(table: str, net: Any, elements: list[tuple[str, int, str]]) -> dict[str, list[str]]:
    names = {key: _names(net[key]) for key in {key for key, _, _ in elements}}
    named = [names[key].get(index, "") for key, index, _ in elements]
    return {
        f"{table}_source": [f"{key} {index} {side}".strip() for key, index, side in elements],
        f"{table}_name": named if any(named) else [],
    }


def _current_scale(net: Any, count: int) -> Floats:
    """Return `Case.current_scale`. `runopp` limits current in per unit of the bus's voltage.

    pandapower reports loading on the element's own voltage. Where that is higher, the limit is
    lowered, so that no reported loading exceeds it.
    """
    scale, first_rows = np.ones((count, 2)), net._pd2ppc_lookups["branch"]

    def lower(key: str, block: int, end: int, bus: str, own_kv: Any) -> None:
        if key in first_rows:
            start = first_rows[key][0] + block * len(net[key])
            ratio = net.bus.vn_kv.loc[net[key][bus]].to_numpy() / own_kv.to_numpy()
            scale[start : start + len(ratio), end] = np.fmin(ratio, 1.0)

    lower("line", 0, 1, "to_bus", net.bus.vn_kv.loc[net.line.from_bus])
    for end, side in enumerate(("hv", "lv")):
        lower("trafo", 0, end, f"{side}_bus", net.trafo[f"vn_{side}_kv"])
    for block, side in enumerate(_WINDINGS):
        lower("trafo3w", block, min(block, 1), f"{side}_bus", net.trafo3w[f"vn_{side}_kv"])
    return scale
