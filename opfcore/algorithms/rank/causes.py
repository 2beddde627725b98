"""What surrounds a failing branch in the relaxation, and may be why it fails."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from opfcore.algorithms.rank.invented import relaxed_terms
from opfcore.algorithms.rank.result import RankGaps
from opfcore.arrays import Complexes, Floats
from opfcore.network.equations import equations_of
from opfcore.network.feasibility import lifted_ranges
from opfcore.network.kirchhoff import terms_at
from opfcore.results.elements import Limit, limit_place, limits_beyond

_REACHED = 1e-4
"""A limit counts as reached within this many p.u., as a conic solver stays a little inside."""


@dataclass(frozen=True)
class Cause:
    branch: int
    loss: complex
    """The invented loss in MW and MVAr; 0 if it is noise. A negative one creates power."""
    circulating: float
    """The circulating flow in MVA; 0 if it is noise."""
    limits: tuple[Limit, ...]
    """The limits that the relaxation reaches on the branch and at its ends, likely causes first."""
    mostly_loss: bool
    """Whether the loss matters more than the circulating flow: by worth if known, else by size."""


def cause_of(gaps: RankGaps, branch: int) -> Cause:
    network, branches = gaps.network, gaps.network.branches
    loss, circulating = (
        float(part.values[branch]) if branch in part.findings else 0.0
        for part in (gaps.measures["loss"], gaps.measures["circulating"])
    )
    impedance = complex(1 / branches.admittance[branch])
    near = [("branch", branch), *(("bus", end) for end in gaps.element("branch", branch)[1])]
    limits = [each for each in limits_reached(gaps) if limit_place(network, each) in near]
    limits.sort(
        key=lambda limit: (limit_place(network, limit) != near[0], limit.kind == "active_power")
    )
    mostly_loss = abs(loss) >= circulating
    if loss and circulating and (split := gaps.split) and split.branches[branch] > split.floor:
        mostly_loss = bool(2 * split.circulating[branch] < split.branches[branch])
    return Cause(branch, loss * impedance / abs(impedance), circulating, tuple(limits), mostly_loss)


def relaxed_flows(gaps: RankGaps) -> Complexes:
    """Return the MW and MVAr that the relaxation sends into each branch at its from end."""
    flows: Complexes = equations_of(gaps.network).from_flow @ _terms(gaps) * gaps.network.base_mva
    return flows


def relaxed_voltages(gaps: RankGaps) -> Floats:
    return np.sqrt(np.maximum(_terms(gaps)[: len(gaps.network.buses)], 0))


@lru_cache(maxsize=4)
def limits_reached(gaps: RankGaps) -> list[Limit]:
    assert gaps.result.state is not None
    ranges = lifted_ranges(gaps.network, _terms(gaps), gaps.result.state.dispatch)
    return limits_beyond(gaps.network, ranges, -_REACHED)


@lru_cache(maxsize=4)
def _terms(gaps: RankGaps) -> Floats:
    result = gaps.result
    assert result.state is not None
    if result.lifted is None:
        return terms_at(gaps.network, result.state)
    return relaxed_terms(gaps.network, result.lifted.matrix(), result.state.dispatch)
