"""The matrices of one slice through the cones, and the outputs that they call for."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes
from opfcore.network.equations import equations_of
from opfcore.network.model import Network

TIES = tuple(step / 10 for step in range(11))
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 121))
_SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])


@dataclass(frozen=True)
class Cut:
    """Where a slice lies among the outputs, in MW."""

    third: float
    """The output of generator 3, which W12 does not change."""
    second: dict[str, tuple[float, float]]
    """The range of generator 2, for each cone that has a W12 within the limits."""


def cone_slices(tie: float) -> dict[str, Complexes]:
    """The edge of the values of W12 that each cone allows a triangle of buses.

    The diagonal of W is 1, and W13 = W23 = `tie`. Only the SDP cone looks beyond the branch 1-2:
    by a Schur complement it asks for |W12 - tie^2| <= 1 - tie^2.
    """
    return {"sdp": tie**2 + (1 - tie**2) * _CIRCLE, "socp": _CIRCLE, "parabolic": _SQUARE}


def sdp_share(tie: float) -> float:
    """The area of the SDP cone's slice over that of the SOCP cone's."""
    return (1 - tie**2) ** 2


def cut(network: Network, tie: float) -> Cut:
    """Sample W12 on a grid. The outputs are linear in it."""
    steps = np.linspace(-1, 1, 201)
    w12 = (steps + 1j * steps[:, None]).ravel()
    zero, real, imaginary = (_outputs(network, each, tie)[:, None] for each in (0, 1, 1j))
    outputs = zero + (real - zero) * w12.real + (imaginary - zero) * w12.imag
    limits, p, q = network.generators, outputs.real.T, outputs.imag.T
    within = (limits.p_min <= p) & (p <= limits.p_max) & (limits.q_min <= q) & (q <= limits.q_max)
    allowed = within.all(axis=1) & (abs(np.angle(w12)) <= network.branches.angle_max[0])
    inside = {
        "sdp": allowed & (abs(w12 - tie**2) <= 1 - tie**2),
        "socp": allowed & (abs(w12) <= 1),
        "parabolic": allowed,
    }
    second, third = network.base_mva * p[:, 1], network.base_mva * p[0, 2]
    ranges = {cone: (second[at].min(), second[at].max()) for cone, at in inside.items() if at.any()}
    return Cut(third, ranges)


def _outputs(network: Network, w12: complex, tie: float) -> Complexes:
    """The equations take voltages, so write W as a weighted sum of matrices of rank one."""
    matrix = np.array([[1, w12, tie], [np.conj(w12), 1, tie], [tie, tie, 1]], dtype=complex)
    weights, vectors = np.linalg.eigh(matrix)
    equations = equations_of(network)
    return np.asarray(equations.injection @ equations.terms(vectors) @ weights + network.buses.load)
