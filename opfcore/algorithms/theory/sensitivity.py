"""The sensitivity measure P of the paper's Definition 1."""

import numpy as np

from opfcore.network.model import Network


def sensitivity(network: Network) -> float:
    """Return P of Definition 1, which bounds how fast the constraints' Jacobian changes.

    The 1-norm of a branch's four 2x2 flow matrices is taken as the largest column sum. Each has
    one entry on its diagonal, and |y| / (2 tap) in both places off it.
    """
    buses, branches = network.buses, network.branches
    series, ratio = branches.admittance, abs(branches.tap)
    both_ends = 1 + ratio**-2.0
    flow_norms = (abs(series.real) + abs(series.imag)) * both_ends + 2 * abs(series) / ratio
    per_branch = 2 + abs(branches.charging) / 2 * both_ends + np.sqrt(2) * flow_norms
    return float(2 * len(buses) + np.linalg.norm(buses.shunt) + per_branch.sum())
