"""Compute each cone's certificate over a range of mu, at one alpha."""

from dataclasses import dataclass
from itertools import pairwise

from opfcore.algorithms.mu.tight_mu import certified_edge
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.arrays import Floats, Ints
from opfcore.certificates.tightness import Certificate, certify
from opfcore.formulation.penalty import flat_start, penalty_matrix
from opfcore.io.load import load_case
from opfcore.lessons.snapshot import Snapshot, real_snapshot
from opfcore.models import PAPER_CONES
from opfcore.network.build import network_of
from opfcore.settings import Settings

CASE = "nesta_case5_pjm"
MUS = (
    *(100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 4000, 5000, 6000, 7000, 10_000, 15_000),
    *(20_000, 30_000, 50_000, 100_000, 300_000, 1_000_000),
)
ALPHAS = (1, 2, 3, 5, 10, 20)
_STEPS_BETWEEN = 2


@dataclass(frozen=True, eq=False)
class Margins:
    bus_ids: Ints
    allowance: Floats
    """Each bus's parabolic margin in M alone, which is alpha for each of its branches."""
    certificates: dict[str, dict[float, Certificate]]
    """The certificates by cone and rising mu, at `MUS` and at steps between them."""
    thresholds: dict[str, float | None]
    """The mu at which each margin first exceeds 0; None if it never does."""
    snapshots: dict[float, Snapshot]
    """The local solver's point at each mu."""

    def demand(self, mu: float) -> Floats:
        """Return how much of each bus's allowance the multipliers use up."""
        return self.allowance - self.certificates["parabolic"][mu].bus_margin


def margins(alpha: float) -> Margins:
    network = network_of(load_case(CASE))
    relaxation = PenalizedRelaxation(network, Settings(alpha=alpha), flat_start(network))
    steps = [
        low * (high / low) ** (step / _STEPS_BETWEEN)
        for low, high in pairwise(MUS)
        for step in range(_STEPS_BETWEEN)
    ]
    certificates: dict[str, dict[float, Certificate]] = {cone: {} for cone in PAPER_CONES}
    snapshots = {}
    for mu in (*steps, MUS[-1]):
        if (local := relaxation.local_solution(mu)) is None:
            raise RuntimeError(f"The local solve did not converge at μ = {mu:g}.")
        snapshots[mu] = real_snapshot(network, local.state)
        for cone in PAPER_CONES:
            certificates[cone][mu] = certify(cone, local.dual_matrix / mu)
    return Margins(
        bus_ids=network.buses.ids,
        allowance=certify("parabolic", penalty_matrix(network, alpha)).bus_margin,
        certificates=certificates,
        thresholds={cone: _crossing(relaxation, cone, certificates[cone]) for cone in PAPER_CONES},
        snapshots=snapshots,
    )


def _crossing(
    relaxation: PenalizedRelaxation, cone: str, known: dict[float, Certificate]
) -> float | None:
    high = next((mu for mu, certificate in known.items() if certificate.holds), None)
    if high is None or high == MUS[0]:
        return high
    low = max(mu for mu in known if mu < high)
    return certified_edge(relaxation, cone, high, low, precision=1e-6)
