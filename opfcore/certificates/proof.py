"""What a proof of a lower bound is made of, and the arithmetic of its two kinds of step.

A proof is a tree of *parts* of the set of operating points, each within a box of flow limits. A
part comes from its parent in one of two ways: as one side of a split, or by tighter limits that
keep every point cheaper than a cutoff.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from opfcore.certificates.dual_bound import checked_bound, weighted
from opfcore.certificates.quadratic_form import ROUNDING
from opfcore.formulation.cuts import formulate_with_cuts
from opfcore.formulation.flow_box import LOWER, series_flows
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rescaled import rescaled_form
from opfcore.formulation.rows import Multipliers
from opfcore.io.case import Case
from opfcore.network.model import Network, OperatingPoint


@dataclass(frozen=True)
class FlowLimit:
    flow: int
    """A column of the `FlowBox`."""
    side: int
    value: float


@dataclass(frozen=True, eq=False)
class DualCertificate:
    """What `checked_bound` needs, within one box."""

    multipliers: Multipliers
    cost_weight: float
    shift: float


@dataclass(frozen=True, eq=False)
class Part:
    parent: int | None = None
    """An earlier part. The first has none, and holds every operating point."""
    split: FlowLimit | None = None
    cutoff: float = np.inf
    tightened: tuple[tuple[FlowLimit, DualCertificate], ...] = ()
    """Limits that hold at every point of the parent that costs no more than `cutoff`."""
    witness: DualCertificate | None = None
    """Of a lower bound on the part's cost; with a cost weight of 0, that the part is empty."""


@dataclass(frozen=True, eq=False)
class ProofTree:
    fingerprint: str
    """Of the case."""
    bound: float
    """What it claims. Infinity says that the case is infeasible."""
    parts: tuple[Part, ...]
    point: OperatingPoint | None = None
    """The cheapest operating point known."""


def fingerprint_of_data(case: Case) -> str:
    """Without the text of a case, which another version may word otherwise."""
    return replace(case, notices=(), bus_names=None).fingerprint


@lru_cache(maxsize=4)
def formulation_of_proofs(network: Network) -> Formulation:
    """The OPF with its cuts; for a network with ties, as restated for the solvers."""
    formulation = formulate_with_cuts(network)
    gauges = rescaled_form(formulation)
    return gauges.relaxed if gauges else formulation


def certified_bound(formulation: Formulation, witness: DualCertificate) -> float:
    """No operating point of the formulation costs less."""
    objective = weighted(formulation.cost, 1.0 if witness.cost_weight else 0.0)
    checked = checked_bound(formulation, witness.multipliers, objective, witness.shift)
    if witness.cost_weight:
        return checked.value
    return np.inf if checked.is_positive else -np.inf


def limit_holds(
    formulation: Formulation, limit: FlowLimit, cutoff: float, witness: DualCertificate
) -> bool:
    if not (0 <= witness.cost_weight < np.inf):
        return False
    objective = limit_objective(formulation, limit, cutoff, witness.cost_weight)
    return checked_bound(formulation, witness.multipliers, objective, witness.shift).value >= 0


def limit_objective(
    formulation: Formulation, limit: FlowLimit, cutoff: float, cost_weight: float
) -> Objective:
    """How far a point is inside the limit, plus `cost_weight` (cost - cutoff).

    If that is never negative, every point that costs no more than the cutoff is inside the limit.
    """
    flows = series_flows(formulation.network, len(formulation.cost.linear))
    above = flows.beyond(np.array([limit.flow]), np.array([limit.value])).toarray()[0]
    cost = weighted(formulation.cost, cost_weight)
    # With room for the rounding of these products, whose difference may be small.
    rounding = 4 * ROUNDING * (abs(cutoff) + abs(formulation.cost.constant))
    allowed = cost_weight * (cutoff + rounding) if cost_weight else 0.0
    return replace(
        cost,
        constant=cost.constant - allowed,
        linear=cost.linear + (above if limit.side == LOWER else -above),
    )
