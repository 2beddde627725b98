"""What `theory` prints."""

from collections.abc import Iterator

from opfcore.report.terminal.blocks import Block, Facts, Heading, Sentences
from opfcore.report.terminal.numbers import cost_text
from opfcore.report.theory import PENALTY_ROLES, heading, quantities
from opfcore.results import Theory
from opfcore.settings import CONE_LABELS


def theory_text(name: str, start: str, found: Theory) -> Iterator[Block]:
    state = f"feasible at {cost_text(found.start_cost)}" if found.feasible else "infeasible"
    yield Facts(
        [
            ("Case", name),
            ("Relaxation", f"{CONE_LABELS[found.cone]}, alpha {found.alpha:g}, eta {found.eta:g}"),
            ("Start", f"{start}, {state}"),
            *(
                (each.label, f"{each.value} ({each.meaning})".removesuffix(" ()"))
                for each in quantities(found)
            ),
        ]
    )
    for theorem in found.theorems:
        yield Heading(heading(theorem))
        yield Sentences([theorem.promise])
        rows = []
        for each in theorem.hypotheses:
            rows += [(f"  {each.verdict}".ljust(9), each.statement), ("", each.evidence)]
        yield Facts(rows)
    if found.trials:
        yield Heading("What one round does")
    findings = [
        f"With the {trial.penalty} penalty, {PENALTY_ROLES[trial.penalty]}: {trial.finding}"
        for trial in found.trials
    ]
    yield Sentences([*findings, "", *found.notes])
