"""pandapower's cost tables and DC lines as MATPOWER's, with the signs that `runopp` uses."""

from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.pandapower.prepare import Remarks

Element = tuple[str, int]
"""A table of the network, and an index in it."""

_CONSUMERS = ("load", "storage")
_TERMS = {
    "p": ("cp2_eur_per_mw2", "cp1_eur_per_mw", "cp0_eur"),
    "q": ("cq2_eur_per_mvar2", "cq1_eur_per_mvar", "cq0_eur"),
}
_FREE = [col.POLYNOMIAL, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0]


def gencost(net: Any, units: list[Element], remarks: Remarks) -> Floats | None:
    if net.poly_cost.empty and net.pwl_cost.empty:
        return None
    rows: dict[tuple[str, Element], list[float]] = {}
    for power, element, row in (*_polynomials(net, remarks), *_piecewise(net)):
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
    terms = {
        power: table[list(names)].to_numpy(float, copy=True) for power, names in _TERMS.items()
    }
    if len(net.pwl_cost) and (terms["p"][:, 2].any() or terms["q"].any()):
        terms["p"][:, 2], terms["q"][:] = 0, 0
        remarks.leave_out("fixed and reactive polynomial costs beside piecewise ones, as in runopp")
    consumes = table.et.isin(_CONSUMERS).to_numpy()
    if any(each[consumes][:, [0, 2]].any() for each in terms.values()):
        remarks.notices.append(
            "As in runopp, the quadratic and fixed costs of loads and storage count with the "
            "opposite sign: a convex cost needs cp2_eur_per_mw2 below 0 there."
        )
    return [
        (power, (kind, int(index)), [*_FREE[: col.COST], *(-row if negated else row)])
        for power in ("pq" if terms["q"][:, :2].any() else "p")
        for kind, index, negated, row in zip(
            table.et, table.element, consumes, terms[power], strict=True
        )
    ]


def _piecewise(net: Any) -> list[tuple[str, Element, list[float]]]:
    found = []
    for cost in net.pwl_cost.itertuples():
        lower, upper, slope = np.array(cost.points, dtype=float).T
        if not np.array_equal(lower[1:], upper[:-1]):
            raise CaseError(f"Table pwl_cost, index {cost.Index}: its ranges must join.")
        slope = -slope if cost.et in _CONSUMERS else slope
        values = np.cumsum(np.r_[lower[0] * slope[0], (upper - lower) * slope])
        points = np.c_[np.r_[lower[0], upper], values].ravel().tolist()
        row = [col.PW_LINEAR, 0.0, 0.0, len(values), *points]
        found.append((cost.power_type, (cost.et, int(cost.element)), row))
    return found


def dc_lines(net: Any, number_of: dict[int, float], remarks: Remarks) -> dict[str, Any]:
    """Power flows one way: forward if `p_mw` is above 0, else backward."""
    table, costs = [], []
    priced = net.poly_cost[net.poly_cost.et == "dcline"]
    slopes = dict(zip(priced.element, priced.cp1_eur_per_mw, strict=True))
    others = priced[[*_TERMS["p"][::2], *_TERMS["q"]]].to_numpy().any()
    if others or (net.pwl_cost.et == "dcline").any():
        remarks.leave_out("costs of DC lines other than cp1_eur_per_mw")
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
