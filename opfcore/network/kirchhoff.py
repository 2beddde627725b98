"""The currents in zero-impedance branches, from Kirchhoff's laws.

A voltage is stored to about 1e-16 p.u. Over an impedance of 1e-10 that is a flow of 1e-6 p.u., as
much as the tolerance of the feasibility check. So the check does not read such a current from the
voltages. It takes the current that the buses' balance calls for, and tests whether the drop that
this current causes is the one between the stored voltages.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Bools, Complexes, Floats, Sparse
from opfcore.network.equations import equations_of
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.zero_impedance import (
    ZeroImpedanceGroups,
    grouped,
    has_zero_impedance,
    largest_currents,
    zero_impedance_groups,
)

DROP_TOLERANCE = 1e-14
"""Drops agree within this many p.u.: the rounding of two voltages, even exported in degrees."""
_SETTLING_STEPS = 3


def terms_at(network: Network, point: OperatingPoint) -> Floats:
    """Return the terms of the AC equations at a point, with every drop to full precision."""
    equations = equations_of(network)
    drop = equations.drop @ point.voltage
    if groups := zero_impedance_groups(network):
        needed, stored = _needed_drops(network, groups, point), drop[groups.branches]
        drop[groups.branches] = np.where(abs(needed - stored) <= DROP_TOLERANCE, needed, stored)
    return equations.terms(point.voltage, drop)


def settled(network: Network, point: OperatingPoint) -> OperatingPoint:
    """Set the members' voltages so that their branches carry what their balance needs."""
    if (groups := zero_impedance_groups(network)) is None:
        return point
    for _ in range(_SETTLING_STEPS):
        voltage = groups.ratio * point.voltage[groups.root]
        voltage += groups.rise @ _needed_drops(network, groups, point)
        if not np.isfinite(voltage).all():
            break
        point = replace(point, voltage=voltage)
    return point


def traced_currents(network: Network, chosen: Bools) -> Floats:
    """Bound each branch's current. The chosen ones carry no more than their buses can inject."""
    groups, currents = grouped(network, chosen), largest_currents(network)
    solve, count = _solver(_kirchhoff(network, groups)), len(groups.branches)
    sending = network.branches.from_bus[groups.closing]
    driven = abs(network.branches.admittance[groups.closing] * groups.mismatch)
    driven[driven > 0] *= network.buses.v_max[sending][driven > 0]
    sources = np.concatenate([groups.injections[groups.members], driven])
    group = groups.root[network.branches.from_bus[groups.branches]]
    endless = np.isin(group, group[np.isinf(sources)])

    # The currents are linear in the sources, and groups do not affect each other. So one solve
    # gives the effect of the first source of every group, the next of the second, and so on.
    order = np.argsort(group, kind="stable")
    turn = np.empty(count, dtype=int)
    turn[order] = np.arange(count) - np.searchsorted(group[order], group[order])
    sums = np.zeros(count)
    for each in range(turn.max() + 1):
        sums += abs(solve(np.where((turn == each) & ~endless, sources, 0).astype(complex)))
    # The margins are far more than the rounding in these solves.
    sums += 1e-10 * np.bincount(group, sums)[group] + 1e-10
    currents[groups.branches] = np.fmin(currents[groups.branches], np.where(endless, np.inf, sums))
    return 1.001 * currents


def _needed_drops(
    network: Network, groups: ZeroImpedanceGroups, point: OperatingPoint
) -> Complexes:
    equations, branches, voltage = equations_of(network), network.branches, point.voltage
    others, solve = _balance_solver(network)
    of_others = equations.terms(
        voltage, np.where(has_zero_impedance(network), 0, equations.drop @ voltage)
    )
    surplus = equations.generation @ (point.p + 1j * point.q) - network.buses.load
    surplus -= equations.injection @ of_others
    with np.errstate(all="ignore"):
        injected = (surplus / voltage).conj()[groups.members]
        injected += others @ (voltage - groups.ratio * voltage[groups.root])
        driven = groups.mismatch * voltage[branches.from_bus[groups.closing]]
        currents = solve(np.concatenate([injected, branches.admittance[groups.closing] * driven]))
        return currents / branches.admittance[groups.branches]


@lru_cache(maxsize=8)
def _balance_solver(network: Network) -> tuple[Sparse, Callable[[Complexes], Complexes]]:
    """Factorize Kirchhoff's laws, with the effect of the drops on the members' other branches."""
    groups, admittance = zero_impedance_groups(network), network.branches.admittance
    assert groups is not None
    drop = equations_of(network).drop
    others = (
        drop.conj().T
        @ sparse.diags_array(np.where(has_zero_impedance(network), 0, admittance))
        @ drop
    )
    others = sparse.csr_array(others)[groups.members]
    moved = others @ groups.rise @ sparse.diags_array(1 / admittance[groups.branches])
    moved = sparse.vstack([moved, sparse.csr_array(groups.loops.shape)])
    return others, _solver(_kirchhoff(network, groups) + moved)


def _kirchhoff(network: Network, groups: ZeroImpedanceGroups) -> Sparse:
    """Map the currents to what leaves each member, then to each loop's scaled sum of drops."""
    admittance = network.branches.admittance
    leaving = sparse.csr_array(equations_of(network).drop[groups.branches].conj().T)
    around = sparse.diags_array(admittance[groups.closing]) @ groups.loops
    return sparse.vstack(
        [leaving[groups.members], around @ sparse.diags_array(1 / admittance[groups.branches])]
    )


def _solver(matrix: Sparse) -> Callable[[Complexes], Complexes]:
    from scipy.sparse.linalg import splu

    try:
        return splu(sparse.csc_array(matrix, dtype=complex)).solve  # type: ignore[no-any-return]
    except RuntimeError:  # the impedances around a loop add up to zero
        return lambda sources: np.full(len(sources), np.nan, dtype=complex)
