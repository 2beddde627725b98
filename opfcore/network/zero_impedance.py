"""Zero-impedance branches, such as closed breakers, and the groups of buses that they join.

A group has one root. The root's voltage and the drops over a tree of its strongest branches give
the voltages of its other buses, the members. Each further branch closes a loop.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush

import numpy as np
from scipy import sparse

from opfcore.arrays import Bools, Complexes, Floats, Ints, Sparse
from opfcore.network.equations import equations_of
from opfcore.network.model import Network

ZERO_IMPEDANCE = 0.999e-6
"""Below this many p.u., a difference of two voltages is too coarse a measure of a branch's flow."""
_SHORT_IMPEDANCE = 0.999e-4
"""Next to a zero-impedance branch, one below this counts too, as the two may share a loop."""
_SAME_RATIO = 1e-14


@dataclass(frozen=True, eq=False)
class ZeroImpedanceGroups:
    branches: Ints
    """Positions among the network's branches: one for each member, then one for each loop."""
    members: Ints
    root: Ints
    """The root of each bus. A bus in no group is its own."""
    ratio: Complexes
    """Each bus's voltage over its root's, when no current flows."""
    rise: Sparse
    """The map from the branches' drops to what they add to each bus's voltage."""
    loops: Sparse
    """Kirchhoff's voltage law: `loops @ drops` is `mismatch` times the closing branch's v_from."""
    mismatch: Complexes
    """How far the taps around each loop disagree; zero where they agree."""
    injections: Floats
    """The most current that each bus can send into its group's branches, within the limits."""

    @property
    def closing(self) -> Ints:
        return self.branches[len(self.members) :]


@lru_cache(maxsize=8)
def has_zero_impedance(network: Network) -> Bools:
    return around_zero_impedance(network, _SHORT_IMPEDANCE)


def around_zero_impedance(network: Network, impedance: float) -> Bools:
    """Mark the zero-impedance branches, and those joined to one by branches below `impedance`."""
    branches, n = network.branches, len(network.buses)
    least: Bools = abs(branches.admittance) * ZERO_IMPEDANCE > 1
    if not least.any():
        return least
    from scipy.sparse.csgraph import connected_components

    short = abs(branches.admittance) * impedance > 1
    ends = branches.from_bus[short], branches.to_bus[short]
    _, group = connected_components(sparse.csr_array((np.ones(short.sum()), ends), shape=(n, n)))
    return np.asarray(short & np.isin(group[branches.from_bus], group[branches.from_bus[least]]))


@lru_cache(maxsize=8)
def zero_impedance_groups(network: Network) -> ZeroImpedanceGroups | None:
    """Return the groups, or None for a network without zero-impedance branches."""
    return (
        grouped(network, has_zero_impedance(network)) if has_zero_impedance(network).any() else None
    )


def grouped(network: Network, chosen: Bools) -> ZeroImpedanceGroups:
    """Return the groups and loops that the chosen branches form, whatever their impedance."""
    branches, n = network.branches, len(network.buses)
    injections = _largest_injections(network, chosen)
    tree = _strongest_tree(network, chosen, injections)
    on_tree = np.array([branch for _, _, branch in tree])
    closing = np.setdiff1d(np.flatnonzero(chosen), on_tree)
    count = len(on_tree) + len(closing)

    root, ratio = np.arange(n), np.ones(n, dtype=complex)
    paths: dict[int, dict[int, complex]] = defaultdict(dict)
    for place, (parent, child, branch) in enumerate(tree):
        # The drop is v_from / tap - v_to.
        tap = complex(branches.tap[branch])
        turns, by_drop = (1 / tap, -1.0) if branches.from_bus[branch] == parent else (tap, tap)
        root[child], ratio[child] = root[parent], turns * ratio[parent]
        paths[child] = {**paths[parent], place: by_drop / ratio[child]}
    entries = [(bus, place, value) for bus, path in paths.items() for place, value in path.items()]
    rows, columns, values = zip(*entries, strict=True)
    from_root = sparse.csr_array((values, (rows, columns)), shape=(n, count), dtype=complex)

    sending, receiving = branches.from_bus[closing], branches.to_bus[closing]
    around = sparse.diags_array(ratio[receiving]) @ (from_root[receiving] - from_root[sending])
    mismatch = 1 / branches.tap[closing] - ratio[receiving] / ratio[sending]
    return ZeroImpedanceGroups(
        branches=np.concatenate([on_tree, closing]),
        members=np.array([child for _, child, _ in tree]),
        root=root,
        ratio=ratio,
        rise=(sparse.diags_array(ratio) @ from_root).tocsr(),
        loops=(around + sparse.eye_array(len(closing), count, k=len(on_tree))).tocsr(),
        mismatch=np.where(abs(mismatch * branches.tap[closing]) < _SAME_RATIO, 0, mismatch),
        injections=injections,
    )


