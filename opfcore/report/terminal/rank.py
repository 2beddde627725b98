"""What `rank-gaps` prints."""

from collections.abc import Iterator

from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.io.case import Case
from opfcore.report.rank import KINDS, verdict
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import bound_money, small, spelled_out, yes_no
from opfcore.results import Point
from opfcore.settings import CONE_LABELS


def rank_text(case: Case, gaps: RankGaps, measure: str, count: int) -> Iterator[Block]:
    result = gaps.result
    facts: list[tuple[str, object]] = [
        ("Case", case.title),
        ("Relaxation", CONE_LABELS[result.cone]),
        ("Solver status", result.status),
    ]
    if isinstance(result, Point):
        facts += [
            ("Penalty", f"mu {result.mu:g}, alpha {result.alpha:g}"),
            ("Tight", yes_no(result.tight)),
            ("Rank gap", small(result.rank_gap)),
            ("AC feasible", yes_no(result.feasible)),
        ]
    else:
        facts.append(("Lower bound", bound_money(result.bound)))
    yield Facts(facts)
    yield Sentences(["", spelled_out(verdict(gaps, measure, case.best_known_cost))])
    if rows := [[each.element, f"{each.value:.4g}"] for each in gaps.worst(measure, count)]:
        headings = [ELEMENTS[measure].capitalize(), KINDS[measure].title]
        yield Table(headings, rows, f"The worst {len(rows)} of {gaps.count(measure)}")
