"""What `loadability` prints."""

from collections.abc import Iterator

from opfcore.report.notes.loadability import excluded_text, reached_text
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import ABSENT, gap, number
from opfcore.results.loadability import Loadability

_MOST_LIMITS = 12


def loadability_text(title: str, found: Loadability) -> Iterator[Block]:
    yield Facts(
        [
            ("Case", title),
            ("Reached", ABSENT if found.reached is None else reached_text(found.reached)),
            ("Excluded above", ABSENT if found.excluded is None else excluded_text(found.excluded)),
            ("Width", gap(found.width_percent)),
            *([("Left out", "; ".join(found.left_out))] if found.left_out else []),
            ("Time", f"{found.seconds:.2f} s, {found.solves} solves"),
        ]
    )
    yield Sentences(["", found.message])
    limits = sorted(found.binding, key=lambda limit: -(limit.shadow_price or 0))[:_MOST_LIMITS]
    rows = [
        (
            limit.element,
            f"{limit.kind.replace('_', ' ')}, {limit.side}",
            f"{number(limit.limit)} {limit.unit}",
            ABSENT if limit.shadow_price is None else f"{limit.shadow_price:.3g} per {limit.unit}",
        )
        for limit in limits
    ]
    if rows:
        heading = f"Binding limits: {len(rows)} of {len(found.binding)}"
        yield Table(("Element", "Limit", "Value", "Factor gained by easing it"), rows, heading)
