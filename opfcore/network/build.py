"""From a case's tables to the network they mean in MATPOWER."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.errors import CaseError, with_notices
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import ScalableCase, constant_power_demand
from opfcore.io.tables import with_all_columns
from opfcore.network.checks import Table
from opfcore.network.costs import cost_of
from opfcore.network.load_factor import with_load_factor
from opfcore.network.model import Branches, Buses, Generators, Network, OperatingPoint
from opfcore.network.rules import rules_of
from opfcore.network.service import InService, in_service, left_out_of, reference_buses

_NO_LIMIT_FROM = 1e10


@dataclass(frozen=True)
class _Content:
    """A case that equals any other that gives the same network."""

    fingerprint: str
    left_out: tuple[str, ...]
    coordinates: bytes
    labels: tuple[tuple[str, tuple[str, ...]], ...]
    case: Case = field(compare=False)


def network_of(case: Case) -> Network:
    """Return the in-service network. Cases of equal content share one object: do not change it."""
    places = b"" if case.coordinates is None else np.asarray(case.coordinates).tobytes()
    labels = tuple((key, tuple(texts)) for key, texts in case.labels.items())
    return _cached(_Content(case.fingerprint, tuple(case.left_out), places, labels, case))


def forget_networks() -> None:
    """Have `network_of` build new objects, so that all that is cached on one is built anew too."""
    _cached.cache_clear()


@lru_cache(maxsize=8)
def _cached(content: _Content) -> Network:
    try:
        with np.errstate(over="raise"):
            return _build(with_all_columns(content.case))
    except (FloatingPointError, OverflowError):
        raise CaseError("The case holds a number too large to convert to per unit.") from None


def _build(case: Case) -> Network:
    if not 0 < case.base_mva < np.inf:
        raise CaseError(f"baseMVA is {case.base_mva:g}; it must be a positive number.")
    notices = list(case.notices)
    try:
        network = _network(case, in_service(case, notices), notices)
    except CaseError as error:
        raise with_notices(error, notices) from None
    if isinstance(case, ScalableCase):
        demand = constant_power_demand(case)[network.buses.rows] / case.base_mva
        return with_load_factor(network, demand)
    return network


def _network(case: Case, on: InService, notices: list[str]) -> Network:
    return Network(
        base_mva=float(case.base_mva),
        buses=_buses(case, on, notices),
        generators=_generators(on, case.base_mva),
        branches=_branches(case, on, notices),
        cost=cost_of(case, on, notices),
        rules=rules_of(on, case.base_mva, notices),
        file_point=_file_point(on, case.base_mva),
        notices=tuple(notices),
        left_out=left_out_of(case, on),
        labels=dict(case.labels),
    )


def _buses(case: Case, on: InService, notices: list[str]) -> Buses:
    bus, island = on.bus, on.islands()
    bus.require_range(col.VMIN, col.VMAX)
    bus.refuse(bus[col.VMAX] <= 0, "VMAX is {}; it must be positive", col.VMAX)
    bus.refuse(bus[col.VMIN] >= _NO_LIMIT_FROM, "VMIN is {}, above any real voltage", col.VMIN)
    names = case.bus_names or ("",) * len(case.bus)
    return Buses(
        ids=bus[col.BUS_I].astype(np.int64),
        rows=bus.rows,
        names=tuple(names[row] for row in bus.rows),
        load=bus.complex(col.PD, col.QD) / case.base_mva,
        shunt=bus.complex(col.GS, col.BS) / case.base_mva,
        v_min=np.maximum(bus[col.VMIN], 0.0),
        v_max=np.where(bus[col.VMAX] >= _NO_LIMIT_FROM, np.inf, bus[col.VMAX]),
        island=island,
        references=reference_buses(on, island, notices),
        coordinates=None if case.coordinates is None else case.coordinates[bus.rows],
    )


def _generators(on: InService, base_mva: float) -> Generators:
    gen, dc = on.gen, on.dcline
    gen.require_range(col.PMIN, col.PMAX)
    gen.require_range(col.QMIN, col.QMAX)
    dc.require_range(col.DC_PMIN, col.DC_PMAX)
    dc.require_range(col.QMINF, col.QMAXF)
    dc.require_range(col.QMINT, col.QMAXT)

    def per_unit(*parts: Floats) -> Floats:
        return np.concatenate(parts) / base_mva

    # As in MATPOWER, a DC line's limit holds at the end that sends when the limit is reached.
    least, most = dc[col.DC_PMIN], dc[col.DC_PMAX]
    return Generators(
        rows=np.concatenate([gen.rows, np.full(2 * len(dc), -1)]),
        bus=on.source_buses(),
        p_min=per_unit(
            gen[col.PMIN], np.where(most >= 0, -most, -np.inf), np.where(least < 0, least, -np.inf)
        ),
        p_max=per_unit(
            gen[col.PMAX], np.where(least >= 0, -least, np.inf), np.where(most < 0, most, np.inf)
        ),
        q_min=per_unit(gen[col.QMIN], dc[col.QMINF], dc[col.QMINT]),
        q_max=per_unit(gen[col.QMAX], dc[col.QMAXF], dc[col.QMAXT]),
    )


def _branches(case: Case, on: InService, notices: list[str]) -> Branches:
    branch = on.branch
    branch.require_finite(col.BR_R, col.BR_X, col.BR_B, col.TAP, col.SHIFT)
    branch.require_numbers(col.RATE_A)
    branch.refuse(branch[col.F_BUS] == branch[col.T_BUS], "both ends are at bus {}", col.F_BUS)
    impedance = branch.complex(col.BR_R, col.BR_X)
    problem = "the impedance is zero; give it a small reactance, or merge buses {} and {}"
    branch.refuse(abs(impedance) < 1e-100, problem, col.F_BUS, col.T_BUS)
    rating = branch[col.RATE_A]
    branch.refuse(rating < 0, "RATE_A is {}; it must be positive, or 0 for no limit", col.RATE_A)
    ratio = np.where(branch[col.TAP] == 0, 1.0, branch[col.TAP])
    branch.refuse(abs(np.log10(abs(ratio))) > 6, "TAP is {}, far from any real ratio", col.TAP)
    angle_min, angle_max = _angle_limits(branch, notices)
    limit = np.where((rating == 0) | (rating >= _NO_LIMIT_FROM), np.inf, rating / case.base_mva)
    on_power, on_current = _limits_by_kind(case, branch, limit)
    return Branches(
        rows=branch.rows,
        from_bus=on.positions(branch[col.F_BUS]),
        to_bus=on.positions(branch[col.T_BUS]),
        admittance=np.reciprocal(impedance),
        charging=branch[col.BR_B].copy(),
        tap=ratio * np.exp(1j * np.radians(branch[col.SHIFT])),
        rating=on_power,
        angle_min=angle_min,
        angle_max=angle_max,
        shift=np.radians(branch[col.SHIFT]),
        current_limits=on_current,
        end_shunts=_end_shunts(case, branch),
    )


def _limits_by_kind(case: Case, branch: Table, limit: Floats) -> tuple[Floats, Floats | None]:
    """Sort the ratings into limits on apparent power, and limits on the current at both ends."""
    if case.current_scale is None:
        return limit, None
    scale = case.current_scale[branch.rows].T
    is_current = np.any(scale != 0, axis=0)
    faulty = is_current & ~np.all(scale > 0, axis=0)
    branch.refuse(faulty, "its current_scale must be positive at both ends, or 0 at both")
    on_current = np.where(is_current, scale, np.inf) * limit
    return np.where(is_current, np.inf, limit), on_current if (on_current < np.inf).any() else None


def _end_shunts(case: Case, branch: Table) -> Complexes | None:
    if case.branch_shunts is None:
        return None
    shunts = case.branch_shunts[branch.rows].T / case.base_mva
    branch.refuse(~np.all(np.isfinite(shunts), axis=0), "its branch_shunts hold NaN or Inf")
    return np.asarray(shunts[0::2] + 1j * shunts[1::2], dtype=np.complex128)


def _angle_limits(branch: Table, notices: list[str]) -> tuple[Floats, Floats]:
    branch.require_range(col.ANGMIN, col.ANGMAX)
    lower, upper = branch[col.ANGMIN], branch[col.ANGMAX]
    absent = (lower == 0) & (upper == 0)
    lower = np.where(absent | (lower <= -360), -np.inf, lower)
    upper = np.where(absent | (upper >= 360), np.inf, upper)
    shift = branch[col.SHIFT]
    if (wide := (upper - lower > 180) & ((lower > shift - 180) | (upper < shift + 180))).any():
        notices.append(
            "Angle limits that span more than 180 degrees are not convex, so they stay out of the "
            f"relaxation and are only checked at the solution: {branch.listing(wide)}."
        )
    return np.radians(lower), np.radians(upper)


def _file_point(on: InService, base_mva: float) -> OperatingPoint:
    def finite(*parts: Floats) -> Floats:
        values = np.concatenate(parts)
        return np.where(np.isfinite(values), values, 0.0)

    magnitude, angle = finite(on.bus[col.VM]), np.radians(finite(on.bus[col.VA]))
    dc = on.dcline
    sent = finite(dc[col.DC_PF])
    received = sent - dc[col.LOSS0] - dc[col.LOSS1] * sent
    return OperatingPoint(
        voltage=np.where(magnitude > 0, magnitude, 1.0) * np.exp(1j * angle),
        p=finite(on.gen[col.PG], -sent, received) / base_mva,
        q=finite(on.gen[col.QG], dc[col.DC_QF], dc[col.DC_QT]) / base_mva,
    )
