"""Whether the voltages stored in a file balance the buses of the tables that were read from it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Ints, Sparse
from opfcore.io import columns as col

_SOLVER_TOLERANCE_MVA = 0.5
_FINEST_DECIMALS = 5


class Miss(NamedTuple):
    buses: int
    """How many buses are unbalanced by more than the rounding of the voltages explains."""
    bus: float
    mva: float
    """The worst of those, and its imbalance."""


@np.errstate(all="ignore")  # a faulty number is refused later, by its row
def stored_flow_miss(fields: Mapping[str, Any], with_generators: bool) -> Miss | None:
    """Measure the imbalance of the buses at the stored voltages. None if none can be checked.

    Most files hold the set points of generators and DC lines, not their solved output. So their
    buses are skipped, unless `with_generators` asks for their active power to be checked.
    """
    bus, base_mva = fields["bus"], fields["baseMVA"]
    row_of = {number: row for row, number in enumerate(bus[:, col.BUS_I].tolist())}

    def rows(numbers: Floats) -> Ints:
        return np.array([row_of[number] for number in numbers.ravel().tolist()], dtype=np.intp)

    branch = fields["branch"][fields["branch"][:, col.BR_STATUS] != 0]
    gen = fields["gen"][fields["gen"][:, col.GEN_STATUS] > 0]
    shunts = (bus[:, col.GS] + 1j * bus[:, col.BS]) / base_mva
    admittance = _bus_admittance(branch, rows(branch[:, 0]), rows(branch[:, 1]), shunts)
    voltage = bus[:, col.VM] * np.exp(1j * np.radians(bus[:, col.VA]))
    is_dead = (bus[:, col.BUS_TYPE] == col.NONE) | (voltage == 0)
    is_unsolved = (voltage == 1) & (bus[:, col.BUS_TYPE] != col.REF)
    stars = rows(np.array(fields["star_buses"]))
    is_unsolved[stars] = False
    if len(np.unique(np.delete(bus[:, col.VA], stars))) < 2:
        return None
    voltage[stars] = 0  # no file has the voltage of a star bus: no current leaves it
    voltage[stars] = np.nan_to_num(-(admittance @ voltage)[stars] / admittance.diagonal()[stars])

    imbalance = voltage * np.conj(admittance @ voltage) * base_mva
    imbalance += bus[:, col.PD] + 1j * bus[:, col.QD]
    skipped = is_dead | (abs(admittance) @ is_unsolved > 0)
    skipped[rows(fields["dcline"][:, :2])] = True
    sources = rows(gen[:, col.GEN_BUS])
    np.subtract.at(imbalance, sources, gen[:, col.PG])
    imbalance[sources] = imbalance[sources].real
    skipped[sources] |= not with_generators
    if skipped.all():
        return None
    rounding = _rounding(bus[:, col.VM], bus[:, col.VA]) * abs(admittance).sum(axis=1) * base_mva
    is_missed = ~skipped & ~(abs(imbalance) <= _SOLVER_TOLERANCE_MVA + rounding)
    worst = int(np.argmax(np.where(is_missed, abs(imbalance), 0)))
    return Miss(int(is_missed.sum()), bus[worst, col.BUS_I], float(abs(imbalance[worst])))


def _bus_admittance(branch: Floats, start: Ints, end: Ints, shunts: Any) -> Sparse:
    series = 1 / (branch[:, col.BR_R] + 1j * branch[:, col.BR_X])
    ratio = np.where(branch[:, col.TAP] == 0, 1.0, branch[:, col.TAP])
    tap = ratio * np.exp(1j * np.radians(branch[:, col.SHIFT]))
    own, buses = series + 0.5j * branch[:, col.BR_B], np.arange(len(shunts))
    entries = np.r_[own / ratio**2, -series / np.conj(tap), -series / tap, own, shunts]
    places = np.r_[start, start, end, end, buses], np.r_[start, end, start, end, buses]
    return sparse.csr_array((entries, places), shape=(len(shunts),) * 2)


def _rounding(magnitudes: Floats, degrees: Floats) -> float:
    """Return the error in p.u. that a voltage may have from the last digits that the file gives."""

    def last_digit(values: Floats) -> float:
        exact = (k for k in range(2, _FINEST_DECIMALS) if np.allclose(values, values.round(k), 0))
        return 10.0 ** -next(exact, _FINEST_DECIMALS)

    return last_digit(magnitudes) + float(np.radians(last_digit(degrees)))
