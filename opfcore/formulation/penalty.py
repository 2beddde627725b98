"""The penalty that draws a relaxation towards a start point."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.network.equations import branch_flows, hermitian_form
from opfcore.network.model import Network, OperatingPoint
from opfcore.settings import Settings


def flat_start(network: Network) -> OperatingPoint:
    """Return the paper's start: unit voltages, p at its minimum and no reactive power."""
    generators = network.generators
    p = np.where(np.isfinite(generators.p_min), generators.p_min, np.minimum(generators.p_max, 0))
    return OperatingPoint(np.ones(len(network.buses), dtype=complex), p, np.zeros(len(p)))


def penalty_weights(network: Network, alpha: float, eta: float) -> Floats:
    """Return the weights on the terms that give v* M v: alpha per branch end, plus losses."""
    branches = network.branches
    ends = np.concatenate([branches.from_bus, branches.to_bus])
    # A bus without branches counts as having one, or nothing would hold its voltage.
    degree = np.maximum(np.bincount(ends, minlength=len(network.buses)), 1)
    # The modulus is the paper's zeta: it makes a capacitive line's reactive loss count as positive.
    losses = abs(branches.admittance.imag) + eta / (1 - eta) * branches.admittance.real
    return np.concatenate([alpha * degree, np.zeros(2 * len(branches)), losses])


def penalty_matrix(network: Network, alpha: float, eta: float = 0.0) -> Sparse:
    """Return the penalty matrix, the paper's M."""
    return hermitian_form(network, penalty_weights(network, alpha, eta))


def penalized(
    formulation: Formulation, settings: Settings, mu: float, start: OperatingPoint
) -> Objective:
    network, cost = formulation.network, formulation.cost
    objective = replace(
        cost,
        scale=max(cost.scale, mu),
        mu=mu,
        voltage_weights=penalty_weights(network, settings.alpha, settings.eta),
        start_voltage=start.voltage,
        penalty=(settings, start),
    )
    if settings.penalty == "voltage":
        return objective
    linear, quadratic = cost.linear.copy(), cost.quadratic.copy()
    linear[formulation.dispatch] -= 2 * mu * start.dispatch
    quadratic[formulation.dispatch] += mu
    return replace(
        objective,
        constant=cost.constant + mu * float(start.dispatch @ start.dispatch),
        linear=linear,
        quadratic=quadratic,
        start_flows=np.concatenate(branch_flows(network, start.voltage)),
    )
