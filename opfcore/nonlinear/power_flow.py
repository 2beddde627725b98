"""The AC power flow: what the network does with a given dispatch. No limit is enforced."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from opfcore.arrays import Bools, Complexes, Floats, Ints, Sparse
from opfcore.network.equations import equations_of, power_mismatch, selection
from opfcore.network.kirchhoff import settled
from opfcore.network.model import Network, OperatingPoint

_MOST_STEPS = 30
_LAST_STEP = 1e-9
"""Newton's method ends at a step this small. Rounding inflates a short branch's mismatch."""
_WIDEST_RANGE = 1e3
"""Stands for a missing reactive limit, in p.u., when generators at one bus share their output."""


def power_flow(
    network: Network, start: OperatingPoint, holding: Bools, slack: Ints | None = None
) -> OperatingPoint | None:
    """Solve the power flow by Newton's method (Tinney and Hart, 1967). Return None if that fails.

    The generators marked as `holding` keep the magnitude of `start` at their bus, and supply the
    reactive power that this takes. In each island one generator also supplies the losses:
    those of `slack`, if given.
    """
    units, buses = network.generators, np.arange(len(network.buses))
    slack = _slack_generators(network, start.p, holding) if slack is None else slack
    holding = holding | np.isin(np.arange(len(units)), slack)
    free = np.setdiff1d(buses, units.bus[slack]), np.setdiff1d(buses, units.bus[holding])
    injected = equations_of(network).generation @ (start.p + 1j * start.q) - network.buses.load
    voltage = _newton(admittance_matrix(network), injected, start.voltage, *free)
    if voltage is None:
        return None
    surplus = power_mismatch(network, OperatingPoint(voltage, start.p, start.q))
    p, q = start.p.copy(), start.q.copy()
    p[slack] -= surplus.real[units.bus[slack]]
    needed = np.bincount(units.bus[holding], q[holding], len(buses)) - surplus.imag
    q[holding] = _shared(network, holding, needed)
    return settled(network, OperatingPoint(voltage, p, q))


def _slack_generators(network: Network, p: Floats, holding: Bools) -> Ints:
    """Pick each island's slack: best one that holds the reference bus, with the most room."""
    units, buses = network.generators, network.buses
    elsewhere = ~np.isin(units.bus, buses.references)
    ends_dc_line = units.rows < 0
    order = np.lexsort((p - units.p_max, elsewhere, ~holding, ends_dc_line))
    return order[np.unique(buses.island[units.bus[order]], return_index=True)[1]]


def admittance_matrix(network: Network) -> Sparse:
    equations, branches = equations_of(network), network.branches
    receiving = selection(branches.to_bus, len(network.buses))
    parts = (
        (equations.drop, branches.admittance),
        (equations.sending, 0.5j * branches.charging),
        (receiving, 0.5j * branches.charging),
    )
    matrix = sparse.diags_array(network.buses.shunt)
    for across, admittance in parts:
        matrix = matrix + across.conj().T @ sparse.diags_array(admittance) @ across
    return sparse.csr_array(matrix)


def injection_slopes(matrix: Sparse, voltage: Complexes, angles: Ints, magnitudes: Ints) -> Sparse:
    """Differentiate each bus's injection by some angles, then by some relative magnitudes."""
    power = sparse.diags_array(voltage * (matrix @ voltage).conj())
    coupling = sparse.diags_array(voltage) @ (matrix @ sparse.diags_array(voltage)).conj()
    by_angle, by_share = (
        sparse.csc_array(1j * (power - coupling)),
        sparse.csc_array(power + coupling),
    )
    return sparse.hstack([by_angle[:, angles], by_share[:, magnitudes]], format="csr")


def _newton(
    matrix: Sparse, injected: Complexes, voltage: Complexes, angles: Ints, magnitudes: Ints
) -> Complexes | None:
    """Solve for the angles and the magnitudes at the buses `angles` and `magnitudes`."""
    for _ in range(_MOST_STEPS if len(angles) else 0):
        slopes = injection_slopes(matrix, voltage, angles, magnitudes)
        jacobian = sparse.vstack([slopes[angles].real, slopes[magnitudes].imag], format="csc")
        missing = injected - voltage * (matrix @ voltage).conj()
        try:
            step = splu(jacobian).solve(np.append(missing[angles].real, missing[magnitudes].imag))
        except RuntimeError:  # singular
            return None
        if not abs(step).max() < np.pi:
            return None
        voltage = voltage.copy()
        voltage[angles] *= np.exp(1j * step[: len(angles)])
        voltage[magnitudes] *= 1 + step[len(angles) :]
        if abs(step).max() < max(_LAST_STEP, 1e-15 * abs(matrix).max()):
            return voltage
    return None if len(angles) else voltage


def _shared(network: Network, holding: Bools, needed: Floats) -> Floats:
    """Share each bus's reactive power among its generators, in proportion to their ranges."""
    units = network.generators
    bus, low = units.bus[holding], np.maximum(units.q_min[holding], -_WIDEST_RANGE)
    room = np.maximum(np.minimum(units.q_max[holding], _WIDEST_RANGE) - low, 1e-12)
    beyond_least = needed - np.bincount(bus, low, len(needed))
    return np.asarray(low + beyond_least[bus] * room / np.bincount(bus, room)[bus])
