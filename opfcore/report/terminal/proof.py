"""What `prove` and `verify` print."""

from collections.abc import Iterator, Sequence

from opfcore.report.notes.proofs import STAGE_LABELS
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import (
    bound_money,
    cost_text,
    gap,
    money,
    small,
    yes_no,
)
from opfcore.results import Proof, ProofStep, Verification
from opfcore.units import units

_MOST_STEPS = 12


def proof_text(title: str, found: Proof) -> Iterator[Block]:
    if found.history and found.verdict != "infeasible":
        rows = [
            (
                f"{step.seconds:.1f}",
                STAGE_LABELS[step.stage],
                bound_money(step.bound),
                money(step.cost),
                gap(step.gap_percent),
            )
            for step in _thinned(found.history)
        ]
        yield Table(("Seconds", "Step", "Lower bound", f"Cost, {units().cost}", "Gap"), rows)
    facts = [
        ("Case", title),
        ("Verdict", found.verdict),
        ("Feasible point", yes_no(found.feasible)),
    ]
    if found.left_out:
        facts += [("Left out", "; ".join(found.left_out))]
    if found.feasible:
        facts += [("Largest violation", f"{small(found.max_violation)} p.u.")]
        facts += [(units().name, cost_text(found.cost))]
    facts += [("Lower bound", bound_money(found.bound)), ("Proven gap", gap(found.gap_percent))]
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s, {found.solves} solves")])
    yield Sentences(["", found.message])


def verification_text(title: str, found: Verification) -> Iterator[Block]:
    yield Facts(
        [("Case", title), ("Valid", yes_no(found.valid)), ("Time", f"{found.seconds:.2f} s")]
    )
    yield Sentences(["", found.message])


def _thinned(steps: Sequence[ProofStep]) -> list[ProofStep]:
    """Keep the first two steps, the last, and evenly spaced ones between."""
    stride = -(-len(steps) // _MOST_STEPS)
    return [step for k, step in enumerate(steps) if k < 2 or (len(steps) - 1 - k) % stride == 0]
