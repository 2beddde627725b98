"""What a page says about a search for a proof."""

from typing import Any

from opfcore.report.facts import Fact
from opfcore.report.notes.proofs import STAGE_LABELS
from opfcore.report.numbers import (
    GAP_FORMAT,
    bound_money,
    duration,
    gap_text,
    listed,
    money,
    rounded_bound,
    rounded_gap,
)
from opfcore.results import Proof, ProofStep
from opfcore.settings import DEFAULT_GAP, FEASIBILITY_TOLERANCE
from opfcore.units import units

_LIMITS_MEANING = (
    "Every feasible point that would save more than the gap asked for has its flows within these "
    "limits. Each flow is divided by the squared voltage where it enters the branch. Narrow limits "
    "leave the relaxation less room to invent power, and so raise its bound."
)
_AFTER_SPLITTING = " Since the feasible set was split, each limit holds in one part of it."
_ENDINGS = {
    "running": "running",
    "finished": "finished",
    "time_limit": "time limit",
    "interrupted": "cancelled",
    "stalled": "stalled",
}
STEP_FORMATS = {"Gap (%)": GAP_FORMAT, "Time (s)": "%.1f"}


def proof_facts(proof: Proof) -> list[Fact]:
    """Return how the search ended, whether its point is feasible, and what is proven."""
    search = Fact(
        "Search",
        f"{_ENDINGS.get(proof.stopped, proof.stopped)}, {duration(proof.seconds)}",
        f"Relaxations solved: {proof.solves:,}. No bound rests on a solver's status: each is "
        "checked from its multipliers.",
    )
    if proof.verdict == "infeasible":
        return [Fact("Feasible points", "none: proven", "The case is infeasible.", "bad"), search]
    cost, bound, gap = proof.cost, proof.bound, proof.gap_percent
    nothing = "none yet" if proof.stopped == "running" else "none"
    return [
        Fact(
            units().name,
            nothing if cost is None else money(cost),
            "Of the cheapest feasible point.",
        ),
        Fact(
            "Lower bound",
            nothing if bound is None else bound_money(bound),
            "No feasible point costs less.",
        ),
        Fact("Proven gap", nothing if gap is None else gap_text(gap), "(cost − bound) / cost"),
        search,
        _feasible(proof),
        _global_optimum(proof),
    ]


def _global_optimum(proof: Proof) -> Fact:
    help = "Whether the gap asked for is proven. No relaxation needs to be tight for that."
    if proof.verdict != "optimal":
        return Fact("Global optimum", "not proven", help)
    asked = proof.settings.get("gap", DEFAULT_GAP)
    return Fact("Global optimum", f"proven to {asked:g}%", help, "good")


def _feasible(proof: Proof) -> Fact:
    if not proof.feasible or proof.max_violation is None:
        return Fact("AC feasible", "no point found", "That does not prove that there is none.")
    help = (
        f"The AC equations and limits are violated by at most {proof.max_violation:.3g} p.u.; "
        f"feasible is below {FEASIBILITY_TOLERANCE:g}."
    )
    return Fact("AC feasible", "yes", help, "good")


def proof_sentence(proof: Proof) -> str:
    """Say what is now proven, and how that compares with the first step."""
    if not proof.history or proof.verdict == "infeasible":
        return proof.message
    first, last = proof.history[0], proof.history[-1]
    if proof.verdict == "optimal" and not last.branches:
        with_cuts = " with cuts" * (last.stage == "cuts")
        return f"{proof.message} The SDP relaxation{with_cuts} proves that by itself."
    text = proof.message
    if first.gap_percent is not None and len(proof.history) > 1:
        text += f" The SDP relaxation alone left {gap_text(first.gap_percent)}."
    if first.cost is not None and proof.cost is not None and money(proof.cost) != money(first.cost):
        text += f" The first point, at {money(first.cost)}, was not the cheapest."
    return text


def step_words(step: ProofStep) -> str:
    """Say in one line what a step of the search did."""
    numbers = [str(branch) for branch in sorted(step.branches)]
    by_row = f"branch{'es' * (len(numbers) > 1)} {listed(numbers)}"
    branches = listed(step.branch_names) if step.branch_names else by_row
    if step.stage == "tightening" and step.branches:
        return f"Tighter limits on {branches}"
    if step.stage == "splitting" and step.branches:
        return f"A split on {branches}; parts still open: {step.open_parts}"
    return STAGE_LABELS[step.stage]


def limits_meaning(proof: Proof) -> str:
    was_split = any(step.stage == "splitting" for step in proof.history)
    return _LIMITS_MEANING + _AFTER_SPLITTING * was_split


def step_rows(proof: Proof) -> list[dict[str, Any]]:
    return [
        {
            "Step": number,
            "What it did": step_words(step),
            f"Lower bound ({units().cost})": step.bound and rounded_bound(step.bound, 6),
            units().title: step.cost,
            "Gap (%)": None if step.gap_percent is None else rounded_gap(step.gap_percent),
            "Solves": step.solves,
            "Time (s)": step.seconds,
        }
        for number, step in enumerate(proof.history, start=1)
    ]


def too_large(buses: int, seconds_per_solve: float) -> str:
    return (
        f"With {buses:,} buses, one SDP relaxation takes roughly {duration(seconds_per_solve)}, "
        "and each step after the second solves over twenty. Within this time limit, expect little "
        "more than the first bound. The command `opfcore prove` can use many cores."
    )
