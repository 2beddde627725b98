"""A case with a solution written into its tables, as MATPOWER's `runopf` leaves one."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.errors import OpfError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.tables import with_all_columns
from opfcore.network.build import network_of
from opfcore.network.losses import with_losses_as_costs
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.service import in_service
from opfcore.nonlinear.shadow_prices import LimitPrices
from opfcore.results import Proof, Solution
from opfcore.units import units


def solved_case(case: Case, solution: Solution | Proof) -> Case:
    """Write a feasible point into the case's tables, and drop multipliers that it lacks."""
    network, point = network_of(case), solution.state
    if point is None or not solution.feasible:
        raise OpfError("The result is not a feasible point, so it cannot be a solved case.")
    stated, case = units(case), with_all_columns(with_losses_as_costs(case))
    bus = _buses(case, network, solution)
    magnitude = dict(zip(bus[:, col.BUS_I], bus[:, col.VM], strict=True))
    gen = case.gen[:, : col.APF + 1].copy()
    for row, unit in zip(gen, solution.generators, strict=True):
        row[[col.PG, col.QG]] = unit.pg_mw, unit.qg_mvar
        if unit.in_service:
            row[col.VG] = magnitude[unit.bus]
    flows = [(b.pf_mw, b.qf_mvar, b.pt_mw, b.qt_mvar) for b in solution.branches]
    summary = (
        f"A feasible point of {case.name}: {stated.objective} {solution.cost:.10g} {stated.cost}, "
        f"largest violation {solution.max_violation:.1e} p.u."
    )
    solved = replace(
        case,
        bus=bus,
        gen=gen,
        branch=np.hstack([case.branch[:, : col.PF], np.reshape(flows, (-1, 4))]),
        dcline=_dc_lines(case, network, point),
        notices=(summary, *case.notices),
        labels={key: texts for key, texts in case.labels.items() if key != "gen_set_mw"},
    )
    prices = getattr(solution, "limit_prices", None)
    return _with_shadow_prices(solved, network, prices) if prices else solved


def _with_shadow_prices(solved: Case, network: Network, prices: LimitPrices) -> Case:
    """Append MATPOWER's MU columns, which are per p.u. of voltage, MW, MVAr, MVA and degree."""
    base, real = network.base_mva, network.generators.rows >= 0
    p, q = prices["active_power"] / base, prices["reactive_power"] / base
    ends, angle = (prices["flow"] + prices["current"]) / base, prices["angle"] * np.pi / 180
    dcline = solved.dcline
    if dcline is not None and not real.all():
        (p_from, p_to), (q_from, q_to) = np.split(p[~real], 2), np.split(q[~real], 2)
        sent = p_to - p_from  # what a DC line sends is a negative output at its from end
        columns = [-sent, sent, -q_from, q_from, -q_to, q_to]
        dcline = _appended(dcline, in_service(solved, []).dcline.rows, columns)
    p, q, voltage = p[real], q[real], prices["voltage"]
    return replace(
        solved,
        bus=_appended(solved.bus, network.buses.rows, [voltage, -voltage]),
        gen=_appended(solved.gen, network.generators.rows[real], [p, -p, q, -q]),
        branch=_appended(solved.branch, network.branches.rows, [*ends, -angle, angle]),
        dcline=dcline,
    )


def _appended(table: Floats, rows: Ints, signed: list[Floats]) -> Floats:
    """Give the table further columns, which hold the positive parts of `signed` in these rows."""
    more = np.zeros((len(table), len(signed)))
    more[rows] = np.maximum(np.transpose(signed), 0)
    return np.hstack([table, more])


def _buses(case: Case, network: Network, solution: Solution | Proof) -> Floats:
    bus, rows = case.bus[:, : col.LAM_P].copy(), network.buses.rows
    bus[rows, col.VM] = [solution.buses[row].vm for row in rows]
    bus[rows, col.VA] = [solution.buses[row].va_deg for row in rows]
    bus[rows[network.buses.references], col.BUS_TYPE] = col.REF
    if solution.buses[rows[0]].price_per_mwh is None:
        return bus
    prices = [(b.price_per_mwh or 0.0, b.price_per_mvarh or 0.0) for b in solution.buses]
    return np.hstack([bus, prices])


def _dc_lines(case: Case, network: Network, point: OperatingPoint) -> Floats | None:
    ends = network.generators.rows < 0
    if case.dcline is None or not ends.any():
        return case.dcline
    table, rows = case.dcline[:, : col.LOSS1 + 1].copy(), in_service(case, []).dcline.rows
    p_from, p_to = np.split(point.p[ends] * network.base_mva, 2)
    q_from, q_to = np.split(point.q[ends] * network.base_mva, 2)
    v_from, v_to = np.split(abs(point.voltage[network.generators.bus[ends]]), 2)
    table[rows, col.DC_PF : col.DC_VT + 1] = np.c_[-p_from, p_to, q_from, q_to, v_from, v_to]
    return table
