"""The figures that head a solve, while it runs and when it has ended."""

from dataclasses import replace

from opfcore.report.facts import Fact, bound_label, three_facts
from opfcore.report.notes.saved import bound_meaning, is_unchecked
from opfcore.report.numbers import bound_money, gap_text, money
from opfcore.results import Point, Solution
from opfcore.units import units

_WITHOUT_A_POINT = {
    "infeasible": "It is proven that no point obeys the AC equations and all limits.",
    "undecided": "No feasible point was found, and it is not proven that there is none.",
}


def solution_facts(solution: Solution) -> list[Fact]:
    """Without a feasible point there is no cost, and the verdict stands in its place."""
    rounds = Fact("Rounds", f"{len(solution.rounds)} in {solution.seconds:.1f} s", solution.stopped)
    if solution.feasible and solution.cost is not None:
        cost = money(solution.cost)
        first = Fact(units().name, cost, "Of the best feasible point, without the penalty.")
        return [first, *_bound_facts(solution), *three_facts(solution), rounds]
    first = Fact("Verdict", solution.verdict, _WITHOUT_A_POINT[solution.verdict], "bad")
    bound = _bound_facts(solution)[:1] if solution.bound is not None else []
    status, *of_point = map(_without_praise, three_facts(solution))
    return [first, *bound, replace(status, label="Solver, last round"), *of_point, rounds]


def _without_praise(fact: Fact) -> Fact:
    return replace(fact, tone="") if fact.tone == "good" else fact


def _bound_facts(solution: Solution) -> list[Fact]:
    bound, cone, gap = solution.bound, solution.bound_cone, solution.gap_percent
    return [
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
