"""What this lesson solves for."""

from dataclasses import dataclass
from typing import cast

from opfcore.io.load import load_case
from opfcore.lessons.optima import Optimum, local_optima
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.results import Solution
from opfcore.studies.bound import bound
from opfcore.studies.solve import solve

CASE = "case9mod"
ALPHA = 1.0
"""The paper's choice for this case."""
MUS = (1000, 3000, 10_000, 30_000, 100_000)
ROUNDS = 25
STARTS = 30


@dataclass(frozen=True, eq=False)
class Rivals:
    optima: tuple[Optimum, ...]
    """Where a local solver ends from `STARTS` random starts, cheapest first."""
    bound: float
    """Of the SDP relaxation."""

    def percent_above_best(self, cost: float) -> float:
        return 100 * (cost / self.optima[0].cost - 1)


def rivals() -> Rivals:
    proof = bound(CASE, "sdp")
    if proof.bound is None:
        raise RuntimeError(proof.message)
    return Rivals(local_optima(network_of(load_case(CASE)), STARTS, spread=0.2), proof.bound)


def run(cone: str, mu: float) -> Solution:
    name = cast(ConeName, cone)
    return solve(CASE, cone=name, mu=mu, alpha=ALPHA, rounds=ROUNDS, bound="none")
