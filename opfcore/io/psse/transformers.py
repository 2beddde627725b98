"""PSS/E's transformers as branches.

Each winding is an ideal transformer at its bus, and the impedance lies between them. The
magnetizing admittance is at the first bus. Three windings meet at an added star bus.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opfcore.io import columns as col
from opfcore.io.grid import STAR_VOLTAGES
from opfcore.io.psse.records import RawFile, RawGrid, Record, next_line, ratings_of

_WINDING_OUT_AT_STATUS = (4, 2, 3)
_PHASE_CONTROL = (3, 5)

_Corrections = dict[float, list[tuple[float, complex]]]
"""By table number: factors on the impedance, at given ratios or angles."""


class _Winding(NamedTuple):
    bus: list[float]
    ratio: float
    """The turns ratio, in per unit of the bus's base voltage."""
    shift: float
    ratings: list[float]
    correction: complex


def add_transformers(raw: RawFile, grid: RawGrid) -> None:
    corrections, records = _corrections(raw), raw.records("transformer")
    three_windings = []
    for first in records:
        count = 5 if first.number(2, "K", 0) else 4
        lines = [first, *(next_line(records, first, "transformer") for _ in range(count - 1))]
        if count == 4:
            _add_two_windings(lines, grid, corrections)
        else:
            three_windings.append(lines)
    if three_windings:
        largest = max(1, *(abs(bus[col.BUS_I]) for bus in grid.buses or [[1]]))
        first_star = 10 ** len(f"{largest:.0f}") + 1
        for number, lines in enumerate(three_windings, first_star):
            _add_three_windings(lines, grid, corrections, number)
        grid.notice(
            "Each three-winding transformer is three branches to an added star bus, "
            f"numbered from {first_star}."
        )


def _add_two_windings(lines: list[Record], grid: RawGrid, corrections: _Corrections) -> None:
    first, impedances = lines[:2]
    one, two = (_winding(lines, k, grid, corrections) for k in range(2))
    # MATPOWER has one ratio. Moving the second across the impedance scales that by its square.
    impedance = _impedance(first, impedances, 0, grid) * one.correction * two.ratio**2
    grid.add_branch(
        (one.bus, two.bus),
        impedance,
        one.ratings,
        first.number(11, "STAT", 1) != 0,
        ratio=one.ratio / two.ratio,
        shift=one.shift,
        shunts=(_magnetizing(lines, grid), 0),
    )


def _add_three_windings(
    lines: list[Record], grid: RawGrid, corrections: _Corrections, number: int
) -> None:
    first, impedances = lines[:2]
    status = first.choice(11, "STAT", range(5))
    windings = [_winding(lines, k, grid, corrections) for k in range(3)]
    factors = np.array([winding.correction for winding in windings])
    between = np.array([_impedance(first, impedances, k, grid) for k in range(3)])  # 1-2, 2-3, 3-1
    if grid.revision >= 34 and first.number(21, "ZCOD", 0) == 1:
        between, factors = between * factors, np.ones(3)
    legs = (between.sum() / 2 - np.roll(between, -1)) * factors

    like = windings[0].bus
    voltage = [impedances.number(9, "VMSTAR", 1), impedances.number(10, "ANSTAR", 0)]
    star = [number, col.PQ if status else col.NONE, 0, 0, 0, 0, like[col.BUS_AREA], *voltage]
    star += [like[col.BASE_KV], like[col.ZONE], *STAR_VOLTAGES]
    grid.add_bus(star, f"{first.text(10)} star".strip())
    for k, winding in enumerate(windings):
        grid.add_branch(
            (winding.bus, star),
            complex(legs[k]),
            winding.ratings,
            status not in (0, _WINDING_OUT_AT_STATUS[k]),
            ratio=winding.ratio,
            shift=winding.shift,
            shunts=(0 if k else _magnetizing(lines, grid), 0),
        )


