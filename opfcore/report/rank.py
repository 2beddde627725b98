"""What each rank measure means, and what those of one relaxation come to, in plain words."""

import math
from dataclasses import dataclass
from textwrap import shorten
from typing import Literal

from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.report.numbers import listed, power
from opfcore.report.rank_worth import worth_verdict
from opfcore.results import Bound, Point
from opfcore.results.measures import tightness
from opfcore.settings import CONE_LABELS
from opfcore.solvers.status import Status
from opfcore.units import units

_SAME_COST = 1e-6
PLURALS = {"branch": "branches", "bus": "buses", "cycle": "cycles", "clique": "cliques"}
_MEANINGS = {
    "worth": "A branch's part of the gap: what its invented power saves, at the prices of the best "
    "feasible point. The branches, the voltages and the limits add up to the gap exactly. Voltages "
    "is what it saves to hold other voltages. Limits is what the relaxation gives back, by leaving "
    "binding limits unused and by moving along cost curves.",
    "invented": "Power that the relaxation has on a branch and that no real voltages would give: "
    "its invented loss plus its circulating flow. A bus shows the sum over its branches. "
    "Much of it may save nothing: Worth says what does.",
    "loss": "The apparent power that W loses on a branch beyond what the branch's flow would lose.",
    "circulating": "The flow that goes round cycles because the angles of W do not add up there.",
    "distance": "The lesser eigenvalue of a branch's 2×2 block of W over the greater. It is "
    "negative where the block is not even semidefinite, which the parabolic cone allows.",
    "bus_invented": "The invented power of the bus's branches, added up.",
    "gap": "W_ii − |v_i|². With a penalty, v is the relaxation's own. Without one it is fitted to "
    "each clique, so the two cannot be compared.",
    "margin": "How far the certificate's matrix S lies inside the dual cone. If no bus is "
    "negative, the relaxation is tight. A negative margin alone proves nothing.",
    "mismatch": "What the AC power balance misses at the relaxation's voltages and dispatch. "
    "Without a penalty the voltages are read from W along a spanning tree.",
    "cycle": "The sum of the angles of W around a cycle. Real voltages make it zero. A "
    "branch has the colour of the worst cycle that it is on.",
    "clique": "The second eigenvalue, by size, of W on a clique over the first. SOCP and parabolic "
    "know W only on pairs of joined buses.",
}


@dataclass(frozen=True)
class Kind:
    label: str
    own_unit: str = ""
    """The measure's unit. It is empty where that is the unit of the cost."""

    @property
    def unit(self) -> str:
        return self.own_unit or units().cost

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"


MeasureName = Literal[
    "worth",
    "invented",
    "circulating",
    "bus_invented",
    "distance",
    "loss",
    "gap",
    "margin",
    "mismatch",
    "cycle",
    "clique",
]
KINDS = {
    "worth": Kind("Worth"),
    "invented": Kind("Invented power", "MVA"),
    "circulating": Kind("Circulating flow", "MVA"),
    "bus_invented": Kind("Invented power at the bus", "MVA"),
    "distance": Kind("Branch distance from rank one", "λ₂/λ₁"),
    "loss": Kind("Invented loss", "MVA"),
    "gap": Kind("Bus rank gap", "p.u.²"),
    "margin": Kind("Certificate margin", "p.u."),
    "mismatch": Kind("Power mismatch", "MVA"),
    "cycle": Kind("Angle mismatch", "deg"),
    "clique": Kind("Clique distance from rank one", "λ₂/λ₁"),
}


def counted(count: int, element: str) -> str:
    return f"{count:,} {element if count == 1 else PLURALS[element]}"


