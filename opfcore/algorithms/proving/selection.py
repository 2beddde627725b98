"""Which branches to tighten next, and where to split. No choice here can make a proof wrong."""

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
"""With each pass since a branch was tightened, this share remains of its being just done."""
_FIRST_MOVE = 0.1
"""In p.u.: how far a flow without limits is expected to move, at least."""
_TOO_NARROW_TO_SPLIT = 1e-5


@dataclass
class Experience:
    """What the passes over one part and its ancestors have seen."""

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


class Chooser:
    def __init__(self, whole: Formulation) -> None:
        network = whole.network
        self._flows = series_flows(network, len(whole.cost.linear))
        self._strength = abs(network.branches.admittance)
        # Parallel branches share their voltages, so one stands for all.
        one_each = np.unique(bus_pairs(network).of_branch, return_index=True)[1]
        self.candidates: Ints = one_each[self._strength[one_each] * ZERO_IMPEDANCE < 1]
        self.count = len(network.branches)

    def scaled(self, z: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.nan_to_num((self._flows.power @ z) / (self._flows.voltage @ z)))

    def expected_move(self, box: FlowBox, experience: Experience, flow: int) -> float:
        width = box.limits[UPPER, flow] - box.limits[LOWER, flow]
        return float(width / 2 if np.isfinite(width) else max(experience.spread[flow], _FIRST_MOVE))

    def branches(
        self, box: FlowBox, bound: NodeBound, experience: Experience, most: int
    ) -> list[int]:
        """In turn by three measures, as each alone stalls on some networks."""
        assert bound.z is not None
        made_up, due = self._made_up(bound.z), 1 - _STILL_FRESH**experience.ages
        power = made_up / self._strength
        # A cut can bite where the made-up current is large beside the range of the flow.
        promise = made_up / (self._per_branch(experience.spread**2) + 1e-8)
        promise = promise if len(experience.seen) > 1 else power
        loose = self._cut_prices(box, bound) * self._per_branch(
            np.nan_to_num(np.ptp(box.limits, axis=0), posinf=0) ** 2
        )
        oldest = experience.ages + power / (2 * power.max() + 1e-300)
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

    def splits(self, box: FlowBox, bound: NodeBound, most: int) -> list[tuple[int, float]]:
        """Flows whose wide limits let the relaxation make up current, and where to divide them."""
        assert bound.z is not None
        (lower, upper), scaled = box.limits, self.scaled(bound.z)
        with np.errstate(invalid="ignore"):
            middle = np.where(np.isfinite(upper - lower), (lower + upper) / 2, scaled)
        width = np.nan_to_num(upper - lower, posinf=1.0)
        share = width**2 / np.tile(self._per_branch(width**2) + 1e-300, 2)
        by_price = np.tile(self._cut_prices(box, bound), 2) * width**2
        by_power = np.tile(self._made_up(bound.z) / self._strength, 2) * share
        flows = np.concatenate([self.candidates, self.candidates + self.count])
        flows = flows[width[flows] > _TOO_NARROW_TO_SPLIT]
        rankings = [flows[np.argsort(-each[flows])] for each in (by_price, by_power)]
        chosen = list(dict.fromkeys(np.ravel(rankings, order="F").tolist()))[:most]
        places = (np.clip(scaled, lower, upper) + middle) / 2
        return [(flow, float(places[flow])) for flow in chosen]

    def _made_up(self, z: Floats) -> Floats:
        """(L w - |s|^2) / w^2: zero where the branch's block of W has rank one."""
        with np.errstate(all="ignore"):
            current = (self._flows.current @ z) / (self._flows.voltage @ z)[: self.count]
        excess: Floats = np.nan_to_num(current - self._per_branch(self.scaled(z) ** 2))
        return np.maximum(excess, 0)

    def _cut_prices(self, box: FlowBox, bound: NodeBound) -> Floats:
        prices = np.zeros(self.count)
        if bound.witness and "flow_cut" in bound.witness.multipliers.rows:
            prices[box.closed_branches] = bound.witness.multipliers.rows["flow_cut"]
        return prices

    def _per_branch(self, of_flows: Floats) -> Floats:
        return of_flows[: self.count] + of_flows[self.count :]
