"""What `flow` prints."""

from collections.abc import Iterator

from opfcore.report.terminal.blocks import Block, Facts, Sentences
from opfcore.report.terminal.numbers import number, yes_no
from opfcore.report.terminal.tables import element_tables, limits_table, short_tables
from opfcore.results.flow import Flow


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
    violations = limits_table(found.violations, "Violated limits")
    elements = element_tables(found, without=("price_per_mwh", "price_per_mvarh"))
    yield from short_tables([violations, *elements], tables)
