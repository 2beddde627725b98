"""What `rank-gaps` prints."""

from collections.abc import Iterator

from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.io.case import Case
from opfcore.report.numbers import gap_words
from opfcore.report.rank import KINDS, verdict
from opfcore.report.rank_worth import NO_OPTIMUM, uniqueness
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import bound_money, cost_text, small, spelled_out, yes_no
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
    if gaps.split and measure == "worth":
        facts += [
            ("Cost", cost_text(gaps.split.cost)),
            ("Gap", gap_words(gaps.split.cost, gaps.split.bound)),
            *((f"  {name}", cost_text(part)) for name, part in gaps.split.parts.items()),
        ]
    yield Facts(facts)
    sentences = [verdict(gaps, measure, case.best_known_cost), uniqueness(gaps, measure)]
    if measure == "worth" and not gaps.split:
        yield Sentences(["", NO_OPTIMUM if gaps.measures else sentences[0]])
        return
    if measure == "invented" and gaps.invented_mva and not isinstance(result, Point):
        sentences.append("Much of it may save nothing: --measure worth says what does.")
    yield Sentences(["", *map(spelled_out, filter(None, sentences))])
    if rows := [[each.element, f"{each.value:.4g}"] for each in gaps.worst(measure, count)]:
        headings = [ELEMENTS[measure].capitalize(), KINDS[measure].title]
        yield Table(headings, rows, f"The worst {len(rows)} of {gaps.count(measure)}")
