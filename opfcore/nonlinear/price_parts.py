"""Each locational marginal price (LMP), split into energy, losses and congestion.

Energy is the price at the reference bus of the island. Losses are that price times the extra loss
when the reference bus serves one more MW at this bus, while every bus with a generator holds its
voltage. Congestion is the rest: what the limits on branches, voltages and reactive power add.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from opfcore.arrays import Complexes, Floats, Ints
from opfcore.network.equations import equations_of
from opfcore.network.model import Network
from opfcore.nonlinear.power_flow import admittance_matrix, injection_slopes


class PriceParts(NamedTuple):
    energy: Floats
    losses: Floats
    congestion: Floats


def price_parts(network: Network, voltage: Complexes, prices: Floats) -> PriceParts | None:
    """Split the prices. Return None where the power flow has no unique answer to more load."""
    try:
        extra_losses = _loss_factors(network, voltage)
    except RuntimeError:  # SciPy's word for a singular matrix
        return None
    energy = prices[network.buses.references][network.buses.island]
    losses = energy * extra_losses
    return PriceParts(energy, losses, prices - energy - losses)


def response_to_load(network: Network, voltage: Complexes, bus: int) -> Floats:
    """Return the change of the equations' terms for each further p.u. of active load at a bus."""
    free_angle, free_magnitude = _unknowns(network)
    angle, magnitude = np.zeros((2, len(voltage)))
    if bus in free_angle:
        injected = np.append(-1.0 * (free_angle == bus), np.zeros(len(free_magnitude)))
        step = splu(_linearized(network, voltage)[0]).solve(injected)
        angle[free_angle], magnitude[free_magnitude] = np.split(step, [len(free_angle)])
    change = voltage * (1j * angle + magnitude)  # the magnitudes' steps are relative
    # The terms are quadratic in the voltages, so a central difference is exact.
    terms = equations_of(network).terms
    return (terms(voltage + change) - terms(voltage - change)) / 2


def _loss_factors(network: Network, voltage: Complexes) -> Floats:
    """Return the marginal loss factors: the MW lost for each further MW of load at each bus."""
    free_angle, factors = _unknowns(network)[0], np.zeros(len(voltage))
    if not len(free_angle):
        return factors
    jacobian, of_references = _linearized(network, voltage)
    # One solve with the transpose gives the references' answer to an injection at every bus.
    answers = splu(jacobian.T.tocsc()).solve(of_references)
    factors[free_angle] = -answers[: len(free_angle)] - 1
    return factors


def _unknowns(network: Network) -> tuple[Ints, Ints]:
    """Return the buses whose angle a power flow finds, and those whose magnitude it finds."""
    buses = np.arange(len(network.buses))
    return np.setdiff1d(buses, network.buses.references), np.setdiff1d(
        buses, network.generators.bus
    )


def _linearized(network: Network, voltage: Complexes) -> tuple[sparse.csc_array, Floats]:
    """Return the power flow's Jacobian, and the slopes of the reference buses' active power."""
    free_angle, free_magnitude = _unknowns(network)
    slopes = injection_slopes(admittance_matrix(network), voltage, free_angle, free_magnitude)
    jacobian = sparse.vstack([slopes[free_angle].real, slopes[free_magnitude].imag])
    return sparse.csc_array(jacobian), slopes[network.buses.references].real.sum(axis=0)
