"""The figures that head a solve, while it runs and when it has ended."""

from opfcore.report.facts import Fact, bound_label, three_facts
from opfcore.report.notes.saved import bound_meaning, is_unchecked
from opfcore.report.numbers import bound_money, gap_text, money
from opfcore.results import Point, Solution


def solution_facts(solution: Solution) -> list[Fact]:
    cost = (
        money(solution.cost) if solution.feasible and solution.cost is not None else "no solution"
    )
    bound, cone, gap = solution.bound, solution.bound_cone, solution.gap_percent
    return [
        Fact("Cost", cost, "Of the best feasible point, without the penalty."),
        Fact(
            bound_label(cone, solution.bound_status, cuts=solution.bound_cuts)
            if cone
            else "Lower bound",
            "none" if bound is None else bound_money(bound),
            bound_meaning(unchecked=is_unchecked(solution)),
        ),
        Fact(
            "Gap, not proven" if is_unchecked(solution) else "Proven gap",
            "none" if gap is None else gap_text(gap),
            "(cost − bound) / cost",
        ),
        *three_facts(solution),
        Fact("Rounds", f"{len(solution.rounds)} in {solution.seconds:.1f} s", solution.stopped),
    ]


def facts_so_far(rounds: list[Point]) -> list[Fact]:
    best = min((p.cost for p in rounds if p.feasible and p.cost is not None), default=None)
    return [
        Fact("Best feasible cost so far", "none yet" if best is None else money(best)),
        *(three_facts(rounds[-1]) if rounds else ()),
        Fact("Rounds so far", str(len(rounds))),
    ]


def losses_sentence(losses_mw: float) -> str:
    return f"The branches lose {losses_mw:,.3f} MW in all."
