"""What `flow` prints."""

from collections.abc import Iterator

from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import number, yes_no
from opfcore.report.terminal.solution import branches_table, generators_table, limits_table
from opfcore.results.flow import Flow

_SHORT_TABLE = 14


def flow_text(name: str, found: Flow, tables: bool) -> Iterator[Block]:
    facts = [("Case", name), ("Converged", yes_no(found.converged))]
    if found.converged:
        facts.append(("Within limits", yes_no(found.feasible)))
        facts.append(("Losses", f"{number(found.losses_mw)} MW"))
    if found.left_out:
        facts.append(("Left out", "; ".join(found.left_out)))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])
    if not found.converged:
        return
    yield Sentences(["", found.message])
    every = [
        limits_table(found.violations, "Violated limits"),
        generators_table(found, "Generators"),
        _buses(found),
        branches_table(found, "Branches"),
    ]
    yield from (each for each in every if each.rows and (tables or len(each.rows) <= _SHORT_TABLE))
    if not tables and any(len(each.rows) > _SHORT_TABLE for each in every):
        yield Sentences(["", "--tables prints every table; --output writes them to a file."])


def _buses(found: Flow) -> Table:
    rows = [
        (bus.id, number(bus.vm, ".5f"), number(bus.va_deg, ".3f"), bus.name)
        for bus in found.buses
        if bus.in_service
    ]
    name = "Name" if any(bus.name for bus in found.buses) else ""
    return Table(("Bus", "V p.u.", "Angle deg", name), rows, "Buses")
