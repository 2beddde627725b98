"""An operating point in an engineer's units, with one row for each row of the case's tables."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.network.angles import bus_angles
from opfcore.network.equations import branch_loading, equations_of
from opfcore.network.feasibility import Range, limit_ranges
from opfcore.network.kirchhoff import terms_at
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.price_parts import price_parts
from opfcore.nonlinear.shadow_prices import LimitPrices
from opfcore.settings import FEASIBILITY_TOLERANCE

BINDING_TOLERANCE = 1e-5


@dataclass(frozen=True)
class BusResult:
    id: int
    name: str
    in_service: bool
    vm: float | None = None
    va_deg: float | None = None
    price_per_mwh: float | None = None
    price_per_mvarh: float | None = None
    energy_per_mwh: float | None = None
    """This and the next two add up to `price_per_mwh`: see `nonlinear.price_parts`."""
    losses_per_mwh: float | None = None
    congestion_per_mwh: float | None = None


@dataclass(frozen=True)
class GeneratorResult:
    bus: int
    in_service: bool
    pg_mw: float = 0.0
    qg_mvar: float = 0.0


@dataclass(frozen=True)
class BranchResult:
    from_bus: int
    to_bus: int
    in_service: bool
    pf_mw: float = 0.0
    qf_mvar: float = 0.0
    pt_mw: float = 0.0
    qt_mvar: float = 0.0
    loss_mw: float = 0.0
    loading_percent: float | None = None
    """The flow in percent of the rating. None where the branch has no rating."""


@dataclass(frozen=True)
class Limit:
    """A limit that is reached or, at an infeasible point, passed."""

    kind: str
    """`voltage`, `active_power`, `reactive_power`, `flow`, `current`, `angle` or `rule`."""
    index: int
    """Position among the network's buses, generators, branches or dispatch rules."""
    element: str
    side: str
    """`min` or `max`."""
    value: float
    limit: float
    unit: str
    shadow_price: float | None = None
    """The cost saved per `unit` by which the limit is eased. None where there are no prices."""


def at_reference(network: Network, voltage: Complexes) -> Complexes:
    """Turn each island so that its reference bus has the angle that the file gives it."""
    references = network.buses.references
    turn = np.angle(network.file_point.voltage[references]) - np.angle(voltage[references])
    turned: Complexes = voltage * np.exp(1j * turn)[network.buses.island]
    return turned


def bus_results(
    case: Case, network: Network, point: OperatingPoint, prices: Complexes | None = None
) -> tuple[BusResult, ...]:
    """Return a row for each bus. `prices` are per p.u. of active (real) and reactive power."""
    names = case.bus_names or ("",) * len(case.bus)
    results = [
        BusResult(int(row[0]), name, False) for row, name in zip(case.bus, names, strict=True)
    ]
    voltage = at_reference(network, point.voltage)
    magnitude, angle = abs(voltage).tolist(), np.degrees(bus_angles(network, voltage)).tolist()
    columns: list[Floats] = []
    if prices is not None:
        prices = prices / network.base_mva
        columns = [prices.real, prices.imag, *(price_parts(network, voltage, prices.real) or ())]
    of_bus = np.reshape(columns, (len(columns), len(voltage))).T.tolist()
    for bus, row in enumerate(network.buses.rows):
        results[row] = BusResult(
            results[row].id, names[row], True, magnitude[bus], angle[bus], *of_bus[bus]
        )
    return tuple(results)


def generator_results(
    case: Case, network: Network, point: OperatingPoint
) -> tuple[GeneratorResult, ...]:
    results = [GeneratorResult(int(row[0]), False) for row in case.gen]
    outputs = ((point.p + 1j * point.q) * network.base_mva).tolist()
    for row, output in zip(network.generators.rows, outputs, strict=True):
        if row >= 0:
            results[row] = GeneratorResult(results[row].bus, True, output.real, output.imag)
    return tuple(results)


def branch_results(case: Case, network: Network, point: OperatingPoint) -> tuple[BranchResult, ...]:
    results = [BranchResult(int(row[0]), int(row[1]), False) for row in case.branch]
    equations, terms = equations_of(network), terms_at(network, point)
    in_mw = network.base_mva * terms
    from_flow, to_flow = equations.from_flow @ in_mw, equations.to_flow @ in_mw
    loadings = 100 * branch_loading(network, point.voltage, terms)
    for row, sent, received, loading in zip(
        network.branches.rows, from_flow.tolist(), to_flow.tolist(), loadings.tolist(), strict=True
    ):
        results[row] = BranchResult(
            from_bus=results[row].from_bus,
            to_bus=results[row].to_bus,
            in_service=True,
            pf_mw=sent.real,
            qf_mvar=sent.imag,
            pt_mw=received.real,
            qt_mvar=received.imag,
            loss_mw=sent.real + received.real,
            loading_percent=None if np.isnan(loading) else loading,
        )
    return tuple(results)


