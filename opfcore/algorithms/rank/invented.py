"""Power that a relaxation's W has on a branch, and that no real voltages would give.

It has two parts: a loss that the branch's flow does not cause, and a flow round the network's
cycles that no bus angles drive. Both depend on W alone, so they mean the same at every mu. Both
are zero on all branches exactly when W has a completion of rank one.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr, splu

from opfcore.algorithms.rank.measures import entries
from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.formulation.rescaled import LINK_ADMITTANCE
from opfcore.network.equations import equations_of, selection
from opfcore.network.graph import angles_along_tree, spanning_tree
from opfcore.network.model import Network
from opfcore.network.zero_impedance import has_zero_impedance

_LEAST_STIFFNESS = 1e-9


def invented_losses(network: Network, matrix: Sparse) -> Floats:
    """Return, by branch, the apparent power in p.u. that W loses beyond what its own flow would.

    In branch-flow terms this is |z| (l - |S|^2 / u), with the squared current l, the power S that
    enters the series element and the squared voltage u at that end.
    """
    branches, diagonal = network.branches, matrix.diagonal().real
    sending, receiving = diagonal[branches.from_bus], diagonal[branches.to_bus]
    between = abs(entries(matrix, branches.from_bus, branches.to_bus))
    slack = receiving - between**2 / np.where(sending > 0, sending, 1)
    losses: Floats = _strengths(network) * slack
    return losses


def circulating_flows(network: Network, matrix: Sparse) -> Floats:
    """Return, by branch, the power in p.u. that W's angles drive beyond what bus angles would.

    The bus angles are fitted to W by least squares, weighting each branch by the power that one
    radian drives through it. What is left then adds up to zero at every bus: it is the flow that
    phase shifters would send round the cycles. It depends on no choice of cycles.
    """
    _, remainder, stiffness = _fit_angles(network, matrix)
    flows: Floats = stiffness * remainder
    return flows


def without_losses(matrix: Sparse) -> Sparse:
    """Return W with its angles kept, and each entry as large as rank one makes it."""
    magnitudes, known = np.sqrt(np.maximum(matrix.diagonal().real, 0)), matrix.tocoo()
    values = magnitudes[known.row] * magnitudes[known.col] * np.exp(1j * np.angle(known.data))
    return sparse.csr_array((values, (known.row, known.col)), shape=matrix.shape)


def fitted_voltages(network: Network, matrix: Sparse) -> Complexes:
    """Return the voltages with W's magnitudes, and with the bus angles that fit W best."""
    magnitudes = np.sqrt(np.maximum(matrix.diagonal().real, 0))
    voltages: Complexes = magnitudes * np.exp(1j * _fit_angles(network, matrix)[0])
    return voltages


def _fit_angles(network: Network, matrix: Sparse) -> tuple[Floats, Floats, Floats]:
    """Return the bus angles; and by branch, the angle of W that they leave, and its weight."""
    branches, size = network.branches, len(network.buses)
    between = entries(matrix, branches.from_bus, branches.to_bus)
    stiffness = np.maximum(_strengths(network) * abs(between / branches.tap), _LEAST_STIFFNESS)
    difference = selection(branches.from_bus, size) - selection(branches.to_bus, size)

    # An angle is known only up to whole turns, so each fit begins from angles that are near.
    starts = [_tree_angles(network, matrix), _tree_angles(network, _at_no_load(network))]
    angles = np.column_stack(starts)
    remainder = np.angle(between[:, None] * np.exp(-1j * (difference @ angles)))

    unknown = np.setdiff1d(np.arange(size), network.buses.references)
    if len(unknown):
        free = difference[:, unknown]
        laplacian = free.T @ sparse.diags_array(stiffness) @ free
        correction = splu(laplacian.tocsc()).solve(free.T @ (stiffness[:, None] * remainder))
        angles[unknown] += correction
        remainder = remainder - free @ correction
    best = np.argmin(stiffness @ remainder**2)
    return angles[:, best], remainder[:, best], stiffness


def _tree_angles(network: Network, matrix: Sparse) -> Floats:
    """Add up a matrix's angles along a spanning tree.

    For W that is exact at rank one. It miscounts turns where a cycle is off by over 180 degrees.
    """
    parents, children = spanning_tree(network)
    return angles_along_tree(network, np.angle(entries(matrix, children, parents)))


def _at_no_load(network: Network) -> Sparse:
    """Return a matrix with the angles that W has when nothing flows: those of the phase shifts."""
    branches, size = network.branches, len(network.buses)
    half = sparse.csr_array((branches.tap, (branches.from_bus, branches.to_bus)), (size, size))
    return sparse.csr_array(half + half.conj().T)


def _strengths(network: Network) -> Floats:
    """Return each |y|, capped where the impedance is zero: noise in W would pass for power."""
    return np.where(has_zero_impedance(network), LINK_ADMITTANCE, abs(network.branches.admittance))


def summed_at_buses(network: Network, on_branches: Floats) -> Floats:
    branches = network.branches
    ends = np.concatenate([branches.from_bus, branches.to_bus])
    return np.bincount(ends, np.tile(on_branches, 2), len(network.buses)).astype(float)


def terms_of(network: Network, matrix: Sparse) -> Floats:
    """Return the terms of the AC equations at W, from which its flows and limits follow."""
    branches, diagonal = network.branches, matrix.diagonal().real
    sending = diagonal[branches.from_bus] / abs(branches.tap) ** 2
    across = entries(matrix, branches.from_bus, branches.to_bus) / branches.tap
    through = sending - across
    drop_squared = sending + diagonal[branches.to_bus] - 2 * across.real
    return np.concatenate([diagonal, through.real, through.imag, drop_squared])


def relaxed_terms(network: Network, matrix: Sparse, dispatch: Floats) -> Floats:
    """Return the terms at W, with the flows in zero-impedance branches taken from the balance.

    W is too coarse to show those flows. Of all that balance the buses, these have the least
    sum of |z| |s|^2, which is how parallel paths share a current.
    """
    terms, short = terms_of(network, matrix), np.flatnonzero(has_zero_impedance(network))
    if not len(short):
        return terms
    equations, branches, size = equations_of(network), network.branches, len(network.buses)
    real, imaginary, squared = (size + part * len(branches) + short for part in range(3))
    terms[real] = terms[imaginary] = terms[squared] = 0
    p, q = np.split(dispatch, 2)
    surplus = equations.generation @ (p + 1j * q) - network.buses.load - equations.injection @ terms
    admittance = branches.admittance[short]
    weights = np.sqrt(abs(admittance) / abs(admittance).min())
    leaving = selection(branches.from_bus[short], size, weights)
    leaving -= selection(branches.to_bus[short], size, weights)
    active, reactive = (
        weights * lsqr(leaving.T, part, atol=1e-14, btol=1e-14, iter_lim=10 * size)[0]
        for part in (surplus.real, surplus.imag)
    )
    through = (active + 1j * reactive) / admittance.conj()
    terms[real], terms[imaginary], terms[squared] = through.real, through.imag, abs(through) ** 2
    return terms
