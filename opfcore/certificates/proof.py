"""What a proof of a lower bound is made of, and the arithmetic of its two kinds of step.

A proof is a branch-and-bound tree. Each node holds the feasible points within a box of flow limits.
It comes from its parent by branching, as one side of a limit, or by bound tightening: by narrower
limits that keep every point cheaper than a cutoff. docs/proof-format.md states the whole check.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from opfcore.certificates.dual_bound import checked_bound, weighted
from opfcore.certificates.quadratic_form import ROUNDING
from opfcore.formulation.cuts import formulate_with_cuts
from opfcore.formulation.flow_box import LOWER, FlowLimit, series_flows
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rescaled import for_conic_solvers
from opfcore.formulation.rows import Multipliers
from opfcore.io.case import Case
from opfcore.io.demand import ScalableCase, constant_power_demand
from opfcore.io.tables import with_all_columns
from opfcore.network.losses import with_losses_as_costs
from opfcore.network.model import Network, OperatingPoint
from opfcore.settings import FEASIBILITY_TOLERANCE

_TABLES = (
    "bus",
    "gen",
    "branch",
    "gencost",
    "dcline",
    "dclinecost",
    "current_scale",
    "branch_shunts",
)


@dataclass(frozen=True, eq=False)
class DualCertificate:
    """The arguments with which `checked_bound` shows a bound or a limit, within one box."""

    multipliers: Multipliers
    cost_weight: float
    shift: float


@dataclass(frozen=True, eq=False)
class Node:
    parent: int | None = None
    """An earlier node. The root has none, and holds every feasible point."""
    branching: FlowLimit | None = None
    cutoff: float = np.inf
    tightened: tuple[tuple[FlowLimit, DualCertificate], ...] = ()
    """Limits that hold at every point of the parent that costs no more than `cutoff`."""
    certificate: DualCertificate | None = None
    """It bounds the node's cost. With a cost weight of 0, it shows that the node is empty."""


@dataclass(frozen=True, eq=False)
class ProofTree:
    fingerprint: str
    bound: float
    """The lower bound that is claimed. Infinity says that the case is infeasible."""
    nodes: tuple[Node, ...]
    point: OperatingPoint | None = None
    """The cheapest feasible point known."""
    tables: Mapping[str, Any] | None = None
    """The case, as `tables_of` gives it. Format 1 has none."""
    left_out: tuple[str, ...] = ()

    @property
    def is_of_loadability(self) -> bool:
        return isinstance(self.tables, Mapping) and "demand" in self.tables


def tables_of(case: Case) -> dict[str, Any]:
    """Return all the numbers that define a case's OPF, in JSON's types."""
    case = with_losses_as_costs(with_all_columns(case))
    tables: dict[str, Any] = {"base_mva": float(case.base_mva), "dc_lines": bool(case.dc_lines)}
    for name in _TABLES:
        table = getattr(case, name)
        tables[name] = None if table is None else [list(map(as_json, r)) for r in table.tolist()]
    if isinstance(case, ScalableCase):
        demand = constant_power_demand(case).tolist()
        tables["demand"] = [[as_json(each.real), as_json(each.imag)] for each in demand]
    return tables


def as_json(value: float) -> float | str:
    """Write infinity and NaN, which JSON lacks, as text."""
    return float(value) if math.isfinite(value) else str(value)


def contradicts(bound: float, feasible_cost: float) -> bool:
    """Say whether a bound lies above the cost of a verified point by more than its tolerance."""
    return bound - feasible_cost > FEASIBILITY_TOLERANCE * max(abs(feasible_cost), 1.0)


def fingerprint_of_data(case: Case) -> str:
    """Return a case's fingerprint without its text, which another version may word otherwise."""
    return replace(case, notices=(), bus_names=None).fingerprint


@lru_cache(maxsize=4)
def formulation_of_proofs(network: Network) -> Formulation:
    """Return the OPF with its cuts, in the form to which a proof's multipliers belong."""
    return for_conic_solvers(formulate_with_cuts(network))


def certified_bound(formulation: Formulation, certificate: DualCertificate) -> float:
    """Return a cost that no feasible point of the formulation is below."""
    objective = weighted(formulation.cost, 1.0 if certificate.cost_weight else 0.0)
    checked = checked_bound(formulation, certificate.multipliers, objective, certificate.shift)
    if certificate.cost_weight:
        return checked.value
    return np.inf if checked.is_positive else -np.inf


def limit_holds(
    formulation: Formulation, limit: FlowLimit, cutoff: float, certificate: DualCertificate
) -> bool:
    if not (0 <= certificate.cost_weight < np.inf):
        return False
    objective = limit_objective(formulation, limit, cutoff, certificate.cost_weight)
    return (
        checked_bound(formulation, certificate.multipliers, objective, certificate.shift).value >= 0
    )


def limit_objective(
    formulation: Formulation, limit: FlowLimit, cutoff: float, cost_weight: float
) -> Objective:
    """Return how far a point is inside the limit, plus `cost_weight` (cost - cutoff).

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