def headline(gaps: RankGaps) -> str:
    """Say in a few words how the relaxation fails, for the title of a panel."""
    result = gaps.result
    if not gaps.measures:
        return f"no result ({result.status})"
    if isinstance(result, Point) and result.tight:
        return "tight"
    counts = {"branch": gaps.count("distance"), "cycle": gaps.count("cycle")}
    found = [counted(count, element) for element, count in counts.items() if count]
    if found:
        return f"fails on {' and '.join(found)}"
    if gaps.count("gap"):
        return "W is not vv*"
    return "nothing above noise"


def verdict(gaps: RankGaps, measure: str = "invented", best_known_cost: float | None = None) -> str:
    """Say in a few sentences what a measure shows."""
    result = gaps.result
    name = CONE_LABELS[result.cone]
    if not gaps.measures:
        return f"The {name} relaxation gave no values ({result.status}). {result.message}".strip()
    if measure == "worth" and gaps.split:
        return worth_verdict(gaps)
    measure = "invented" if measure == "worth" else measure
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
    """Name the worst element by a measure. None where `_where` says it better."""
    count, kind = gaps.count(measure), KINDS[measure]
    if not count or measure == "invented" or (measure == "cycle" and not gaps.count("distance")):
        return None
    (worst,) = gaps.worst(measure, 1)
    among = f"{count:,} of {len(gaps.measures[measure].values):,} {PLURALS[ELEMENTS[measure]]}"
    lead = "The certificate fails at" if measure == "margin" else f"{kind.label} stands out on"
    value = f"{worst.value:.3g}" if "/" in kind.unit else f"{worst.value:.3g} {kind.unit}"
    name = shorten(worst.element, 70, placeholder=" …")
    return f"{lead} {among}. The worst is {name}: {value.removesuffix('.')}."


def _where(gaps: RankGaps) -> str:
    branches, cycles = gaps.count("loss"), gaps.count("cycle")
    worst = listed([finding.element for finding in gaps.worst("invented", 1)])
    invents = f"{power(gaps.invented_mva)}, most on {worst}"
    of_cycles = f"{cycles:,} of {len(gaps.cycles):,} cycles"
    of_cycles = "the network's one cycle" if len(gaps.cycles) == 1 else of_cycles
    if branches:
        text = f"The relaxation invents {invents}. It has invented losses on "
        text += counted(branches, "branch")
        if cycles:
            return f"{text}, and sends power round {of_cycles}."
        if gaps.network.branches.admittance[gaps.measures["loss"].findings].real.any():
            return f"{text}."
        return f"{text} without resistance, which absorb reactive power at no cost."
    if cycles:
        return (
            f"Every branch has rank one, but the angles fail to add up around {of_cycles}. "
            f"So power circulates that no voltages could drive: {invents}."
        )
    if gaps.count("gap"):
        return "No branch or cycle fails, but W exceeds vv* for the relaxation's own v."
    text = "Within the solver's accuracy, every branch has rank one and every cycle closes."
    for finding in gaps.worst("mismatch", 1):
        text += (
            f" Its voltages still miss the balance of {finding.element} by {finding.value:.2g} MVA."
        )
    return text


def measure_meaning(gaps: RankGaps, measure: str) -> str:
    return f"{KINDS[measure].label}. {_MEANINGS[measure]} {_noise_rule(gaps, measure)}"


def _noise_rule(gaps: RankGaps, measure: str) -> str:
    """Say what is shown. A long branch can fail clearly, and yet invent very little power."""

    def floor(name: str) -> str:
        unit = "" if "/" in KINDS[name].unit else f" {KINDS[name].unit}"
        return f"{gaps.measures[name].floor:.2g}{unit}"

    if measure not in ("invented", "bus_invented", "loss", "distance"):
        return f"Sizes below {floor(measure)} are noise, and are not listed."
    signs = [f"its distance from rank one is above {floor('distance')}"]
    signs.append(f"its invented loss is above {floor('loss')}")
    if "invented" in measure and gaps.count("circulating"):
        signs.append(f"its circulating flow is above {floor('circulating')}")
    return f"A branch counts if {listed(signs, 'or')}. Any one of these shows that it is not noise."
