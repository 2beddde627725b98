"""What each rank measure is, for the note under its table."""

from opfcore.algorithms.rank.result import RankGaps
from opfcore.report.numbers import listed
from opfcore.report.rank import KINDS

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
