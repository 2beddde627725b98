"""What edits did to a solution, in plain words."""

import numpy as np

from opfcore.algorithms.comparing.difference import Difference
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.report.numbers import bound_money, gap_text, money
from opfcore.results import Solution

_LEAST_MW = 0.005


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