def _largest_injections(network: Network, chosen: Bools) -> Floats:
    buses, units, branches = network.buses, network.generators, network.branches
    output = np.hypot(np.maximum(units.p_max, -units.p_min), np.maximum(units.q_max, -units.q_min))
    power = abs(buses.load) + abs(equations_of(network).generation) @ output
    ratio = abs(branches.tap)
    sending, receiving = buses.v_max[branches.from_bus] / ratio, buses.v_max[branches.to_bus]
    with np.errstate(divide="ignore", invalid="ignore"):
        # At a voltage of zero any current balances the power, so even an idle bus has no limit.
        currents = np.where(buses.v_min > 0, power / buses.v_min, np.inf)
        currents += abs(buses.shunt) * buses.v_max
        series = np.where(chosen, 0, largest_currents(network))
        half = abs(branches.charging) / 2
        currents += np.bincount(branches.from_bus, (series + half * sending) / ratio, len(buses))
        currents += np.bincount(branches.to_bus, series + half * receiving, len(buses))
    return np.where(np.isnan(currents), np.inf, currents)


def largest_currents(network: Network) -> Floats:
    """Bound the current in each branch's series element, by its voltages and by its rating."""
    buses, branches = network.buses, network.branches
    ratio = abs(branches.tap)
    low = buses.v_min[branches.from_bus] / ratio, buses.v_min[branches.to_bus]
    high = buses.v_max[branches.from_bus] / ratio, buses.v_max[branches.to_bus]
    currents: Floats = (high[0] + high[1]) * abs(branches.admittance)
    with np.errstate(divide="ignore", invalid="ignore"):
        for least, most in zip(low, high, strict=True):
            currents = np.fmin(
                currents, branches.rating / least + abs(branches.charging) / 2 * most
            )
        if branches.current_limits is not None:
            # An end's current also feeds its charging and its shunt.
            shunts = np.zeros((2, 1)) if branches.end_shunts is None else abs(branches.end_shunts)
            for limit, shunt, most, turns in zip(
                branches.current_limits, shunts, high, (ratio, np.ones_like(ratio)), strict=True
            ):
                beside = abs(branches.charging) / 2 + shunt * turns**2
                currents = np.fmin(currents, limit * turns + beside * most)
    return currents


def _strongest_tree(
    network: Network, chosen: Bools, injections: Floats
) -> list[tuple[int, int, int]]:
    """Return (parent, child, branch), parents first. The bus that can inject most is the root."""
    branches = network.branches
    onward: dict[int, list[tuple[float, int, int, int]]] = defaultdict(list)
    for branch in np.flatnonzero(chosen).tolist():
        ends = int(branches.from_bus[branch]), int(branches.to_bus[branch])
        for near, far in (ends, ends[::-1]):
            onward[near].append((-abs(branches.admittance[branch]), near, far, branch))
    tree, reached = [], set()
    for root in sorted(onward, key=lambda bus: -injections[bus]):
        frontier = [] if root in reached else sorted(onward[root])
        reached.add(root)
        while frontier:
            _, parent, child, branch = heappop(frontier)
            if child not in reached:
                reached.add(child)
                tree.append((parent, child, branch))
                for edge in onward[child]:
                    heappush(frontier, edge)
    return tree
