"""The branching rule, and the choice of the network's branches whose flows are tightened next.

`branching_candidates` proposes flows to divide, and `BranchAndBound._branch` picks one of them by
strong branching. No choice here can make a proof wrong.
"""

from dataclasses import dataclass, field
from itertools import cycle

import numpy as np

from opfcore.algorithms.proving.node_bound import NodeBound
from opfcore.arrays import Floats, Ints
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox, series_flows
from opfcore.formulation.opf import Formulation
from opfcore.network.graph import bus_pairs
from opfcore.network.zero_impedance import ZERO_IMPEDANCE

_REMEMBERED = 60
_STILL_FRESH = 0.7
"""A branch tightened k passes ago has its score multiplied by 1 - 0.7^k."""
_FIRST_MOVE = 0.1
"""In p.u.: how far a flow without limits is expected to move, at least."""
_TOO_NARROW_TO_BRANCH = 1e-5


@dataclass
class History:
    """What the passes over one node and its ancestors have seen."""

    ages: Floats
    """The passes since each branch was tightened."""
    seen: list[Floats] = field(default_factory=list)
    """The scaled flows of the latest relaxed points."""

    def saw(self, scaled: Floats) -> None:
        self.seen = [*self.seen[1 - _REMEMBERED :], scaled]

    def visited(self, branches: list[int]) -> None:
        self.ages = self.ages + 1
        self.ages[branches] = 1

    @property
    def spread(self) -> Floats:
        return np.asarray(np.ptp(self.seen, axis=0))


class Selector:
    def __init__(self, whole: Formulation) -> None:
        network = whole.network
        self._flows = series_flows(network, len(whole.cost.linear))
        self._strength = abs(network.branches.admittance)
        # Parallel branches share their voltages, so one stands for all.
        one_each = np.unique(bus_pairs(network).of_branch, return_index=True)[1]
        self.candidates: Ints = one_each[self._strength[one_each] * ZERO_IMPEDANCE < 1]
        self.branch_count = len(network.branches)

    def scaled(self, z: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.nan_to_num((self._flows.power @ z) / (self._flows.voltage @ z)))

    def expected_move(self, box: FlowBox, history: History, flow: int) -> float:
        width = box.limits[UPPER, flow] - box.limits[LOWER, flow]
        return float(width / 2 if np.isfinite(width) else max(history.spread[flow], _FIRST_MOVE))

    def to_tighten(self, box: FlowBox, bound: NodeBound, history: History, most: int) -> list[int]:
        """Choose branches to tighten by three scores in turn, as each alone can stall."""
        assert bound.z is not None
        excess, due = self._excess_current(bound.z), 1 - _STILL_FRESH**history.ages
        power = excess / self._strength
        # A cut can bite where the excess current is large beside the range of the flow.
        promise = excess / (self._per_branch(history.spread**2) + 1e-8)
        promise = promise if len(history.seen) > 1 else power
        loose = self._cut_prices(box, bound) * self._per_branch(
            np.nan_to_num(np.ptp(box.limits, axis=0), posinf=0) ** 2
        )
        oldest = history.ages + power / (2 * power.max() + 1e-300)
        measures = [(loose if loose.any() else promise) * due, promise * due, oldest]
        rankings = [
            iter(self.candidates[np.argsort(-each[self.candidates])].tolist()) for each in measures
        ]
        chosen: list[int] = []
        for ranking in cycle(rankings):
            if len(chosen) >= min(most, len(self.candidates)):
                break
            chosen.append(next(branch for branch in ranking if branch not in chosen))
        return chosen

    def branching_candidates(
        self, box: FlowBox, bound: NodeBound, most: int
    ) -> list[tuple[int, float]]:
        """Apply the branching rule: return candidate flows, each with its branching point.

        Two rankings take turns: the multiplier of a flow's cut times its squared range, and the
        power that its branch's excess current burns. The point lies halfway between the relaxed
        flow and the middle of its range.
        """
        assert bound.z is not None
        (lower, upper), scaled = box.limits, self.scaled(bound.z)
        with np.errstate(invalid="ignore"):
            middle = np.where(np.isfinite(upper - lower), (lower + upper) / 2, scaled)
        width = np.nan_to_num(upper - lower, posinf=1.0)
        share = width**2 / np.tile(self._per_branch(width**2) + 1e-300, 2)
        by_price = np.tile(self._cut_prices(box, bound), 2) * width**2
        by_power = np.tile(self._excess_current(bound.z) / self._strength, 2) * share
        flows = np.concatenate([self.candidates, self.candidates + self.branch_count])
        flows = flows[width[flows] > _TOO_NARROW_TO_BRANCH]
        rankings = [flows[np.argsort(-each[flows])] for each in (by_price, by_power)]
        chosen = list(dict.fromkeys(np.ravel(rankings, order="F").tolist()))[:most]
        places = (np.clip(scaled, lower, upper) + middle) / 2
        return [(flow, float(places[flow])) for flow in chosen]

    def _excess_current(self, z: Floats) -> Floats:
        """Return (L w - |s|^2) / w^2: zero where the branch's block of W has rank one."""
        with np.errstate(all="ignore"):
            current = (self._flows.current @ z) / (self._flows.voltage @ z)[: self.branch_count]
        excess: Floats = np.nan_to_num(current - self._per_branch(self.scaled(z) ** 2))
        return np.maximum(excess, 0)

    def _cut_prices(self, box: FlowBox, bound: NodeBound) -> Floats:
        prices = np.zeros(self.branch_count)
        if bound.certificate and "flow_cut" in bound.certificate.multipliers.rows:
            prices[box.closed_branches] = bound.certificate.multipliers.rows["flow_cut"]
        return prices

    def _per_branch(self, of_flows: Floats) -> Floats:
        return of_flows[: self.branch_count] + of_flows[self.branch_count :]
