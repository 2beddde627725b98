"""Run the rounds, and a local solver from random first guesses, on a case with several optima."""

from dataclasses import dataclass
from typing import cast

from opfcore.arrays import Floats
from opfcore.io.load import load_case
from opfcore.lessons.optima import Optimum, local_optima
from opfcore.lessons.snapshot import Snapshot, round_snapshot
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.results import Point
from opfcore.studies.bound import bound
from opfcore.studies.solve import solve

CASE = "case9mod"
ALPHA = 1.0
"""The paper's choice for this case."""
SHOWN_CONES = ("sdp", "parabolic")
"""The rounds of SOCP would hide those of SDP, which they nearly equal here."""
MUS = (1000, 3000, 10_000, 20_000, 30_000, 50_000, 100_000)
ROUNDS = 25
STARTS = 30


@dataclass(frozen=True, eq=False)
class Rivals:
    optima: tuple[Optimum, ...]
    """Where a local solver ends from `STARTS` random starts, cheapest first."""
    outputs: list[Floats]
    """The MW of generators 2 and 3 at each optimum."""
    bound: float
    """The lower bound of the SDP relaxation."""

    def percent_above_best(self, cost: float) -> float:
        return 100 * (cost / self.optima[0].cost - 1)


@dataclass(frozen=True, eq=False)
class Run:
    points: tuple[Point, ...]
    """The solution of each round."""
    snapshots: list[Snapshot]


def rivals() -> Rivals:
    proof = bound(CASE, "sdp")
    if proof.bound is None:
        raise RuntimeError(proof.message)
    network = network_of(load_case(CASE))
    optima = local_optima(network, STARTS, spread=0.2)
    return Rivals(optima, [network.base_mva * each.state.p[1:] for each in optima], proof.bound)


def run(cone: str, mu: float) -> Run:
    case = load_case(CASE)
    found = solve(case, cone=cast(ConeName, cone), mu=mu, alpha=ALPHA, rounds=ROUNDS, bound="none")
    return Run(found.rounds, [round_snapshot(network_of(case), point) for point in found.rounds])
