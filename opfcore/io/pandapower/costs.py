"""pandapower's cost tables and DC lines as MATPOWER's.

A load's or a storage unit's cost is a function of the power that it draws. MATPOWER's is a function
of the power that it gives, so the curve is mirrored. `runopp` negates it instead, which is the same
only for a straight line through the origin.
"""

from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.pandapower.prepare import Remarks

Element = tuple[str, int]
"""A table of the network, and an index in it."""

CONSUMERS = ("load", "storage")
TERMS = {
    "p": ("cp2_eur_per_mw2", "cp1_eur_per_mw", "cp0_eur"),
    "q": ("cq2_eur_per_mvar2", "cq1_eur_per_mvar", "cq0_eur"),
}
_FREE = [col.POLYNOMIAL, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0]
_IS_EVEN = np.array([True, False, True])
"""Marks the `TERMS` of even degree, which mirroring leaves as they are."""
_NAMED = 5


def gencost(net: Any, units: list[Element], remarks: Remarks) -> Floats | None:
    if net.poly_cost.empty and net.pwl_cost.empty:
        return None
    rows: dict[tuple[str, Element], list[float]] = {}
    for power, element, row in (*_polynomials(net, remarks), *_piecewise(net, units, remarks)):
        if (power, element) in rows:
            raise CaseError(f"{element[0]!s:.20} {element[1]} has more than one cost.")
        rows[power, element] = row
    priced, dispatched = {element for _, element in rows}, set(units)
    if any(element not in dispatched and element[0] != "dcline" for element in priced):
        remarks.notices.append(
            "As in runopp, the costs of loads, storage and static generators that are not "
            "controllable do not count, nor do those of units out of service."
        )
    powers = "pq" if any(power == "q" for power, _ in rows) else "p"
    chosen = [rows.get((power, unit), _FREE) for power in powers for unit in units]
    width = max(map(len, chosen), default=len(_FREE))
    return np.array([row + [0.0] * (width - len(row)) for row in chosen])


def _polynomials(net: Any, remarks: Remarks) -> list[tuple[str, Element, list[float]]]:
    table = net.poly_cost
    terms = {power: table[list(names)].to_numpy(float, copy=True) for power, names in TERMS.items()}
    if len(net.pwl_cost) and (terms["p"][:, 2].any() or terms["q"].any()):
        terms["p"][:, 2], terms["q"][:] = 0, 0
        remarks.leave_out("fixed and reactive polynomial costs beside piecewise ones, as in runopp")
    consumes = table.et.isin(CONSUMERS).to_numpy()
    for_runopp = consumes & ((terms["p"][:, 0] < 0) | (terms["q"][:, 0] < 0))
    if for_runopp.any():
        remarks.notices.append(
            "As in runopp, the quadratic and fixed costs of loads and storage count with the "
            "opposite sign: a convex cost needs cp2_eur_per_mw2 below 0 there."
        )
    powers = "pq" if terms["q"][:, :2].any() else "p"
    as_written = {
        power: (consumes & ~for_runopp)[:, None] & _IS_EVEN & (terms[power] != 0)
        for power in powers
    }
    if (differs := np.any([each.any(axis=1) for each in as_written.values()], axis=0)).any():
        remarks.notices.append(
            f"The quadratic and fixed costs of {_named(table[differs])} count as written. runopp "
            "negates them, so its result will differ."
        )
    found = []
    for power in powers:
        signed = np.where(consumes[:, None] & ~as_written[power], -terms[power], terms[power])
        for kind, index, row in zip(table.et, table.element, signed, strict=True):
            found.append((power, (kind, int(index)), [*_FREE[: col.COST], *row]))
    return found


