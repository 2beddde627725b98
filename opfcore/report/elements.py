"""One bus, generator or branch of a solution, in words. It is numbered as in an edit."""

import numpy as np

from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.network.build import network_of
from opfcore.report.limits import dearest_first, limit_name, shadow_price_text
from opfcore.results import Solution
from opfcore.results.elements import Limit

_TABLE_OF_LIMIT = {"voltage": "bus", "active_power": "gen", "reactive_power": "gen"}
_TABLE_OF_LIMIT |= dict.fromkeys(("flow", "current", "angle"), "branch")


def element_title(case: Case, table: str, number: int) -> str:
    row = _row(case, table, number)
    if table == "bus":
        name = case.bus_names[row] if case.bus_names else ""
        return f"Bus {number}" + f" · {name}" * bool(name)
    name = row_name(case, table, row)
    if table == "gen":
        name += f" at bus {case.gen[row, col.GEN_BUS]:.0f}"
    else:
        name += ", bus {:.0f} to {:.0f}".format(*case.branch[row, :2])
    return name[0].upper() + name[1:]


def element_readings(
    case: Case, solution: Solution, table: str, number: int
) -> list[tuple[str, str]]:
    """Return an element's results, and the shadow price of each of its limits that binds."""
    row = _row(case, table, number)
    own = [limit for limit in solution.binding if _is_of(case, limit, table, row)]
    return _results(solution, table, row) + [
        (f"{limit_name(limit).partition(' of ')[0]} binds", shadow_price_text(limit))
        for limit in dearest_first(own)
    ]


def _results(solution: Solution, table: str, row: int) -> list[tuple[str, str]]:
    if table == "bus":
        bus = solution.buses[row]
        return [("Voltage", f"{bus.vm:.4f} p.u. at {bus.va_deg:z.2f}°")]
    if table == "gen" and (unit := solution.generators[row]).in_service:
        return [("Output", f"{unit.pg_mw:z,.2f} MW, {unit.qg_mvar:z,.2f} MVAr")]
    if table == "branch" and (branch := solution.branches[row]).in_service:
        results = [("Sends", f"{branch.pf_mw:z,.2f} MW, {branch.qf_mvar:z,.2f} MVAr")]
        results.append(("Loses", f"{branch.loss_mw:z,.3f} MW"))
        if branch.loading_percent is not None:
            results.append(("Loading", f"{branch.loading_percent:.1f}%"))
        return results
    return [("Status", "out of service")]


def _row(case: Case, table: str, number: int) -> int:
    return int(np.argmax(case.bus[:, col.BUS_I] == number)) if table == "bus" else number - 1


def _is_of(case: Case, limit: Limit, table: str, row: int) -> bool:
    network = network_of(case)
    rows = {
        "bus": network.buses.rows,
        "gen": network.generators.rows,
        "branch": network.branches.rows,
    }
    return _TABLE_OF_LIMIT.get(limit.kind) == table and rows[table][limit.index] == row
