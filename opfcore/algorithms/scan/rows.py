"""From a block of scenarios to its rows."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from opfcore.algorithms.scan.alone import Outcome, solve_alone
from opfcore.algorithms.scan.extras import cone_gaps, point_columns, thresholds
from opfcore.algorithms.scan.load_series import LoadSeries
from opfcore.algorithms.scan.scenarios import Outages, Scenarios
from opfcore.arrays import Bools, Complexes
from opfcore.certificates.proof import contradicts
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import admittance_demand, demand, fixed_generation
from opfcore.network.build import forget_networks, network_of
from opfcore.network.feasibility import limit_ranges
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.zero_impedance import zero_impedance_groups
from opfcore.notes import note
from opfcore.results.elements import BINDING_TOLERANCE, element_name
from opfcore.results.measures import percent_gap
from opfcore.results.scan import ScanRow
from opfcore.settings import DEFAULT_ALPHA


@dataclass(frozen=True)
class Wanted:
    """What each row is to hold, beyond its verdict and cost."""

    bound: bool = True
    cone_gaps: bool = False
    thresholds: bool = False
    alpha: float = DEFAULT_ALPHA
    points: bool = False

    @property
    def is_slow(self) -> bool:
        """Whether each row takes several relaxations of its own."""
        return self.cone_gaps or self.thresholds


def rows_of(case: Case, wanted: Wanted, block: Scenarios) -> list[ScanRow]:
    """Solve a block. The same arguments give the same rows, wherever and whenever it runs."""
    # SciPy sorts a cached matrix in place at some uses, which changes the rounding of later sums.
    forget_networks()
    cases = [block.case_at(case, scenario) for scenario in range(len(block.labels))]
    rows = [_blank(case, block, scenario, changed) for scenario, changed in enumerate(cases)]
    if isinstance(block, Outages):
        return [
            _islanded(row, case, block.cut_off(case, scenario)) or _alone(row, changed, wanted)
            for scenario, (row, changed) in enumerate(zip(rows, cases, strict=True))
        ]
    if len(cases) == 1 or not _only_constants_change(case):
        return [_alone(row, changed, wanted) for row, changed in zip(rows, cases, strict=True)]
    network = network_of(case)
    loads = np.array([_loads(changed, network) for changed in cases])
    outcomes = LoadSeries(network, loads, block.factors, cases).solve(wanted.bound)
    return list(map(_RowWriter(network, wanted).filled, rows, cases, outcomes))


def lost_rows(case: Case, block: Scenarios) -> list[ScanRow]:
    """Return the rows of a block that ended every worker that tried it."""
    blanks = (_blank(case, block, k, block.case_at(case, k)) for k in range(len(block.labels)))
    return [replace(row, reasons=(note("scenario_lost"),)) for row in blanks]


def _only_constants_change(case: Case) -> bool:
    """Say whether a change of demand leaves all of the network's matrices as they are."""
    network = network_of(case)
    outside = np.delete(demand(case), network.buses.rows)
    return not (admittance_demand(case).any() or outside.any() or zero_impedance_groups(network))


def _loads(case: Case, network: Network) -> Complexes:
    """Return what `network_of(case).buses.load` would be, without building that network."""
    bus = case.bus[network.buses.rows]
    return np.asarray((bus[:, col.PD] + 1j * bus[:, col.QD]) / case.base_mva)


def _blank(case: Case, block: Scenarios, scenario: int, changed: Case) -> ScanRow:
    """Return a row that describes its scenario, and has no verdict yet."""
    factors = block.factors
    is_short = isinstance(block, Outages) or factors is not None
    loads = demand(changed)[network_of(case).buses.rows]
    return ScanRow(
        scenario=block.labels[scenario],
        verdict="undecided",
        load_mw=float(loads.real.sum()),
        factor=None if factors is None else float(factors[scenario]),
        edits=block.edits_at(case, scenario) if is_short else None,
    )


def _islanded(row: ScanRow, case: Case, dead: Bools) -> ScanRow | None:
    """Return the row of an outage that cuts off these buses, unless they hold nothing."""
    buses = network_of(case).buses
    load, fixed = demand(case)[buses.rows[dead]], fixed_generation(case)[buses.rows[dead]]
    if not (dead.all() or load.any() or fixed.any()):
        return None
    mw, fixed_mw = float(load.real.sum()), float(fixed.real.sum())
    cause = note("cut_off", buses=tuple(buses.ids[dead].tolist()), mw=mw, fixed_mw=fixed_mw)
    return replace(row, verdict="islanded", cut_off_mw=mw, reasons=(cause,))


def _alone(row: ScanRow, case: Case, wanted: Wanted) -> ScanRow:
    return _RowWriter(network_of(case), wanted).filled(row, case, solve_alone(case, wanted.bound))


class _RowWriter:
    """Fills in rows of scenarios that have this network, apart from their loads."""

    def __init__(self, network: Network, wanted: Wanted) -> None:
        self._network, self._wanted = network, wanted
        self._element = cache(partial(element_name, network))

    def filled(self, row: ScanRow, case: Case, outcome: Outcome) -> ScanRow:
        wanted, point = self._wanted, outcome.point
        row = replace(row, verdict=outcome.verdict, bound=self._bound(outcome))
        if wanted.points:
            row = replace(row, point=point_columns(case, self._network, outcome))
        if point is None:
            return replace(row, reasons=(outcome.reason,) if outcome.reason else ())
        gap = percent_gap(outcome.cost, row.bound)
        return replace(
            row,
            cost=outcome.cost,
            gap_percent=None if gap is None else abs(gap),
            lowest_voltage=float(abs(point.voltage).min()),
            binding=self._binding(point),
            cone_gaps=cone_gaps(case, outcome.cost) if wanted.cone_gaps else None,
            thresholds=thresholds(case, wanted.alpha) if wanted.thresholds else None,
        )

    def _bound(self, outcome: Outcome) -> float | None:
        """Hold the bound against the cost of the verified point, as `beside_point` does."""
        bound, cost = outcome.bound, outcome.cost
        if not self._wanted.bound or not np.isfinite(bound):
            return None
        return None if bound > cost and contradicts(bound, cost) else float(min(bound, cost))

    def _binding(self, point: OperatingPoint) -> tuple[str, ...]:
        """Name the limits that `binding_limits` would list."""
        names = []
        for kind, limit in limit_ranges(self._network, point).items():
            at_upper = limit.upper - limit.value <= limit.value - limit.lower
            reached = (limit.excess > -BINDING_TOLERANCE) & (limit.lower < limit.upper)
            for index in np.flatnonzero(reached).tolist():
                side = "max" if at_upper[index] else "min"
                names.append(f"{side} {kind.replace('_', ' ')} of {self._element(kind, index)}")
        return tuple(names)