def aligned(values: Floats, rows: Ints, other_rows: Ints) -> Floats:
    """Move values from some `rows` of a table to `other_rows`, with NaN where there is none."""
    size = max(rows.max(initial=0), other_rows.max(initial=0)) + 1
    by_row = np.full((size, *values.shape[1:]), np.nan)
    by_row[rows] = values
    moved: Floats = by_row[other_rows]
    return moved


def element_name(network: Network, kind: str, index: int) -> str:
    """Name the element that a limit belongs to as a user knows it, with its buses."""
    ids, generators, branches = network.buses.ids, network.generators, network.branches
    if kind == "voltage":
        return f"bus {ids[index]}"
    if kind == "rule":
        return network.rules.labels[index]
    if kind in ("flow", "current", "angle"):
        ends = f"{ids[branches.from_bus[index]]}-{ids[branches.to_bus[index]]}"
        return f"{row_name(network, 'branch', branches.rows[index])} ({ends})"
    row = generators.rows[index]
    unit = row_name(network, "gen", row) if row >= 0 else "DC line end"
    return f"{unit} at bus {ids[generators.bus[index]]}"


def limit_place(network: Network, limit: Limit) -> tuple[str, int] | None:
    """Return where a limit lies on a map: at a "bus" or on a "branch", with its position."""
    if limit.kind == "rule":
        return None
    if limit.kind == "voltage":
        return "bus", limit.index
    if limit.kind in ("active_power", "reactive_power"):
        return "bus", int(network.generators.bus[limit.index])
    return "branch", limit.index


def binding_limits(
    network: Network, point: OperatingPoint, prices: LimitPrices | None = None
) -> tuple[Limit, ...]:
    """List the limits that are reached to within `BINDING_TOLERANCE`, but not fixed values."""
    return tuple(limits_beyond(network, limit_ranges(network, point), -BINDING_TOLERANCE, prices))


def violated_limits(network: Network, point: OperatingPoint) -> tuple[Limit, ...]:
    """List the limits that a point violates, the largest violation in p.u. first."""
    ranges = limit_ranges(network, point)
    found = limits_beyond(network, ranges, FEASIBILITY_TOLERANCE)
    return tuple(sorted(found, key=lambda limit: -ranges[limit.kind].excess[limit.index]))


def limits_beyond(
    network: Network, ranges: dict[str, Range], excess: float, prices: LimitPrices | None = None
) -> list[Limit]:
    """List the limits that are violated by more than `excess` p.u., which may be negative."""
    found = []
    for kind, limit in ranges.items():
        reached = (limit.excess > excess) & (limit.lower < limit.upper)
        for index in np.flatnonzero(reached | (limit.excess > BINDING_TOLERANCE)).tolist():
            found.append(limit_at(network, ranges, kind, index, prices))
    return found


def limit_at(
    network: Network,
    ranges: dict[str, Range],
    kind: str,
    index: int,
    prices: LimitPrices | None = None,
) -> Limit:
    """Describe the nearer of an element's two limits. Of a fixed value, the one with the price."""
    base, limit = network.base_mva, ranges[kind]
    scale, unit = {
        "voltage": (1.0, "p.u."),
        "active_power": (base, "MW"),
        "reactive_power": (base, "MVAr"),
        "flow": (base, "MVA"),
        "current": (base, "MVA at 1 p.u."),
        "angle": (180 / np.pi, "deg"),
        "rule": (1.0, "p.u."),
    }[kind]
    value, lower, upper = limit.value[index], limit.lower[index], limit.upper[index]
    at_upper, shadow_price = upper - value <= value - lower, None
    if prices:
        signed = float(prices[kind][..., index].sum()) / scale
        at_upper = signed > 0 if lower == upper else at_upper
        shadow_price = max(0.0, signed if at_upper else -signed)
    side, edge = ("max", upper) if at_upper else ("min", lower)
    name = element_name(network, kind, index)
    return Limit(
        kind, index, name, side, float(value * scale), float(edge * scale), unit, shadow_price
    )
