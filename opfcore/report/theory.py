"""A result's numbers in words, so that the command and the page qualify them alike."""

from typing import NamedTuple

from opfcore.report.numbers import money
from opfcore.results import Theorem, Theory, Verdict

PENALTY_ROLES = {"full": "as in the theorems", "voltage": "as in the experiments"}
NO_BETTER_START = "No other start that was tried makes more of the theorems apply."
_OVERALL = {
    Verdict.HOLDS: "applies: every hypothesis holds",
    Verdict.FAILS: "says nothing here: a hypothesis fails",
    Verdict.UNKNOWN: "may or may not apply: a hypothesis is undecided",
}


class Quantity(NamedTuple):
    label: str
    value: str
    meaning: str
    """How to read the value; empty where it needs no qualifying."""


def heading(theorem: Theorem) -> str:
    return f"Theorem {theorem.number} {_OVERALL[theorem.verdict]}"


def applying(result: Theory) -> list[int]:
    """Return the numbers of the theorems whose hypotheses all hold."""
    return [each.number for each in result.theorems if each.verdict is Verdict.HOLDS]


def offer_sentence(found: Theory) -> str:
    return f"{_apply(applying(found))} there."


def _apply(numbers: list[int]) -> str:
    return "Both theorems apply" if len(numbers) == 2 else f"Theorem {numbers[0]} applies"


def summary(result: Theory) -> str:
    """Say what the theorems promise, and what the trial rounds so far have done."""
    numbers = applying(result)
    refuted = all(each.verdict is Verdict.FAILS for each in result.theorems)
    neither = "Neither theorem " + ("applies" if refuted else "is known to apply")
    text = f"{_apply(numbers) if numbers else neither} at this start."
    if worked := [trial for trial in result.trials if trial.point.feasible]:
        trial, cost = worked[0], worked[0].point.cost
        assert cost is not None  # a feasible point has one
        text += f" {'Indeed' if numbers else 'Yet'} one round with the {trial.penalty} penalty and "
        text += f"mu = {trial.point.mu:g} gives a feasible point, at {money(cost)}"
        if result.start_cost is not None:
            return f"{text} against the start's {money(result.start_cost)}."
        return f"{text}." if numbers else f"{text}: the hypotheses are sufficient, not necessary."
    if len(result.trials) == len(PENALTY_ROLES):
        text += " One round gave no feasible point with either penalty, at the mu tried."
        text += " The promise is for a large enough mu: raise it." * bool(numbers)
    return text


def quantities(result: Theory) -> list[Quantity]:
    return [
        Quantity("Sensitivity P", f"{result.sensitivity:,.1f}", ""),
        _delta(result),
        _sigma(result),
        Quantity("Norm of M", f"{result.penalty_norm:,.1f}", ""),
    ]


def _delta(result: Theory) -> Quantity:
    label = "Distance delta"
    if result.feasible:
        return Quantity(label, "0", "the start is feasible")
    if result.delta is None:
        return Quantity(label, f"≥ {result.delta_lower:.4g}", "no upper bound was found")
    if result.delta == result.delta_lower:
        return Quantity(label, f"{result.delta:.4g}", "an upper bound, proven to be the least")
    below = f"at least {result.delta_lower:.4g}"
    return Quantity(label, f"≤ {result.delta:.4g}", below)


def _sigma(result: Theory) -> Quantity:
    label = "Singular value sigma"
    if result.sigma_upper == 0:
        return Quantity(label, "0", "the gradients are dependent")
    if result.sigma is None:
        return Quantity(label, f"≤ {result.sigma_upper:.4g}", "no lower bound is known")
    if result.sigma == result.sigma_upper:
        return Quantity(label, f"{result.sigma:.4g}", "the gradients are independent")
    above = f"at most {result.sigma_upper:.4g}"
    return Quantity(label, f"≥ {result.sigma:.4g}", above)
