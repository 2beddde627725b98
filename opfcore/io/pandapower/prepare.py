"""A copy of a network that pandapower's converter takes, and what had to be said about it."""

import copy
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from opfcore.errors import CaseError

LARGEST_INDEX = 20_000_000
UNITS = ("ext_grid", "gen", "sgen", "load", "storage")
_LIMITS = ("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar")
_NOT_MODELLED = {
    "FACTS devices": ("svc", "tcsc", "ssc"),
    "DC grids": ("vsc", "vsc_stacked", "vsc_bipolar", "bus_dc", "line_dc", "load_dc", "source_dc"),
    "asymmetric loads and generators": ("asymmetric_load", "asymmetric_sgen"),
}
_BUS_COLUMNS = ("bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus")
_ATTACHED = (*UNITS, "motor", "shunt", "ward", "xward", "switch", "dcline")
_BRANCHES = ("line", "trafo", "trafo3w", "impedance")
_NUMERIC = re.compile(
    r"\w+_(mw|mvar|mva|mwh|pu|percent|degree|kv|ka|kw|km|ohm)|tap2?_(pos|neutral|min|max)|scaling"
)


@dataclass
class Remarks:
    notices: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def leave_out(self, what: str) -> None:
        self.left_out.append(what)
        self.notices.append(f"Not modelled: {what}.")


def prepared(original: Any, remarks: Remarks) -> Any:
    _check_indices(original)
    net = copy.deepcopy(original)
    with_numbers_as_floats(net)
    _leave_out(net, remarks)
    _default_limits(net, remarks)
    _check_limits(net)
    # The converter takes this index for a position, and fails on a row out of service.
    net.ext_grid = live_slacks(net).reset_index(drop=True)
    for key in ("poly_cost", "pwl_cost", "dcline"):  # these are converted apart
        net[key] = net[key].iloc[:0]
    return net


def with_numbers_as_floats(net: Any) -> None:
    """Convert columns of numbers that hold None, on whose type `object` the converter fails."""
    for key in ("bus", *_ATTACHED, *_BRANCHES):
        table = net[key]
        for column in table.columns[table.dtypes == "object"]:
            if _NUMERIC.fullmatch(str(column)):
                with suppress(TypeError, ValueError):  # a column of the user's own may hold text
                    table[column] = table[column].where(table[column].notna(), np.nan).astype(float)


def in_service(table: Any) -> Any:
    return table[table["in_service"].astype(bool)] if "in_service" in table else table


def live_slacks(net: Any) -> Any:
    grids = in_service(net.ext_grid)
    return grids[grids.bus.isin(in_service(net.bus).index)]


def flags(table: Any, column: str, default: bool = False) -> Any:
    """Return a column of truth values, with `default` where it is absent or has gaps."""
    if column not in table:
        return np.full(len(table), default)
    return np.array(table[column].astype(object).where(table[column].notna(), default), dtype=bool)


def _check_indices(net: Any) -> None:
    """Check indices and bus numbers: the converter sizes arrays by them, and trusts them."""
    for key in ("bus", "bus_dc", *_ATTACHED, *_BRANCHES):
        table = net[key]
        fits = table.index.is_unique and ((table.index >= 0) & (table.index <= LARGEST_INDEX)).all()
        if not fits:
            raise CaseError(
                f"Table {key}: its indices must differ, and lie from 0 to {LARGEST_INDEX:,}. "
                "pandapower's create_continuous_elements_index renumbers them."
            )
        for column in table.columns.intersection(_BUS_COLUMNS):
            for index, bus in table[column][~table[column].isin(net.bus.index)].items():
                raise CaseError(f"Table {key}, index {index}: {column} {bus!r:.30} is no bus.")


def _check_limits(net: Any) -> None:
    """Refuse crossed limits now, as the later check would quote a load's with the opposite sign."""
    for key in UNITS:
        free = in_service(net[key][flags(net[key], "controllable") | (key == "ext_grid")])
        limits = free[free.bus.isin(in_service(net.bus).index)].reindex(columns=_LIMITS)
        for low, high in (_LIMITS[:2], _LIMITS[2:]):
            for index, unit in limits[limits[low] > limits[high]].iterrows():
                raise CaseError(
                    f"At {key} {index}: the limits cross: {low} {unit[low]:g} is above "
                    f"{high} {unit[high]:g}."
                )


def _leave_out(net: Any, remarks: Remarks) -> None:
    for meaning, keys in _NOT_MODELLED.items():
        present = [key for key in keys if key in net]
        if any(len(in_service(net[key])) for key in present):
            remarks.leave_out(meaning)
        for key in present:
            net[key] = net[key].iloc[:0]
    if in_service(net.load).filter(regex="^const_[zi]").fillna(0).to_numpy().any():
        remarks.leave_out("the voltage dependence of loads")
    # pandapower evaluates the old characteristics, unless the table has the column of the new.
    newer = [net[key] for key in ("trafo", "trafo3w") if "tap_dependency_table" in net[key]]
    if any(flags(table, "tap_dependent_impedance").any() for table in newer):
        remarks.leave_out("impedance characteristics of pandapower 2")
    if len(in_service(net.xward)):
        remarks.notices.append("As in runopp, the inner voltage of an extended ward is free.")
    if len(net.get("controller", ())):
        remarks.notices.append("As in runopp, controllers do not act: taps stay where they are.")


def _default_limits(net: Any, remarks: Remarks) -> None:
    gen, bus = net.gen, net.bus
    gen["controllable"] = flags(gen, "controllable", default=True)
    for column, default in (("min_vm_pu", 0.0), ("max_vm_pu", 2.0)):
        bus[column] = bus[column].astype(float).fillna(default) if column in bus else default
    if ((bus.min_vm_pu == 0) & (bus.max_vm_pu == 2)).any():
        remarks.notices.append("As in runopp, a bus without voltage limits gets 0 to 2 p.u.")
    low, high = (bus[column].loc[gen.bus].to_numpy() for column in ("min_vm_pu", "max_vm_pu"))
    gen["min_vm_pu"] = np.fmax(low, np.asarray(gen.get("min_vm_pu", np.nan), dtype=float))
    gen["max_vm_pu"] = np.fmin(high, np.asarray(gen.get("max_vm_pu", np.nan), dtype=float))
    if len(gen) and "min_p_mw" not in gen and "max_p_mw" not in gen:  # runopp refuses these
        gen["controllable"] = slack = flags(gen, "slack")
        for column in ("min_vm_pu", "max_vm_pu"):
            gen[column] = np.where(slack, gen.vm_pu, gen[column])
        gen["p_mw"] *= gen.scaling
        remarks.notices.append(
            "The gen table has no power limits, so its units keep their voltage and, unless they "
            "are a slack, their power."
        )
    unlimited = []
    for key in UNITS:
        free = flags(net[key], "controllable") | (key == "ext_grid")
        if in_service(net[key][free]).reindex(columns=_LIMITS).isna().to_numpy().any():
            unlimited.append(key)
    if unlimited:
        remarks.notices.append(f"A missing power limit means none: in {', '.join(unlimited)}.")
    net.ext_grid["controllable"] = flags(net.ext_grid, "controllable")
