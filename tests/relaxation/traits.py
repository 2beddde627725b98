"""Data as engineers write it, added to a case so that its feasible points stay feasible."""

from dataclasses import replace

import numpy as np

from opfcore.io import columns as col


def with_substation(case, seed, impedance):
    """One bus becomes four, joined by a chain of ties, a parallel one and one that closes a loop.

    The last three take over some of the bus's branches. They lie behind a tap if the seed is odd.
    """
    random = np.random.default_rng(seed)
    bus, branch = case.bus.copy(), case.branch.copy()
    ends = branch[:, :2]
    old = np.bincount(ends.astype(int).ravel()).argmax()
    new = len(bus) + 1 + np.arange(3)
    more = np.tile(bus[old - 1], (3, 1))
    more[:, :6] = [[number, 1, 0, 0, 0, 0] for number in new]
    ratio, shift = (1.04, 30) if seed % 2 else (1, 0)
    if seed % 2:  # its branches would see another voltage, so the load moves instead
        more[:, [col.VMAX, col.VMIN]] /= ratio
        more[2, 2:4], bus[old - 1, 2:4] = bus[old - 1, 2:4], 0
    else:
        ends[ends == old] = random.choice([old, *new], (ends == old).sum())
    ties = np.zeros((5, branch.shape[1]))
    ties[:, :2] = (old, new[0]), (new[1], new[0]), (new[1], new[2]), new[:2], (old, new[2])
    ties[:, col.BR_X] = impedance * random.uniform(1, 4, 5)
    ties[:, col.BR_R] = ties[:, col.BR_X] * random.choice([0, 0.1, 1], 5)
    ties[[0, 4], col.TAP], ties[[0, 4], col.SHIFT] = ratio, shift
    ties[:, col.RATE_A] = random.choice([0, 2000], 5)
    ties[:, 10:13] = 1, -360, 360
    return replace(case, bus=np.vstack([bus, more]), branch=np.vstack([branch, ties]))


def with_shedding(case, price, *, piecewise=False):
    """At each load, a generator of its size that costs `price` in $/MWh."""
    loads = case.bus[case.bus[:, col.PD] > 0]
    gen = np.zeros((len(loads), case.gen.shape[1]))
    gen[:, [col.GEN_BUS, col.PMAX]] = loads[:, [col.BUS_I, col.PD]]
    gen[:, 5:8] = 1, 100, 1
    row = [1, 0, 0, 3, 0, 0, 1, price, 2, 3 * price] if piecewise else [2, 0, 0, 2, price, 0]
    costs = np.zeros((len(case.gen) + len(gen), 10))
    costs[: len(case.gen), : case.gencost.shape[1]] = case.gencost
    costs[len(case.gen) :, : len(row)] = row
    return replace(case, gen=np.vstack([case.gen, gen]), gencost=costs)


def with_shifts(case, seed):
    """Buses turned by 150 or 210 degrees, with the shifts and angle limits that go with it."""
    turn = np.random.default_rng(seed).choice([0, -150, -210], len(case.bus))
    turn[case.bus[:, col.BUS_TYPE] == col.REF] = 0
    branch = case.branch.copy()
    sending, receiving = branch[:, :2].astype(int).T - 1
    branch[:, col.SHIFT] += turn[sending] - turn[receiving]
    limited = branch[:, col.ANGMAX] < 360
    branch[limited, col.ANGMIN :] += (turn[sending] - turn[receiving])[limited, None]
    return replace(case, branch=branch)
