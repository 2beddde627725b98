"""Why a branch fails, what may help, and what a change did."""

from typing import NamedTuple

from opfcore.algorithms.rank.causes import Cause
from opfcore.algorithms.rank.remedies import RATING_FACTOR, VOLTAGE_STEP, Outcome
from opfcore.algorithms.rank.result import RankGaps
from opfcore.report.facts import Fact
from opfcore.report.notes.saved import bound_meaning
from opfcore.report.numbers import bound_money, gap_words, listed, money, part_money, power
from opfcore.report.rank import headline
from opfcore.results import Point
from opfcore.results.elements import Limit
from opfcore.settings import CONE_LABELS

_LIMITS_NAMED = 2


class Remedy(NamedTuple):
    label: str
    idea: str


REMEDIES = {
    "reactor": Remedy("Add a reactor", "A real shunt absorbs the same reactive power."),
    "resistance": Remedy(
        "Add resistance", "With r = x/10, an invented loss also costs active power."
    ),
    "voltage": Remedy(
        "Widen voltage limits", f"By {VOLTAGE_STEP:g} p.u., at an end that is at its limit."
    ),
    "rating": Remedy(
        "Raise ratings", f"By {RATING_FACTOR - 1:.0%}, for full branches here or on its cycles."
    ),
    "outage": Remedy("Take it out", "No power can go round an open cycle."),
    "cone": Remedy("Use a stronger cone", "The network stays as it is."),
    "cuts": Remedy("Add cuts", "Constraints that follow from ratings and angle limits."),
    "penalty": Remedy("Add a penalty", "Searches for the least μ at which one round is tight."),
}


def cause_sentence(gaps: RankGaps, cause: Cause) -> str:
    """Say what the relaxation does on a branch, at which limits, and what that saves."""
    name = _capitalized(gaps.element("branch", cause.branch)[0])
    if not cause.loss and not cause.circulating:
        return f"{name} invents no power above the solver's noise."
    if not cause.mostly_loss:
        text = f"{name} carries {power(cause.circulating)} round cycles, as if through a "
        text += "phase shifter that is not there."
    else:
        main = max((cause.loss.real, "MW"), (cause.loss.imag, "MVAr"), key=lambda p: abs(p[0]))
        amount = power(abs(main[0])).replace("MVA", main[1])
        text = f"{name} {'absorbs' if main[0] > 0 else 'creates'} {amount} that no real flow would."
        if not cause.loss.real:
            text += " It has no resistance, so that takes no active power."
    if cause.limits:
        text += (
            f" {_capitalized(listed([_at_limit(each) for each in cause.limits[:_LIMITS_NAMED]]))}."
        )
    return text + _worth_of(gaps, cause.branch)


def _worth_of(gaps: RankGaps, branch: int) -> str:
    if gaps.split is None:
        return ""
    if branch not in gaps.measures["worth"].findings:
        return " That saves nothing."
    worth = float(gaps.split.branches[branch])
    return f" Its invented power {'saves' if worth > 0 else 'costs'} {part_money(abs(worth))}."


def _at_limit(limit: Limit) -> str:
    side = "upper" if limit.side == "max" else "lower"
    if limit.kind in ("flow", "current"):
        return "it is at its rating"
    quantity = limit.kind.replace("_", " ")
    return f"{'it' if limit.kind == 'angle' else limit.element} is at its {side} {quantity} limit"


def _capitalized(text: str) -> str:
    return text[0].upper() + text[1:]


def outcome_column(outcome: Outcome) -> dict[str, str]:
    """Return one side's column in the table of before and after."""
    gaps, cost, bound = outcome.gaps, outcome.cost, outcome.bound
    return {
        "Gap": "–" if cost is None or bound is None else gap_words(cost, bound),
        "Lower bound": "–" if bound is None else bound_money(bound),
        "Feasible cost": "–" if cost is None else money(cost),
        "Invented power": power(gaps.invented_mva) if gaps.measures else "–",
    }


def change_sentence(before: Outcome, after: Outcome) -> str:
    result = after.gaps.result
    if not after.gaps.measures:
        return f"After the change the relaxation gave no values ({result.status}). {result.message}"
    old, new = outcome_column(before), outcome_column(after)
    text = _change("Invented power" if "–" in (old["Gap"], new["Gap"]) else "Gap", old, new)
    if isinstance(result, Point) and result.tight:
        return f"{text} The relaxation is now tight."
    if after.gaps.invented_mva and after.gaps.split and after.gaps.split.is_closed:
        return f"{text} The power that the relaxation still invents saves nothing."
    if after.gaps.invented_mva:
        return f"{text} The relaxation {headline(after.gaps)}."
    return f"{text} Nothing above the solver's noise is left."


def _change(quantity: str, old: dict[str, str], new: dict[str, str]) -> str:
    if old[quantity] == new[quantity]:
        return f"The {quantity.lower()} stays at {old[quantity]}."
    return f"The {quantity.lower()} goes from {old[quantity]} to {new[quantity]}."


def outcome_facts(found: Outcome) -> list[Fact]:
    result = found.gaps.result
    facts = [Fact(f"Solver ({CONE_LABELS[result.cone]})", str(result.status), result.message)]
    if found.bound is not None:
        help = f"Of this cone without a penalty. {bound_meaning(unchecked=found.bound_unchecked)}"
        facts.append(Fact("Lower bound", bound_money(found.bound), help))
    if found.cost is not None:
        own = isinstance(result, Point) and result.feasible
        help = "Without the penalty." if own else "Found by automatic mode, or else published."
        facts.append(Fact("Cost" if own else "Best known cost", money(found.cost), help))
    if found.cost is not None and found.bound is not None:
        help = "That cost less the lower bound."
        facts.append(Fact("Gap", gap_words(found.cost, found.bound), help))
    if result.max_violation is not None:
        help = "Of the AC equations and limits, at the relaxation's voltages and dispatch."
        facts.append(Fact("Largest violation", f"{result.max_violation:.2g} p.u.", help))
    return facts
