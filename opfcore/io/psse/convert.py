"""A RAW file as the fields of a MATPOWER struct."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.grid import CONVERTERS, DC_LOSSES
from opfcore.io.psse.records import RawFile, RawGrid, Record, next_line, ratings_of
from opfcore.io.psse.transformers import add_transformers

_BY_POWER_FACTOR, _FIXED_POWER_FACTOR = 2, 3

# Sections that are not modelled: their meaning, lines per element, and the field that is 0 if off.
_NOT_MODELLED = {
    "VSC DC": ("VSC DC lines", 3, 1),
    "multi-terminal DC": ("multi-terminal DC lines", 1, None),
    "FACTS": ("FACTS devices", 1, 3),
    "GNE": ("user-defined (GNE) devices", 1, None),
    "induction machine": ("induction machines", 1, 2),
}


def raw_fields(raw: RawFile) -> dict[str, Any]:
    """Convert a RAW file. One marked as changes is tried too, as some programs mark all so."""
    if raw.header.number(0, "IC, the first field of a RAW file,", 0) == 0:
        return _fields(raw)
    as_changes = "IC is not 0, so the file holds changes to a case, and they are no whole case"
    try:
        fields = _fields(raw)
    except CaseError as error:
        raise CaseError(f"{raw.header.fault(as_changes)} {error}") from None
    if col.REF not in fields["bus"][:, col.BUS_TYPE] or not fields["gen"]:
        raise raw.header.fault(f"{as_changes}: it lacks a swing bus or a generator")
    fields["notices"].append(
        "IC marks the file as changes to a case, but it is read as a whole one."
    )
    return fields


def _fields(raw: RawFile) -> dict[str, Any]:
    base_mva = raw.header.number(1, "SBASE", 100)
    if base_mva < 1e-9:
        raise raw.header.fault(f"SBASE is {base_mva:g}; it must be positive")
    grid = RawGrid(base_mva, raw.notices, revision=raw.revision)
    _add_buses(raw, grid)
    _add_loads(raw, grid)
    _add_shunts(raw, grid)
    gen = [_generator(record, grid) for record in raw.records("generator")]
    _add_lines(raw, grid)
    add_transformers(raw, grid)
    _add_switching_devices(raw, grid)
    dcline = list(_dc_lines(raw, grid))
    _leave_out_the_rest(raw, grid)
    return {"gen": gen, "dcline": dcline, "coordinates": _coordinates(raw, grid), **grid.fields()}


def _add_buses(raw: RawFile, grid: RawGrid) -> None:
    old = raw.revision <= 30
    for record in raw.records("bus"):
        number, area = record.number, 6 if old else 4
        shunt = [number(4, "GL", 0), number(5, "BL", 0)] if old else [0.0, 0.0]
        vm = 8 if old else 7
        limits = [1.1, 0.9] if old else [number(9, "NVHI", 1.1), number(10, "NVLO", 0.9)]
        if old or not record.text(10):
            grid.notice("Buses without voltage limits in the file get 0.9 to 1.1 p.u.")
        row = [number(0, "the bus number"), record.choice(3, "IDE", range(1, 5)), 0, 0, *shunt]
        row += [number(area, "AREA", 1), number(vm, "VM", 1), number(vm + 1, "VA", 0)]
        row += [number(2, "BASKV", 0), number(area + 1, "ZONE", 1), *limits]
        grid.add_bus(row, record.text(1))


def _add_loads(raw: RawFile, grid: RawGrid) -> None:
    for record in raw.records("load"):
        bus, number = grid.bus(record, 0), record.number
        if not number(2, "STATUS", 1):
            continue
        power = complex(number(5, "PL", 0), number(6, "QL", 0))
        if at_constant_current := complex(number(7, "IP", 0), number(8, "IQ", 0)):
            power += at_constant_current * bus[col.VM]
            grid.leave_out(
                "the voltage dependence of constant-current loads",
                "Constant-current loads draw the power that they have at the file's voltages.",
            )
        generated, admittance = 0j, complex(number(9, "YP", 0), number(10, "YQ", 0))
        if raw.revision >= 34 and number(16, "DGENF", 0):
            generated = complex(number(14, "DGENP", 0), number(15, "DGENQ", 0))
        bus[col.PD] += power.real - generated.real
        bus[col.QD] += power.imag - generated.imag
        bus[col.GS] += admittance.real
        bus[col.BS] += admittance.imag
        parts = generated.real, generated.imag, admittance.real, admittance.imag
        grid.load_parts[bus[col.BUS_I]] += parts


def _add_shunts(raw: RawFile, grid: RawGrid) -> None:
    for record in raw.records("fixed shunt"):
        bus = grid.bus(record, 0)
        if record.number(2, "STATUS", 1):
            bus[col.GS] += record.number(3, "GL", 0)
            bus[col.BS] += record.number(4, "BL", 0)
    layouts = {29: (None, 6), 30: (None, 7), 31: (None, 7), 35: (4, 11)}
    status, initial = layouts.get(raw.revision, (3, 9))
    for record in raw.records("switched shunt"):
        bus = grid.bus(record, 0)
        if status is None or record.number(status, "STAT", 1):
            bus[col.BS] += record.number(initial, "BINIT", 0)
            grid.notice("Switched shunts are held at their initial value, BINIT.")


def _generator(record: Record, grid: RawGrid) -> list[float]:
    number = record.number
    base = 9 if grid.revision >= 35 else 8  # revision 35 adds a field before MBASE, and after PB
    wind = base + (19 if grid.revision >= 35 else 18)
    p, q_max, q_min = number(2, "PG", 0), number(4, "QT", 9999), number(5, "QB", -9999)
    if (mode := number(wind, "WMOD", 0)) in (_BY_POWER_FACTOR, _FIXED_POWER_FACTOR):
        if not 1e-6 < abs(factor := number(wind + 1, "WPF", 1)) <= 1:
            raise record.fault(f"WPF is {factor:g}, which is no power factor")
        q = p * math.sqrt(1 - factor**2) / factor
        q_max, q_min = (abs(q), -abs(q)) if mode == _BY_POWER_FACTOR else (q, q)
        grid.notice("Reactive limits that are given as a power factor are taken at the file's PG.")
    status = number(base + 6, "STAT", 1)
    if status and (number(base + 3, "RT", 0) or number(base + 4, "XT", 0)):
        grid.leave_out("step-up transformers within generator records")
    row = [grid.bus(record, 0)[col.BUS_I], p, number(3, "QG", 0), q_max, q_min]
    row += [number(6, "VS", 1), number(base, "MBASE", grid.base_mva), status]
    return [*row, number(base + 8, "PT", 9999), number(base + 9, "PB", -9999)]


def _add_lines(raw: RawFile, grid: RawGrid) -> None:
    first_rating, first_shunt = (7, 19) if raw.revision >= 34 else (6, 9)
    for record in raw.records("branch"):
        number = record.number
        gi, bi, gj, bj = (number(first_shunt + k, "a line shunt", 0) for k in range(4))
        grid.add_branch(
            (grid.bus(record, 0), grid.bus(record, 1)),
            complex(number(3, "R", 0), number(4, "X")),
            ratings_of(record, first_rating),
            number(first_shunt + 4, "ST", 1) != 0,
            charging=number(5, "B", 0),
            shunts=(complex(gi, bi), complex(gj, bj)),
        )
    if raw.header.number(4, "NXFRAT", 0) > 0 and any(row[col.RATE_A] for row in grid.branches):
        grid.notice(
            "As in MATPOWER, ratings limit apparent power. PSS/E would show this file's lines "
            "loaded by current (NXFRAT), which is the same at 1 p.u."
        )


def _add_switching_devices(raw: RawFile, grid: RawGrid) -> None:
    for record in raw.records("switching device"):
        grid.add_branch(
            (grid.bus(record, 0), grid.bus(record, 1)),
            1j * record.number(3, "X", 1e-4),
            ratings_of(record, 4),
            record.number(16, "STAT", 1) != 0,
        )


def _dc_lines(raw: RawFile, grid: RawGrid) -> Iterator[list[float]]:
    records = raw.records("two-terminal DC")
    for first in records:
        ends = [grid.bus(next_line(records, first, "DC line"), 0)[col.BUS_I] for _ in range(2)]
        mode, power = first.number(1, "MDC", 0), abs(first.number(3, "SETVL", 0))
        if mode == 2:  # set in A, at a voltage in kV
            power *= first.number(4, "VSCHD", 0) / 1000
        notice = (
            "If switched on, a DC line carries from 0 to its scheduled power, with no losses and "
            "no reactive power."
        )
        grid.notice(notice)
        if mode != 0:
            grid.leave_out(CONVERTERS, notice)
            grid.leave_out(DC_LOSSES, notice)
        yield [*ends, mode != 0, power, power, 0, 0, 1, 1, 0, power, 0, 0, 0, 0, 0, 0]


def _leave_out_the_rest(raw: RawFile, grid: RawGrid) -> None:
    for section, (meaning, lines, status) in _NOT_MODELLED.items():
        firsts = list(raw.records(section))[::lines]
        if any(status is None or first.text(status) != "0" for first in firsts):
            grid.leave_out(meaning)


def _coordinates(raw: RawFile, grid: RawGrid) -> Floats | None:
    """Read the buses' places. Each substation is followed by its nodes, switches and terminals."""
    places, records = {}, raw.records("substation")
    for station in records:
        if station.text(0) == "0":
            break
        nodes, switches, _ = (_until_zero(records) for _ in range(3))
        place = station.number(3, "LONG", 0), station.number(2, "LATI", 0)
        if any(place):
            places.update({node.number(2, "the bus number"): place for node in nodes})
        if any(switch.text(5) == "0" for switch in switches):
            grid.leave_out("open switches inside substations")
    unknown = math.nan, math.nan
    return np.array([places.get(bus[col.BUS_I], unknown) for bus in grid.buses]) if places else None


def _until_zero(records: Iterator[Record]) -> list[Record]:
    found = []
    while (record := next(records, None)) and record.text(0) != "0":
        found.append(record)
    return found
