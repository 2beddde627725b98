"""What `bound` prints."""

from collections.abc import Iterator

from opfcore.io.case import Case
from opfcore.models import CONES, MODELS
from opfcore.report.numbers import gap_text
from opfcore.report.terminal.blocks import Block, Facts
from opfcore.report.terminal.numbers import bound_money, money
from opfcore.results import Bound


def bound_text(case: Case, found: Bound) -> Iterator[Block]:
    cuts = ", with cuts" if found.settings.get("cuts") else ""
    facts = [
        ("Case", case.title),
        ("Cone" if found.cone in CONES else "Model", MODELS[found.cone].label + cuts),
        ("Solver status", found.status),
        ("Lower bound", bound_money(found.bound)),
    ]
    if best := case.best_known_cost:
        facts.append(("Best known cost", f"{money(best)} $/h"))
        if found.bound is not None:
            facts.append(("Gap between them", gap_text(100 * (best - found.bound) / abs(best))))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])
