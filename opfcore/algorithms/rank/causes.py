"""What surrounds a failing branch in the relaxation, and may be why it fails."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from opfcore.algorithms.rank.invented import terms_of
from opfcore.algorithms.rank.result import RankGaps
from opfcore.arrays import Complexes, Floats
from opfcore.network.equations import equations_of
from opfcore.network.feasibility import lifted_ranges
from opfcore.network.kirchhoff import terms_at
from opfcore.network.zero_impedance import has_zero_impedance
from opfcore.results import Solution
from opfcore.results.elements import Limit, limit_place, limits_beyond

_LEAST_WORTH = 1e-7
"""A smaller share of the cost is the noise of the prices."""
_REACHED = 1e-4
"""In p.u. A conic solver comes less close to a limit than a local one."""


@dataclass(frozen=True)
class Cause:
    branch: int
    loss: complex
    """The invented loss in MW and MVAr; 0 if it is noise. A negative one creates power."""
    circulating: float
    """In MVA; 0 if it is noise."""
    limits: tuple[Limit, ...]
    """Those that the relaxation reaches on the branch and at its ends, likely causes first."""

    @property
    def mostly_loss(self) -> bool:
        return abs(self.loss) >= self.circulating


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
    return Cause(branch, loss * impedance / abs(impedance), circulating, tuple(limits))


def mostly_losses(gaps: RankGaps) -> bool:
    """Whether invented losses, not circulating flows, are most of the invented power."""
    if not gaps.count("loss"):
        return False
    loss = gaps.measures["loss"]
    return bool(2 * abs(loss.values[loss.findings]).sum() > gaps.invented_mva)


def worth_of_losses(gaps: RankGaps, solution: Solution) -> dict[int, float] | None:
    """By branch, the largest first: about how many $/h each invented loss saves.

    It is what a real load of that size would save at the better end, at the solution's prices. Of
    many equally cheap W a solver returns any, so a large loss may be worth nothing. None if the
    solution has no prices.
    """
    network, loss = gaps.network, gaps.measures["loss"]
    buses = [solution.buses[row] for row in network.buses.rows]
    prices = np.array([(bus.price_per_mwh, bus.price_per_mvarh) for bus in buses], float)
    if np.isnan(prices).any():
        return None
    branches, found = network.branches, loss.findings
    lost = loss.values[found] * np.exp(-1j * np.angle(branches.admittance[found]))
    at_ends = prices[np.stack([branches.from_bus[found], branches.to_bus[found]])]
    worth = -(at_ends[..., 0] * lost.real + at_ends[..., 1] * lost.imag).min(axis=0)
    worth[worth < _LEAST_WORTH * abs(solution.cost or 0)] = 0.0
    order = np.argsort(-worth, kind="stable")
    return dict(zip(found[order].tolist(), worth[order].tolist(), strict=True))


def relaxed_flows(gaps: RankGaps) -> Complexes:
    """The power in MW and MVAr that the relaxation sends into each branch at its from end."""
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
    at_state = terms_at(gaps.network, result.state)
    if result.lifted is None:
        return at_state
    # W is too coarse to show the flow in a tie.
    of_ties = np.append(
        np.zeros(len(gaps.network.buses)), np.tile(has_zero_impedance(gaps.network), 3)
    )
    return np.where(of_ties, at_state, terms_of(gaps.network, result.lifted.matrix()))
