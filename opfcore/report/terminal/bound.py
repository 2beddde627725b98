"""What `bound` and `dc` print."""

from collections.abc import Iterator

from opfcore.io.case import Case
from opfcore.models import CONES, MODELS
from opfcore.report.numbers import gap_text
from opfcore.report.terminal.blocks import Block, Facts, Sentences
from opfcore.report.terminal.numbers import bound_money, cost_text
from opfcore.report.terminal.tables import element_tables, limits_table, short_tables
from opfcore.results import Approximation, Bound
from opfcore.results.measures import percent_gap

_NOT_IN_DC = ("vm", "qg_mvar", "qf_mvar", "loss_mw", "price_per_mvarh")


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
    yield from short_tables([violations, *element_tables(found, without=_NOT_IN_DC)], tables)
