"""What `bound` and `dc` print."""

from collections.abc import Iterator

from opfcore.io.case import Case
from opfcore.models import CONES, MODELS
from opfcore.report.numbers import gap_text
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import bound_money, cost_text, number
from opfcore.report.terminal.solution import limits_table
from opfcore.results import Approximation, Bound
from opfcore.results.measures import percent_gap
from opfcore.units import units

_SHORT_TABLE = 14


def bound_text(case: Case, found: Bound) -> Iterator[Block]:
    cuts = ", with cuts" if found.settings.get("cuts") else ""
    facts = [
        ("Case", case.title),
        ("Cone" if found.cone in CONES else "Model", MODELS[found.cone].label + cuts),
        ("Solver status", found.status),
        ("Lower bound", bound_money(found.bound)),
    ]
    if best := case.best_known_cost:
        facts.append(("Best known cost", cost_text(best)))
        if found.bound is not None:
            facts.append(("Gap between them", gap_text(percent_gap(best, found.bound) or 0.0)))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])


def approximation_text(case: Case, found: Approximation, tables: bool) -> Iterator[Block]:
    facts = [
        ("Case", case.title),
        ("Model", f"{MODELS[found.model].label}, an approximation"),
        ("Solver status", str(found.status)),
    ]
    if found.left_out:
        facts.append(("Left out", "; ".join(found.left_out)))
    if found.cost is not None:
        facts.append(("Approximate cost", f"{cost_text(found.cost)}: not a lower bound"))
    if case.best_known_cost is not None:
        facts.append(("Best known AC cost", cost_text(case.best_known_cost)))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])
    if found.cost is None:
        return
    yield Sentences(["", found.message])
    violations = limits_table(found.ac_violations, "Limits violated in the AC network")
    filled = [each for each in (violations, *_tables(found)) if each.rows]
    shown = [each for each in filled if tables or len(each.rows) <= _SHORT_TABLE]
    yield from shown
    if len(shown) < len(filled):
        yield Sentences(["", "--tables prints every table."])


def _tables(found: Approximation) -> Iterator[Table]:
    outputs = [
        (row, unit.bus, number(unit.pg_mw, ".3f"))
        for row, unit in enumerate(found.generators, start=1)
        if unit.in_service
    ]
    yield Table(("Generator", "Bus", "P MW"), outputs, "Generators")
    buses = [
        (bus.id, number(bus.va_deg, ".3f"), number(bus.price_per_mwh, ".3f"), bus.name)
        for bus in found.buses
        if bus.in_service
    ]
    name = "Name" if any(bus.name for bus in found.buses) else ""
    yield Table(("Bus", "Angle deg", units().price, name), buses, "Buses")
    branches = [
        (row, x.from_bus, x.to_bus, number(x.pf_mw, ".3f"), number(x.loading_percent, ".1f"))
        for row, x in enumerate(found.branches, start=1)
        if x.in_service
    ]
    yield Table(("Branch", "From", "To", "P MW", "Loading %"), branches, "Branches")
