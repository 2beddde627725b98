"""What `threshold` prints."""

from collections.abc import Iterator

from opfcore.report.terminal.blocks import Block, Facts, Sentences
from opfcore.report.terminal.numbers import money
from opfcore.results import Threshold
from opfcore.settings import CONE_LABELS


def threshold_text(name: str, found: Threshold) -> Iterator[Block]:
    facts = [
        ("Case", name),
        ("Relaxation", f"{CONE_LABELS[found.cone]}, alpha {found.alpha:g}"),
        ("Solver status", found.status),
        ("Smallest tight mu", "none found" if found.mu is None else f"{found.mu:.6g}"),
    ]
    if found.cost is not None:
        facts.append(("Cost there", f"{money(found.cost)} $/h"))
    yield Facts(facts)
    yield Sentences([found.message])
