"""MATPOWER's tables, as a reader fills them element by element.

MATPOWER has no place for the shunts at the ends of branches, so they are added to the bus table.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case

SMALLEST_REACTANCE = 1e-5
STAR_VOLTAGES = (1.5, 0.5)
"""The limits of a transformer's star point, which is no real place and has no real limits."""
CONVERTERS, DC_LOSSES = "the reactive power of DC converters", "the losses of DC lines"
"""Entries of `left_out` that count only while DC lines are switched on."""


@dataclass
class Grid:
    base_mva: float
    notices: list[str]
    left_out: list[str] = field(default_factory=list)
    buses: list[list[float]] = field(default_factory=list)
    bus_names: list[str] = field(default_factory=list)
    branches: list[list[float]] = field(default_factory=list)
    branch_shunts: list[list[float]] = field(default_factory=list)
    by_number: dict[float, list[float]] = field(default_factory=dict)
    load_parts: dict[float, Floats] = field(default_factory=dict)
    """The row of `Case.load_parts` for each bus number."""

    def add_bus(self, row: list[float], name: str) -> None:
        self.buses.append(row)
        self.bus_names.append(name)
        self.by_number[row[col.BUS_I]] = row
        self.load_parts[row[col.BUS_I]] = np.zeros(4)

    def add_branch(
        self,
        ends: tuple[list[float], list[float]],
        impedance: complex,
        ratings: list[float],
        in_service: bool,
        *,
        charging: float = 0.0,
        ratio: float = 0.0,
        shift: float = 0.0,
        shunts: tuple[complex, complex] = (0, 0),
    ) -> None:
        """Add a branch. All is in per unit, but for ratings in MVA and the shift in degrees."""
        if abs(impedance) < 1e-12:
            impedance = 1j * SMALLEST_REACTANCE
            self.notice(f"Branches without impedance get a reactance of {SMALLEST_REACTANCE} p.u.")
        # A line that ends at an isolated bus is dead, and so are its shunts.
        if any(shunts) and any(bus[col.BUS_TYPE] == col.NONE for bus in ends):
            in_service = False
        numbers = [bus[col.BUS_I] for bus in ends]
        series = [impedance.real, impedance.imag, charging]
        self.branches.append([*numbers, *series, *ratings, ratio, shift, in_service, -360, 360])
        in_mw = [shunt * self.base_mva for shunt in shunts]
        self.branch_shunts.append([part for shunt in in_mw for part in (shunt.real, shunt.imag)])

    def fields(self) -> dict[str, Any]:
        """Return what has been filled in, as the fields of a MATPOWER struct."""
        bus = np.array(self.buses, dtype=float).reshape(-1, col.VMIN + 1)
        branch = np.array(self.branches, dtype=float).reshape(-1, col.ANGMAX + 1)
        shunts = np.array(self.branch_shunts, dtype=float).reshape(-1, 4)
        parts = np.array([self.load_parts[number] for number in bus[:, col.BUS_I]])
        bus[:, [col.GS, col.BS]] += shunts_by_bus(bus, branch, shunts)
        return {
            "version": "2",
            "baseMVA": self.base_mva,
            "bus": bus,
            "branch": branch,
            "bus_name": self.bus_names if any(self.bus_names) else None,
            "branch_shunts": shunts if shunts.any() else None,
            "load_parts": parts if parts.any() else None,
            "left_out": self.left_out,
            "notices": self.notices,
        }

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def leave_out(self, what: str, notice: str = "") -> None:
        if what not in self.left_out:
            self.left_out.append(what)
            self.notice(notice or f"The case's {what} are not modelled.")


def shunts_by_bus(bus: Floats, branch: Floats, shunts: Floats) -> Floats:
    """Return the GS and BS that the branches in service add to each row of `bus`."""
    row_of = {number: row for row, number in enumerate(bus[:, col.BUS_I].tolist())}
    total = np.zeros((len(bus), 2))
    for k in np.flatnonzero((branch[:, col.BR_STATUS] != 0) & shunts.any(axis=1)):
        for end, shunt in zip(branch[k, :2].tolist(), shunts[k].reshape(2, 2), strict=True):
            if end in row_of:  # an unknown bus is refused later, by its row
                total[row_of[end]] += shunt
    return total


def with_shunts_switched(before: Case, after: Case) -> Case:
    """Return `after` with the shunts of each branch that was switched added or taken away."""
    if after.branch_shunts is None:
        return after
    old, new = (shunts_by_bus(c.bus, c.branch, after.branch_shunts) for c in (before, after))
    bus = np.array(after.bus)
    bus[:, [col.GS, col.BS]] += new - old
    return replace(after, bus=bus)
