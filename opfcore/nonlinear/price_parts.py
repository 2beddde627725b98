"""Each price of active power, split into energy, losses and congestion.

Energy is the price at the reference bus of the island. Losses are that price times the extra loss
when the reference bus serves one more MW at this bus, while every bus with a generator holds its
voltage. Congestion is the rest: what the limits on branches, voltages and reactive power add.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from opfcore.arrays import Complexes, Floats
from opfcore.network.model import Network
from opfcore.nonlinear.power_flow import admittance_matrix, injection_slopes


class PriceParts(NamedTuple):
    energy: Floats
    losses: Floats
    congestion: Floats


def price_parts(network: Network, voltage: Complexes, prices: Floats) -> PriceParts | None:
    """In the unit of `prices`. None where the power flow has no unique answer to more load."""
    try:
        extra_losses = _loss_factors(network, voltage)
    except RuntimeError:  # SciPy's word for a singular matrix
        return None
    energy = prices[network.buses.references][network.buses.island]
    losses = energy * extra_losses
    return PriceParts(energy, losses, prices - energy - losses)


def _loss_factors(network: Network, voltage: Complexes) -> Floats:
    """Per bus, the MW that the network loses for each further MW of load there."""
    everywhere, references = np.arange(len(voltage)), network.buses.references
    free_angle = np.setdiff1d(everywhere, references)
    free_magnitude = np.setdiff1d(everywhere, network.generators.bus)
    factors = np.zeros(len(voltage))
    if not len(free_angle):
        return factors
    slopes = injection_slopes(admittance_matrix(network), voltage, free_angle, free_magnitude)
    power_flow = sparse.vstack([slopes[free_angle].real, slopes[free_magnitude].imag])
    of_references = slopes[references].real.sum(axis=0)
    # One solve with the transpose gives the references' answer to an injection at every bus.
    answers = splu(power_flow.T.tocsc()).solve(of_references)
    factors[free_angle] = -answers[: len(free_angle)] - 1
    return factors
