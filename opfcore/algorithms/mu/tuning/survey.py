"""What is known for a tuning map before any relaxation is solved."""

import math
from collections.abc import Iterable

from opfcore.algorithms.mu.least_alpha import least_alpha
from opfcore.formulation.opf import formulate, typical_price
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.nonlinear.rescaled import local_solver
from opfcore.results import Survey
from opfcore.results.measures import saving
from opfcore.settings import CONES, FEASIBILITY_TOLERANCE

ALPHA_RANGE = (0.1, 100.0)
_WELL_INSIDE = 3.0
_PRINTED_DIGITS = 1e-4
"""A best known cost may be rounded by this share of itself."""


def usual_mu_range(network: Network) -> tuple[float, float]:
    """Return six decades around the case's marginal costs, which set the scale of mu."""
    decade = math.floor(math.log10(typical_price(network)) + 1e-9)
    return float(f"1e{decade - 4}"), float(f"1e{decade + 2}")


def fitted_alpha_range(known: Survey, cones: Iterable[str]) -> tuple[float, float]:
    """Return the usual range of alpha, extended until M is well inside each dual cone."""
    needed = _WELL_INSIDE * max(known.least_alpha[cone] for cone in cones)
    return ALPHA_RANGE[0], 10.0 ** math.ceil(math.log10(max(needed, ALPHA_RANGE[1])))


def survey(case: Case, eta: float) -> Survey:
    network = network_of(case)
    return Survey({cone: least_alpha(network, cone, eta) for cone in CONES}, known_cost(case))


def known_cost(case: Case) -> float | None:
    """Return the cost of a local optimum, unless the catalog knows a lower one."""
    network, listed = network_of(case), case.best_known_cost
    formulation = formulate(network)
    local = local_solver(formulation).from_scratch(formulation.cost)
    if local is None or max_violation(network, local.state) > FEASIBILITY_TOLERANCE:
        return listed
    cost = network.cost(local.state.dispatch)
    return listed if listed is not None and saving(cost, listed) > _PRINTED_DIGITS else cost