def _piecewise(
    net: Any, units: list[Element], remarks: Remarks
) -> list[tuple[str, Element, list[float]]]:
    found, mirrored = [], []
    for cost in net.pwl_cost.itertuples():
        element = cost.et, int(cost.element)
        lower, upper, slope = np.array(cost.points, dtype=float).T
        if not np.array_equal(lower[1:], upper[:-1]):
            raise CaseError(f"Table pwl_cost, index {cost.Index}: its ranges must join.")
        is_bent_demand = cost.et in CONSUMERS and element in units and np.diff(slope).any()
        if is_bent_demand:
            _require_convex(element, slope)
            mirrored.append(cost.Index)
        elif cost.et in CONSUMERS:
            slope = -slope
        power = np.r_[lower[0], upper]
        values = np.cumsum(np.r_[lower[0] * slope[0], (upper - lower) * slope])
        points = np.c_[-power, values][::-1] if is_bent_demand else np.c_[power, values]
        row = [col.PW_LINEAR, 0.0, 0.0, len(values), *points.ravel().tolist()]
        found.append((cost.power_type, element, row))
    if mirrored:
        remarks.notices.append(
            f"The piecewise cost of {_named(net.pwl_cost.loc[mirrored])} is over the power drawn, "
            "as written. runopp mirrors the curve, so its result will differ."
        )
    return found


def _require_convex(element: Element, slope: Floats) -> None:
    """Refuse a cost that is not convex now, as the later check would quote mirrored slopes."""
    for k in np.flatnonzero(np.diff(slope) < 0):
        raise CaseError(
            f"At {element[0]} {element[1]}: the cost is not convex: as it draws more, its slope "
            f"falls from {slope[k]:g} to {slope[k + 1]:g}. runopp takes this cost only because it "
            "mirrors the curve."
        )


def _named(costs: Any) -> str:
    names = list(dict.fromkeys(f"{cost.et} {cost.element}" for cost in costs.itertuples()))
    return ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)


def dc_lines(net: Any, number_of: dict[int, float], remarks: Remarks) -> dict[str, Any]:
    """Convert the DC lines. Each carries power one way: forward if `p_mw` is above 0, else back."""
    table, costs = [], []
    priced = net.poly_cost[net.poly_cost.et == "dcline"]
    slopes = dict(zip(priced.element, priced.cp1_eur_per_mw, strict=True))
    others = priced[[*TERMS["p"][::2], *TERMS["q"]]].to_numpy().any()
    if others or (net.pwl_cost.et == "dcline").any():
        remarks.leave_out("costs of DC lines other than cp1_eur_per_mw")
    if ((net.dcline.p_mw <= 0) & (net.dcline.loss_percent != 0) & net.dcline.in_service).any():
        remarks.notices.append(
            "A dcline that runs backward loses its loss_percent. In runopp it gains as much, so "
            "that result will differ."
        )
    for index, line in net.dcline.iterrows():
        forward = line.p_mw > 0
        ends = ("from", "to") if forward else ("to", "from")
        kept = 1 / (1 + line.loss_percent / 100)
        reactive = [
            _limit(line.get(f"{side}_q_{end}_mvar"), unlimited)
            for end in ends
            for side, unlimited in (("min", -np.inf), ("max", np.inf))
        ]
        buses = [number_of[line[f"{end}_bus"]] for end in ends]
        point = [abs(line.p_mw), abs(line.p_mw), 0, 0, 1, 1]
        active = [line.loss_mw, _limit(line.get("max_p_mw"), np.inf)]
        losses = [line.loss_mw * kept, 1 - kept]
        table.append([*buses, bool(line.in_service), *point, *active, *reactive, *losses])
        slope = slopes.get(index, 0.0)  # on the power that enters at the from bus
        linear = [slope, 0.0] if forward else [-slope * kept, slope * losses[0]]
        costs.append([*_FREE[: col.COST + 1], *linear])
    if not table:
        return {}
    return {
        "dcline": table,
        "dclinecost": costs if slopes else None,
        "dcline_source": [f"dcline {index}" for index in net.dcline.index],
        "dc_lines": True,
    }


def _limit(value: float | None, default: float) -> float:
    return default if value is None or np.isnan(value) else value
