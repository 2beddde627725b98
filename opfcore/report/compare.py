"""The sentences and tables of a comparison of models."""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Any

from opfcore.algorithms.comparing.cases import Approximate, Comparison
from opfcore.models import MODELS
from opfcore.report.notes.models import limits_counted
from opfcore.report.numbers import GAP_FORMAT, gap_text, listed, rounded_bound, rounded_gap
from opfcore.results import Approximation
from opfcore.solvers.status import Status
from opfcore.units import units

COMPARISON_FORMATS = {
    "Gap (%)": GAP_FORMAT,
    "Time (s)": "%.2f",
    "Paper (s)": "%.2f",
    "Difference (%)": "%+.2f",
    "AC losses (MW)": "%.1f",
    "Value": "%.3f",
    "Limit": "%.3f",
}


def comparison_sentence(rows: Sequence[Comparison], approximate: Sequence[Approximate] = ()) -> str:
    sentences = [_of_bounds(rows)] if rows or not approximate else []
    for model in dict.fromkeys(row.result.model for row in approximate):
        sentences.append(_of_approximation([r for r in approximate if r.result.model == model]))
    return " ".join(sentences)


def _of_bounds(rows: Sequence[Comparison]) -> str:
    parts = []
    for name, model in MODELS.items():
        own = [row for row in rows if row.result.cone == name and row.gap_percent is not None]
        if own:
            gap = median(row.gap_percent or 0.0 for row in own)
            seconds = median(row.result.seconds for row in own)
            parts.append(f"{gap_text(max(gap, 0))} for {model.label} (in {seconds:.2g} s)")
    typical = "median " * (len({row.case for row in rows}) > 1)
    lead = "With cuts, the" if any(row.result.settings.get("cuts") for row in rows) else "The"
    text = (
        f"{lead} {typical}gap to a feasible cost is {listed(parts)}" if parts else "No gap is known"
    )
    differences = [abs(d) for row in rows if (d := row.difference_from_paper) is not None]
    if differences:
        if len(differences) == 1:
            text += "; the one bound that the paper lists differs from its value by "
        else:
            text += f"; the {len(differences)} bounds that the paper lists differ "
            text += "from its values by "
        text += f"at most {max(100 * max(differences), 1e-4):.4f}%"
    if missing := sum(row.result.bound is None for row in rows):
        text += f"; {missing} of {len(rows)} solves gave no bound"
    return text + "."


def _of_approximation(rows: Sequence[Approximate]) -> str:
    results, parts = [row.result for row in rows], []
    outcomes = {
        "its dispatch violates AC limits": sum(x.ac_feasible is False for x in results),
        "no AC power flow was found for its dispatch": sum(
            x.cost is not None and x.ac_feasible is None for x in results
        ),
        "it gave no dispatch": sum(x.cost is None for x in results),
    }
    for outcome, count in outcomes.items():
        if count:
            parts.append(outcome + (f" in {count} of {len(rows)} cases" if len(rows) > 1 else ""))
    found = "; ".join(parts) or "its dispatch obeys all AC limits"
    return f"{MODELS[results[0].model].label} is an approximation, not a bound: {found}."


def remarks(rows: Sequence[Comparison]) -> list[str]:
    """List each message of the results once, after the cases that it is about."""
    cases: dict[str, dict[str, None]] = {}
    for row in rows:
        if row.result.message:
            cases.setdefault(row.result.message, {})[row.case] = None
    return [f"{', '.join(names)}: {message}" for message, names in cases.items()]


def ac_outcome(result: Approximation) -> str:
    """Say in a few words how an approximate dispatch fares in the AC network."""
    if result.cost is None:
        return (
            f"no {MODELS[result.model].label} solution"
            if result.status is Status.INFEASIBLE
            else "no dispatch found"
        )
    if result.ac_feasible is None:
        return "no AC flow found"
    count = len(result.ac_violations)
    return f"{count or 'no'} AC violation{'s' * (count != 1)}"


def bound_row(row: Comparison, solved_here: bool) -> dict[str, Any]:
    return {
        "Case": row.case,
        "Cone": MODELS[row.result.cone].label,
        "Status": str(row.result.status),
        f"Bound ({units(row.result).cost})": row.result.bound
        and rounded_bound(row.result.bound, digits=1),
        f"Paper ({units(row.result).cost})": row.paper_bound,
        "Gap (%)": None if row.gap_percent is None else rounded_gap(row.gap_percent),
        f"Feasible cost ({units(row.result).cost})": row.feasible_cost,
        "Cost from": "automatic mode" if solved_here else "best known",
        "Time (s)": row.result.seconds,
        "Paper (s)": row.paper_seconds,
    }


def approximate_row(row: Approximate) -> dict[str, Any]:
    counts = tuple(Counter(limit.kind for limit in row.result.ac_violations).items())
    return {
        "Case": row.case,
        "Model": MODELS[row.result.model].label,
        f"Approximate cost ({units(row.result).cost})": row.result.cost,
        "Difference (%)": row.difference_percent,
        "AC losses (MW)": row.result.ac_losses_mw,
        "Violated in the AC network": limits_counted(counts) or ac_outcome(row.result),
        "Time (s)": row.result.seconds,
    }


def violation_rows(row: Approximate) -> list[dict[str, Any]]:
    return [
        {
            "Case": row.case,
            "Model": MODELS[row.result.model].label,
            "Element": limit.element,
            "Kind": f"{limit.side} {limit.kind.replace('_', ' ')}",
            "Value": limit.value,
            "Limit": limit.limit,
            "Unit": limit.unit,
        }
        for limit in row.result.ac_violations
    ]
