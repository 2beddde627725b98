"""Overlapping sets of buses, on each of which W must be positive semidefinite."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network

Pair = tuple[int, int]
Overlap = tuple[int, int, list[int]]
"""Two blocks and the buses on which they must agree."""


@dataclass(frozen=True, slots=True)
class Coupling:
    """How closely two buses are coupled, by a branch or along a path."""

    impedance: float
    ratio: complex
    """The voltage at the second bus over that at the first, when no current flows."""


_UNCOUPLED = Coupling(np.inf, 1)


@dataclass(frozen=True, eq=False)
class CliqueDecomposition:
    blocks: list[list[int]]
    overlaps: list[Overlap]
    bus_block: list[int]
    pair_block: dict[Pair, int]
    """The block from which each entry of W above the diagonal is read."""
    couplings: list[dict[int, Coupling]]

    def drop_basis(self, buses: list[int]) -> tuple[Complexes, Complexes]:
        """Return the change of basis to one voltage and scaled voltage drops, and its inverse.

        Voltages a short line apart are nearly equal, so their products say little about the flow
        between them; drops say it directly. The change of basis leaves the cone as it is.
        """
        size = len(buses)
        forward, backward = np.zeros((2, size, size), dtype=complex)
        forward[0, 0] = backward[0, 0] = 1
        nearest = {
            k: (self.couplings[buses[0]].get(buses[k], _UNCOUPLED), 0) for k in range(1, size)
        }
        while nearest:
            child = min(nearest, key=lambda k: nearest[k][0].impedance)
            coupling, parent = nearest.pop(child)
            scale = max(1 / coupling.impedance, 1.0) ** 0.5
            forward[child, child], forward[child, parent] = scale, -scale * coupling.ratio
            backward[child] = coupling.ratio * backward[parent]
            backward[child, child] = 1 / scale
            for k, (best, _) in nearest.items():
                other = self.couplings[buses[child]].get(buses[k], _UNCOUPLED)
                if other.impedance < best.impedance:
                    nearest[k] = (other, child)
        return forward, backward

    def with_leaves(self, larger: Network, least_impedance: float) -> "CliqueDecomposition":
        """Extend the cliques to a network with further buses, each on one further branch."""
        known, couplings = len(self.bus_block), branch_couplings(larger)
        for bus, coupled in enumerate(self.couplings):
            for other, coupling in coupled.items():
                couplings[bus].setdefault(
                    other, Coupling(max(coupling.impedance, least_impedance), coupling.ratio)
                )
        leaves = {
            (next(iter(couplings[leaf])), leaf): block
            for block, leaf in enumerate(range(known, len(couplings)), start=len(self.blocks))
        }
        overlaps = [(block, self.bus_block[bus], [bus]) for (bus, _), block in leaves.items()]
        return CliqueDecomposition(
            blocks=[*self.blocks, *map(list, leaves)],
            overlaps=self.overlaps + overlaps,
            bus_block=[*self.bus_block, *leaves.values()],
            pair_block=self.pair_block | leaves,
            couplings=couplings,
        )


def branch_couplings(network: Network) -> list[dict[int, Coupling]]:
    pairs = bus_pairs(network)
    couplings: list[dict[int, Coupling]] = [{} for _ in range(len(network.buses))]
    columns = (pairs.first, pairs.second, 1 / pairs.strength, pairs.ratio)
    for i, j, impedance, ratio in zip(*(column.tolist() for column in columns), strict=True):
        couplings[i][j], couplings[j][i] = (
            Coupling(impedance, ratio),
            Coupling(impedance, 1 / ratio),
        )
    return couplings
