"""What a row holds only on request: each cone's gap and threshold of mu, and the whole point."""

import numpy as np

from opfcore.algorithms.bounds.lower_bound import beside_point, lower_bound
from opfcore.algorithms.mu.threshold import find_threshold
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation, start_point
from opfcore.algorithms.scan.alone import Outcome
from opfcore.arrays import Floats, Ints
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.network.angles import bus_angles
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.results.elements import at_reference
from opfcore.results.measures import percent_gap
from opfcore.settings import CONES, Settings

OF_BUSES = ("pd_mw", "qd_mvar", "vm", "va_deg", "price_per_mwh")
OF_GENERATORS = ("pg_mw", "qg_mvar")
_MU_RANGE = 1e-2, 1e8
"""As `threshold` searches by default."""


def cone_gaps(case: Case, cost: float) -> dict[str, float | None]:
    """Return, by cone, how far a feasible cost lies above its checked bound, in percent."""
    bounds = {cone: beside_point(lower_bound(network_of(case), cone), cost) for cone in CONES}
    gaps = {cone: percent_gap(cost, found.bound) for cone, found in bounds.items()}
    return {cone: None if gap is None else abs(gap) for cone, gap in gaps.items()}


def thresholds(case: Case, alpha: float) -> dict[str, float | None]:
    """Return, by cone, the smallest mu at which one round from a flat start is tight."""
    network = network_of(case)
    relaxation = PenalizedRelaxation(network, Settings(alpha=alpha), start_point(network, "flat"))
    return {cone: find_threshold(relaxation, cone, *_MU_RANGE, lambda _: None).mu for cone in CONES}


def point_columns(case: Case, network: Network, outcome: Outcome) -> dict[str, list[float | None]]:
    """Return a scenario's demand, and its point if it has one, by row of the case's tables."""
    loads, point, base = demand(case), outcome.point, network.base_mva
    columns = {"pd_mw": loads.real.tolist(), "qd_mvar": loads.imag.tolist()}
    if point is None:
        return columns
    voltage, buses, units = at_reference(network, point.voltage), network.buses, network.generators
    of_buses = {"vm": abs(voltage), "va_deg": np.degrees(bus_angles(network, voltage))}
    if outcome.optimum:
        of_buses["price_per_mwh"] = outcome.optimum.prices.real / base
    for name, values in of_buses.items():
        columns[name] = _by_row(values, buses.rows, len(case.bus), None)
    for name, values in zip(OF_GENERATORS, (point.p, point.q), strict=True):
        columns[name] = _by_row(base * values, units.rows, len(case.gen), 0.0)
    return columns


def _by_row(values: Floats, rows: Ints, count: int, absent: float | None) -> list[float | None]:
    of_row = dict(zip(rows.tolist(), values.tolist(), strict=True))
    return [of_row.get(row, absent) for row in range(count)]
