"""What the rank measures of one relaxation come to, in plain words."""

import math
from dataclasses import dataclass
from textwrap import shorten

from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.results import Bound, Point
from opfcore.results.measures import tightness
from opfcore.settings import CONE_LABELS
from opfcore.solvers.status import Status

_SAME_COST = 1e-6
_PLURALS = {"line": "lines", "bus": "buses", "cycle": "cycles", "clique": "cliques"}


@dataclass(frozen=True)
class Kind:
    label: str
    unit: str

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"


KINDS = {
    "distance": Kind("Line distance from rank one", "λ₂/λ₁"),
    "loss": Kind("Invented loss", "MVA"),
    "gap": Kind("Bus rank gap", "p.u.²"),
    "margin": Kind("Certificate margin", "p.u."),
    "mismatch": Kind("Power mismatch", "MVA"),
    "cycle": Kind("Angle mismatch", "deg"),
    "clique": Kind("Clique distance from rank one", "λ₂/λ₁"),
}


def headline(gaps: RankGaps) -> str:
    """A few words, for the title of a panel."""
    result = gaps.result
    if not gaps.measures:
        return f"no result ({result.status})"
    if isinstance(result, Point) and result.tight:
        return "tight"
    counts = {"line": gaps.count("distance"), "cycle": gaps.count("cycle")}
    found = [f"{count:,} {word}{'s' * (count > 1)}" for word, count in counts.items() if count]
    if found:
        return f"fails on {' and '.join(found)}"
    if gaps.count("gap"):
        return "W is not vv*"
    return "nothing above noise"


def verdict(gaps: RankGaps, measure: str = "distance", best_known_cost: float | None = None) -> str:
    """A few sentences. They hold no text from the case file."""
    result = gaps.result
    name = CONE_LABELS[result.cone]
    if not gaps.measures:
        return f"The {name} relaxation gave no values ({result.status}). {result.message}".strip()
    sentences = [_of_point(result)] if isinstance(result, Point) else []
    if not (isinstance(result, Point) and result.tight):
        sentences.append(_worst_of(gaps, measure) or _where(gaps))
    # Of many optimal W the solver returns one of the highest rank, even if another has rank one.
    if (
        isinstance(result, Bound)
        and gaps.count("distance")
        and _same(result.bound, best_known_cost)
    ):
        sentences.append("Yet the bound matches the best known cost.")
    if result.status is Status.INACCURATE:
        sentences.append("The solver stopped short of its tolerance, so the floors are raised.")
    return " ".join(sentences)


def _same(bound: float | None, cost: float | None) -> bool:
    return bound is not None and cost is not None and math.isclose(bound, cost, rel_tol=_SAME_COST)


def _of_point(point: Point) -> str:
    if not point.tight:
        gap = f"the rank gap is {point.rank_gap:.2g} p.u.²"
        if tightness(point.status, False, point.rank_gap, point.max_violation) == "undecided":
            return f"Undecided: {gap}, which may be the solver's noise."
        return f"Not tight: {gap}."
    feasible = "obeys" if point.feasible else "still violates"
    proof = "Tight, by its certificate" if point.lifted is None else "Tight, by its rank gap"
    text = f"{proof}; the point {feasible} the AC equations and limits."
    if point.certificate is not None and not point.certificate.holds:
        text += " The certificate fails here, which proves nothing."
    return text


def _worst_of(gaps: RankGaps, measure: str) -> str | None:
    """None where `_where` says it better."""
    count, kind = gaps.count(measure), KINDS[measure]
    if not count or measure == "distance" or (measure == "cycle" and not gaps.count("distance")):
        return None
    (worst,) = gaps.worst(measure, 1)
    among = f"{count:,} of {len(gaps.measures[measure].values):,} {_PLURALS[ELEMENTS[measure]]}"
    lead = "The certificate fails at" if measure == "margin" else f"{kind.label} stands out on"
    value = f"{worst.value:.3g}" if "/" in kind.unit else f"{worst.value:.3g} {kind.unit}"
    name = shorten(worst.element, 70, placeholder=" …")
    return f"{lead} {among}. The worst is {name}: {value.removesuffix('.')}."


def _where(gaps: RankGaps) -> str:
    lines, cycles = gaps.count("distance"), gaps.count("cycle")
    on_cycles = f"the angles fail to add up around {cycles:,} of {len(gaps.cycles):,} cycles"
    if lines:
        worst = ", ".join(finding.element for finding in gaps.worst("distance", 3))
        branches = gaps.network.branches
        text = f"W departs from rank one on {lines:,} of {len(branches):,} lines, most on {worst}."
        if cycles:
            return f"{text} Also, {on_cycles}."
        if not branches.admittance[gaps.measures["distance"].findings].real.any():
            text += " None has resistance, so they can absorb reactive power at no active loss."
        return text
    if cycles:
        return f"Every line has rank one, but {on_cycles}, so no voltages fit W."
    if gaps.count("gap"):
        return "Lines and cycles are in order, but W exceeds vv* for the relaxation's own v."
    text = "Within the solver's accuracy, every line has rank one and every cycle closes."
    for finding in gaps.worst("mismatch", 1):
        text += (
            f" Its voltages still miss the balance of {finding.element} by {finding.value:.2g} MVA."
        )
    return text