def _winding(lines: list[Record], k: int, grid: RawGrid, corrections: _Corrections) -> _Winding:
    record, bus = lines[2 + k], grid.bus(lines[0], k)
    name, unit = f"WINDV{k + 1}", lines[0].choice(4, "CW", range(1, 4))
    # MATPOWER's save2psse writes 0 for the default ratio.
    if unit == 2:  # in kV
        ratio = record.number(0, name, 0) / _base_kv(bus, record) or 1.0
    else:  # per unit of the bus's voltage (1) or of the winding's (3)
        ratio = (record.number(0, name, 0) or 1.0) * (_nominal(record, bus) if unit == 3 else 1)
    if not 1e-6 < ratio < 1e6:
        raise record.fault(f"{name} gives a ratio of {ratio:g}, far from any real one")
    shift = record.number(2, f"ANG{k + 1}", 0)
    control = 15 if grid.revision >= 34 else 6
    table = record.number(control + (8 if grid.revision >= 35 else 7), f"TAB{k + 1}", 0)
    correction = 1 + 0j
    if points := corrections.get(table):
        by_angle = abs(record.number(control, f"COD{k + 1}", 0)) in _PHASE_CONTROL
        places, factors = np.array(points).T
        correction = complex(np.interp(shift if by_angle else ratio, places.real, factors))
        grid.notice("Impedance correction tables are applied, at the file's ratios and angles.")
    return _Winding(bus, ratio, shift, ratings_of(record, 3), correction)


def _base_kv(bus: list[float], record: Record) -> float:
    if not bus[col.BASE_KV] > 1e-6:
        raise record.fault(f"a voltage is in kV, but bus {bus[col.BUS_I]:.15g} has no BASKV")
    return bus[col.BASE_KV]


def _nominal(winding: Record, bus: list[float]) -> float:
    """Return the winding's nominal voltage, in per unit of its bus's."""
    kv = winding.number(1, "NOMV", 0)
    return kv / _base_kv(bus, winding) if kv > 1e-6 else 1.0


def _own_mva(impedances: Record, pair: int, grid: RawGrid) -> float:
    mva = impedances.number(3 * pair + 2, "SBASE", grid.base_mva)
    if mva < 1e-9:
        raise impedances.fault(f"SBASE is {mva:g}; it must be positive")
    return mva


def _impedance(first: Record, impedances: Record, pair: int, grid: RawGrid) -> complex:
    """Return the impedance between two windings, on the system's MVA and their own voltages."""
    r, x = impedances.number(3 * pair, "R", 0), impedances.number(3 * pair + 1, "X")
    if (unit := first.choice(5, "CZ", range(1, 4))) == 1:
        return complex(r, x)
    mva = _own_mva(impedances, pair, grid)
    if unit == 3:  # the load loss in W, and |z|
        r = r / 1e6 / mva
        if abs(r) > abs(x):
            raise impedances.fault("the load loss is more than the impedance allows")
        x = math.copysign(math.sqrt(x**2 - r**2), x)
    return complex(r, x) * grid.base_mva / mva


def _magnetizing(lines: list[Record], grid: RawGrid) -> complex:
    first = lines[0]
    given = first.number(7, "MAG1", 0), first.number(8, "MAG2", 0)
    if first.choice(6, "CM", range(1, 3)) == 1 or not any(given):
        return complex(*given)
    # The no-load loss in W, and the exciting current on the first winding's own base.
    conductance = given[0] / 1e6 / grid.base_mva
    magnitude = given[1] * _own_mva(lines[1], 0, grid) / grid.base_mva
    susceptance = -math.sqrt(max(magnitude**2 - conductance**2, 0))
    return complex(conductance, susceptance) / _nominal(lines[2], grid.bus(first, 0)) ** 2


def _corrections(raw: RawFile) -> _Corrections:
    """Read the correction tables. From revision 34 they are complex, and end in zeros."""
    tables: _Corrections = {}
    records, width = raw.records("impedance correction"), 3 if raw.revision >= 34 else 2
    for first in records:
        numbers = _numbers(first)
        while width == 3 and len(numbers) % 18 == 1 and any(numbers[-2:]):
            numbers += _numbers(next_line(records, first, "correction table"))
        tables[numbers[0]] = sorted(_points(numbers[1:], width), key=lambda point: point[0])
    return tables


def _numbers(record: Record) -> list[float]:
    return [record.number(k, "a correction", 0) for k in range(len(record.fields))]


def _points(numbers: list[float], width: int) -> Iterator[tuple[float, complex]]:
    for k in range(0, len(numbers) - width + 1, width):
        if factor := complex(*numbers[k + 1 : k + width]):
            yield numbers[k], factor
