"""The figures that head a solve, and what edits did to its solution."""

from dataclasses import replace

import numpy as np

from opfcore.algorithms.comparing.difference import Difference
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.report.facts import Fact, bound_label, three_facts
from opfcore.report.notes.saved import bound_meaning, is_unchecked, solvers_word
from opfcore.report.numbers import bound_money, gap_text, money
from opfcore.results import Point, Solution
from opfcore.units import units

_WITHOUT_A_POINT = {
    "infeasible": "It is proven that no point obeys the AC equations and all limits.",
    "undecided": "No feasible point was found, and it is not proven that there is none.",
}
_LEAST_MW = 0.005


def solution_facts(solution: Solution) -> list[Fact]:
    """Return a solve's headline figures. Without a feasible point, a verdict replaces cost."""
    rounds = Fact("Rounds", f"{len(solution.rounds)} in {solution.seconds:.1f} s", solution.stopped)
    if solution.feasible and solution.cost is not None:
        cost = money(solution.cost)
        first = Fact(units().name, cost, "Of the best feasible point, without the penalty.")
        return [first, *_bound_facts(solution), *three_facts(solution), rounds]
    meaning = solvers_word() if is_unchecked(solution) else _WITHOUT_A_POINT[solution.verdict]
    first = Fact("Verdict", solution.verdict, meaning, "bad")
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


def cost_change(plain: float, edited: float) -> str:
    """Write the change in cost with its sign, in the cost's unit and in percent."""
    change = edited - plain
    shown = money(round(change, 2 if abs(plain) >= 1 else 6))
    return "+" * (change > 0) + shown + (f" ({change / abs(plain):+z.3%})" if plain else "")


def totals(plain: Solution, edited: Solution) -> list[dict[str, str]]:
    """Return the table of totals before and after the edits."""
    before, after = _totals(plain), _totals(edited)
    return [{"Quantity": name, "Plain": before[name], "Edited": after[name]} for name in before]


def _totals(solution: Solution) -> dict[str, str]:
    cost, bound, gap = solution.cost, solution.bound, solution.gap_percent
    return {
        "Cost": "–" if cost is None else money(cost),
        "Lower bound": "–" if bound is None else bound_money(bound),
        "Proven gap": "–" if gap is None else gap_text(gap),
    }


def difference_sentence(case: Case, plain: Solution, edited: Solution, found: Difference) -> str:
    assert plain.cost is not None and edited.cost is not None
    sentences = [f"The edits change the cost by {cost_change(plain.cost, edited.cost)}."]
    row = int(np.argmax(abs(found.dispatch_mw)))
    if abs(change := found.dispatch_mw[row]) >= _LEAST_MW:
        unit = f"{row_name(case, 'gen', row)} at bus {edited.generators[row].bus}"
        sentences.append(f"{unit[0].upper()}{unit[1:]} moves most, by {change:+,.2f} MW.")
    if found.reached or found.released:
        reached, released = len(found.reached), len(found.released)
        sentences.append(f"Limits newly reached: {reached}. No longer reached: {released}.")
    else:
        sentences.append("The same limits are reached.")
    return " ".join(sentences)
