"""Which rows of a case are in service, and the islands they form."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opfcore.arrays import Bools, Floats, Ints
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.io.grid import CONVERTERS, DC_LOSSES
from opfcore.network.checks import Table, listing

DC_LINES = "DC lines"
"""The entry of `left_out` for DC lines that are not switched on."""
_LARGEST_BUS_NUMBER = 2.0**53


@dataclass(frozen=True, eq=False)
class InService:
    bus: Table
    gen: Table
    branch: Table
    dcline: Table
    """The DC lines in service. It is empty unless DC lines are modelled."""

    def positions(self, numbers: Floats) -> Ints:
        """Return the positions in `bus` of the buses with these numbers."""
        order = np.argsort(self.bus[col.BUS_I])
        return order[np.searchsorted(self.bus[col.BUS_I], numbers, sorter=order)]

    def source_buses(self) -> Ints:
        """Return the buses of the generators, of the DC lines' from ends, and of their to ends."""
        numbers = [self.gen[col.GEN_BUS], self.dcline[col.F_BUS], self.dcline[col.T_BUS]]
        return self.positions(np.concatenate(numbers))

    def islands(self) -> Ints:
        ends = self.positions(self.branch[col.F_BUS]), self.positions(self.branch[col.T_BUS])
        links = sparse.coo_array((np.ones(len(self.branch)), ends), shape=(len(self.bus),) * 2)
        return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)

    def at(self, kept: Bools) -> "InService":
        """Keep only these buses, and what is attached to them alone."""
        numbers = self.bus[col.BUS_I][kept]

        def attached(table: Table, ends: int) -> Table:
            return table.only(np.all(np.isin(table.values[:, :ends], numbers), axis=1))

        return InService(
            self.bus.only(kept),
            attached(self.gen, 1),
            attached(self.branch, 2),
            attached(self.dcline, 2),
        )


def in_service(case: Case, notices: list[str]) -> InService:
    bus = Table.of(case, "bus")
    _check_buses(bus)
    gen, branch = Table.of(case, "gen"), Table.of(case, "branch")
    gen.require_numbers(col.GEN_STATUS)
    branch.require_numbers(col.BR_STATUS)
    dcline = _dc_lines(case, notices)
    for table, ends in ((gen, 1), (branch, 2), (dcline, 2)):
        for end in range(ends):
            unknown = ~np.isin(table[end], bus[col.BUS_I])
            table.refuse(unknown, "bus {} is not in the bus table", end)

    isolated = bus[col.BUS_TYPE] == col.NONE
    if isolated.any():
        load = np.nansum(demand(case).real[isolated])
        notices.append(
            f"Left out as isolated (type 4), with all that is attached and {load:g} MW of load: "
            f"{_buses(bus, isolated)}."
        )
    on = InService(
        bus, gen.only(gen[col.GEN_STATUS] > 0), branch.only(branch[col.BR_STATUS] != 0), dcline
    ).at(~isolated)
    if not len(on.gen):
        raise CaseError("Table gen: no generator is in service.")
    on.bus.require_finite(col.PD, col.QD, col.GS, col.BS)
    return _energized(on, case, notices)


def reference_buses(on: InService, island: Ints, notices: list[str]) -> Ints:
    """Return each island's first bus of type 3, or else its first bus with a generator."""
    marked = on.bus[col.BUS_TYPE] == col.REF
    has_source = np.isin(np.arange(len(on.bus)), on.source_buses())
    order = np.lexsort((~(marked | has_source), ~marked, island))
    references = order[np.unique(island[order], return_index=True)[1]]
    chosen = np.isin(np.arange(len(on.bus)), references)
    if (chosen & ~marked).any():
        notices.append(
            "Taken as the reference of an island that has no bus of type 3: "
            f"{_buses(on.bus, chosen & ~marked)}."
        )
    if (marked & ~chosen).any():
        notices.append(
            f"An island keeps one reference, so the angle is free at "
            f"{_buses(on.bus, marked & ~chosen)}; MATPOWER would fix it there too."
        )
    return references


def left_out_of(case: Case, on: InService) -> tuple[str, ...]:
    """List what the file holds and the network does not model."""
    found = [what for what in case.left_out if case.dc_lines or what not in (CONVERTERS, DC_LOSSES)]
    if case.dcline is not None and not case.dc_lines and (case.dcline[:, col.DC_STATUS] > 0).any():
        found.append(DC_LINES)
    with_reference = on.islands()[on.bus[col.BUS_TYPE] == col.REF]
    if len(set(with_reference)) < len(with_reference):
        found.append("the fixed angle of a second reference bus")
    return tuple(found)


def _buses(bus: Table, chosen: Bools) -> str:
    return listing("bus", "buses", bus[col.BUS_I][chosen])


def _check_buses(bus: Table) -> None:
    if not len(bus):
        raise CaseError("Table bus: it has no rows.")
    numbers = bus[col.BUS_I]
    whole = (numbers == np.round(numbers)) & (numbers >= 0) & (numbers <= _LARGEST_BUS_NUMBER)
    bus.refuse(~whole, "the bus number {} is not a whole number from 0 to 2^53", col.BUS_I)
    _, first, group = np.unique(numbers, return_index=True, return_inverse=True)
    repeated = first[group] != np.arange(len(bus))
    earlier = first[group][repeated.argmax()] + 1
    bus.refuse(repeated, f"the bus number {{}} is already used in row {earlier}", col.BUS_I)
    known = np.isin(bus[col.BUS_TYPE], (col.PQ, col.PV, col.REF, col.NONE))
    bus.refuse(~known, "BUS_TYPE is {}, not 1, 2, 3 or 4", col.BUS_TYPE)


def _dc_lines(case: Case, notices: list[str]) -> Table:
    none = Table("dcline", np.zeros((0, col.LOSS1 + 1)), np.arange(0))
    table = none if case.dcline is None else Table.of(case, "dcline")
    on = table[col.DC_STATUS] > 0
    if case.dc_lines:
        table.require_numbers(col.DC_STATUS)
        return table.only(on)
    if on.any():
        notices.append(
            f"As in MATPOWER, DC lines are left out unless switched on: {table.listing(on)}."
        )
    return none


def _energized(on: InService, case: Case, notices: list[str]) -> InService:
    island = on.islands()
    dead = ~np.isin(island, island[on.source_buses()])
    if not dead.any():
        return on
    stranded = dead & ((on.bus[col.PD] != 0) | (on.bus[col.QD] != 0))
    members = _buses(on.bus, island == island[stranded.argmax()])
    hint = (
        ""
        if case.dc_lines or case.dcline is None
        else ", and DC lines are switched off (--dc-lines)"
    )
    problem = f"bus {{}} has load, but its island ({members}) has no generator in service{hint}"
    if case.edits and stranded.any():  # the user's edits are at fault, not a row of the file
        cause = problem.format(int(on.bus[col.BUS_I][stranded.argmax()]))
        raise CaseError(f"In {case.title}, {cause}.")
    on.bus.refuse(stranded, problem, col.BUS_I)
    notices.append(f"Left out, with no load and no path to a generator: {_buses(on.bus, dead)}.")
    return on.at(~dead)
