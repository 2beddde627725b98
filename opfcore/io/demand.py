"""A case's demand, apart from the fixed generation and the shunts that share its columns.

MATPOWER's `PD` and `QD` are the demand less any fixed generation, such as rooftop solar. Its `GS`
and `BS` hold shunts and loads of constant admittance alike. `Case.load_parts` tells them apart,
where the file did. Powers here are in MW + j MVAr, with one for each row of `Case.bus`.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from opfcore.arrays import Complexes, Floats, Ints
from opfcore.io import columns as col
from opfcore.io.case import Case

PG_FIXED, QG_FIXED, GS_LOAD, BS_LOAD = range(4)
"""The columns of `Case.load_parts`."""


def demand(case: Case) -> Complexes:
    """Return what the loads at each bus draw at a voltage of 1 p.u."""
    return np.asarray(constant_power_demand(case) + admittance_demand(case))


def constant_power_demand(case: Case) -> Complexes:
    """Return the part of `demand` that does not depend on the voltage."""
    return np.asarray(case.bus[:, col.PD] + 1j * case.bus[:, col.QD] + fixed_generation(case))


@dataclass(frozen=True, eq=False)
class ScalableCase(Case):
    """The problem of loadability: its constant-power demand takes a factor, to be maximized."""

    @classmethod
    def of(cls, case: Case) -> "ScalableCase":
        return replace(cls(**_held(case)), gencost=None, dclinecost=None, objective="cost")

    def scaled(self, factor: float) -> Case:
        """Return the ordinary case at one value of the factor."""
        bus, more = np.array(self.bus), (factor - 1) * constant_power_demand(self)
        bus[:, [col.PD, col.QD]] += np.column_stack([more.real, more.imag])
        return replace(Case(**_held(self)), bus=bus)

    def _content(self) -> list[bytes]:
        return [*super()._content(), b"scalable", constant_power_demand(self).tobytes()]


def fixed_generation(case: Case) -> Complexes:
    """Return what the units that the OPF does not dispatch inject at each bus."""
    parts = _parts(case)
    return np.asarray(parts[:, PG_FIXED] + 1j * parts[:, QG_FIXED])


def admittance_demand(case: Case) -> Complexes:
    """Return the part of `demand` that grows with the squared voltage."""
    parts = _parts(case)
    return np.asarray(parts[:, GS_LOAD] - 1j * parts[:, BS_LOAD])


def scale_demand(
    case: Case, factor: float | Floats, reactive_factor: float | Floats | None = None
) -> Case:
    """Return the case with its demand scaled, and its fixed generation and shunts as they were.

    A factor is one number, or one for each row of `bus`. Reactive demand takes `factor` too,
    unless it has its own.
    """
    factors = np.empty((len(case.bus), 2))
    factors[:, 0], factors[:, 1] = factor, factor if reactive_factor is None else reactive_factor
    bus, parts = np.array(case.bus), _parts(case)
    loads, shunts = bus[:, col.PD : col.QD + 1], bus[:, col.GS : col.BS + 1]
    fixed, admittance = parts[:, :GS_LOAD], parts[:, GS_LOAD:]
    # Without fixed generation a load is only multiplied, so fingerprints stay as they were.
    only_load = np.where(factors == 0, 0.0, loads * factors)
    net_of_fixed = np.where(factors == 1, loads, (loads + fixed) * factors - fixed)
    loads[:] = np.where(fixed == 0, only_load, net_of_fixed)
    shunts[:] = np.where(admittance == 0, shunts, shunts + (factors - 1) * admittance)
    admittance *= factors
    return _with_tables(case, bus, parts)


def set_demand(case: Case, rows: Ints, column: int, power: float) -> Case:
    """Return the case with a constant power as the whole demand in `PD` or `QD` of these rows."""
    bus, parts = np.array(case.bus), _parts(case)
    fixed, admittance, shunt = (
        (PG_FIXED, GS_LOAD, col.GS) if column == col.PD else (QG_FIXED, BS_LOAD, col.BS)
    )
    bus[rows, column] = power - parts[rows, fixed]
    bus[rows, shunt] -= parts[rows, admittance]
    parts[rows, admittance] = 0
    return _with_tables(case, bus, parts)


def with_shunts_edited(case: Case, rows: Ints, column: int, factor: float) -> Case:
    """Return the case with the demand within `GS` or `BS` following an edit of that column."""
    parts = _parts(case)
    parts[rows, GS_LOAD if column == col.GS else BS_LOAD] *= factor
    return _with_tables(case, case.bus, parts)


def _held(case: Case) -> dict[str, Any]:
    return {each.name: getattr(case, each.name) for each in fields(Case)}


def _parts(case: Case) -> Floats:
    return np.zeros((len(case.bus), 4)) if case.load_parts is None else np.array(case.load_parts)


def _with_tables(case: Case, bus: Floats, parts: Floats) -> Case:
    kept = None if case.load_parts is None else parts
    return replace(case, bus=bus, load_parts=kept, best_known_cost=None)
