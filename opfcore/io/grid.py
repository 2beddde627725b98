"""MATPOWER's tables, as a reader fills them element by element."""

from dataclasses import dataclass, field

from opfcore.io import columns as col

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

    def add_bus(self, row: list[float], name: str) -> None:
        self.buses.append(row)
        self.bus_names.append(name)
        self.by_number[row[col.BUS_I]] = row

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

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def leave_out(self, what: str, notice: str = "") -> None:
        if what not in self.left_out:
            self.left_out.append(what)
            self.notice(notice or f"The case's {what} are not modelled.")
