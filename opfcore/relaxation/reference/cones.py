"""The matrix W and the three cones, for the CVXPY model."""

from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Ints
from opfcore.errors import SettingsError
from opfcore.models import MODELS
from opfcore.network.model import Network
from opfcore.relaxation.cones import sdp
from opfcore.relaxation.solution import LiftedMatrix
from opfcore.solvers.conic.cvxpy_adapter import cp


class LiftedVariables:
    """The matrix [[W, v], [v*, 1]], within blocks of buses. Without a penalty, `start` is None."""

    def __init__(self, network: Network, blocks: list[list[int]], start: Complexes | None) -> None:
        self.network, self.blocks, self.start = network, blocks, start
        self.border = n = len(network.buses)
        """The index of the last row and column, which hold v."""
        pairs = sorted({pair for block in blocks for pair in combinations(block, 2)})
        self.first, self.second = np.array(pairs, dtype=int).reshape(-1, 2).T
        self.diagonal = cp.Variable(n)
        self._above = cp.Variable(len(pairs) + n, complex=True)
        self.v = self._above[len(pairs) :]
        self._entries = cp.hstack([self.diagonal, 1, self._above, cp.conj(self._above)])
        above = [*pairs, *((bus, n) for bus in range(n))]
        order = [*((k, k) for k in range(n + 1)), *above, *((j, i) for i, j in above)]
        self._place = {entry: place for place, entry in enumerate(order)}

    def w(self, i: Ints, j: Ints) -> Any:
        """Return the entries in the rows `i` and the columns `j`, pair by pair."""
        places = [self._place[entry] for entry in zip(i.tolist(), j.tolist(), strict=True)]
        return self._entries[np.array(places, dtype=int)]

    def solution(self) -> LiftedMatrix:
        above = self._above.value[: len(self.first)]
        return LiftedMatrix(self.diagonal.value, self.first, self.second, above)


def in_cone(
    network: Network, cone: str, start: Complexes | None
) -> tuple[LiftedVariables, list[Any]]:
    """Constrain W - vv* to the cone. Without a penalty, v = 0 is as good as any."""
    if cone not in _STATEMENTS:
        raise SettingsError(f"The CVXPY model lacks the {MODELS[cone].label} cone; use clarabel.")
    blocks, constraints = _STATEMENTS[cone]
    lifted = LiftedVariables(network, blocks(_graph(network)), start)
    return lifted, constraints(lifted)


def _parabolic(lifted: LiftedVariables) -> list[Any]:
    """Keep |v_i + k v_j|^2 at most its lifted value, for k = 0, 1, -1, i and -i."""
    i, j, v, diagonal = lifted.first, lifted.second, lifted.v, lifted.diagonal
    sides = [(v, diagonal)] + [
        (v[i] + k * v[j], diagonal[i] + diagonal[j] + 2 * cp.real(np.conj(k) * lifted.w(i, j)))
        for k in ((1, -1, 1j, -1j) if len(i) else ())
    ]
    if lifted.start is None:
        return [value >= 0 for _, value in sides]
    return [cp.square(cp.real(a)) + cp.square(cp.imag(a)) <= value for a, value in sides]


def _semidefinite(lifted: LiftedVariables) -> list[Any]:
    """Keep W semidefinite on each block, or with a penalty, [[W, v], [v*, 1]].

    Any invertible T leaves that as it is, in the form T W T*. The T here takes the differences of
    neighbouring voltages, and of v and the start, without which solvers stop short.
    """
    decomposition, blocks = sdp.decomposition(lifted.network), lifted.blocks
    bases = [decomposition.drop_basis(block)[0] for block in blocks]
    if (start := lifted.start) is not None:
        bases = [
            np.block([[basis, -basis @ start[block, None]], [np.zeros(len(block)), 1]])
            for basis, block in zip(bases, blocks, strict=True)
        ]
        blocks = [[*block, lifted.border] for block in blocks]
    # CVXPY compiles one long equation far faster than many short ones: list all blocks, by rows.
    i, j = np.array([entry for block in blocks for entry in product(block, block)]).T
    change = sparse.block_diag([np.kron(basis, basis.conj()) for basis in bases], format="csr")
    difference = change @ lifted.w(i, j) - _semidefinite_matrices([len(each) for each in blocks])
    above = [cp.imag(difference)[i < j] == 0] if (i < j).any() else []
    return [cp.real(difference)[i <= j] == 0, *above]


def _semidefinite_matrices(sizes: list[int]) -> Any:
    """Return the entries of Hermitian semidefinite matrices, made from real ones of twice the size.

    With X = [I, iI], X R X* is semidefinite if R is, and every such matrix has that form. CVXPY's
    own complex cone holds each eigenvalue twice, which stalls interior-point solvers.
    """
    real = [cp.Variable((2 * size, 2 * size), PSD=True) for size in sizes]
    joins = [np.kron([[1, 1j]], np.eye(size)) for size in sizes]
    joined = sparse.block_diag([sparse.kron(x, x.conj()) for x in joins], format="csr")
    return joined @ cp.hstack([cp.vec(matrix, order="C") for matrix in real])


def _graph(network: Network) -> nx.Graph:
    branches, graph = network.branches, nx.empty_graph(len(network.buses))
    graph.add_edges_from(zip(branches.from_bus.tolist(), branches.to_bus.tolist(), strict=True))
    return graph


def _pairs(graph: nx.Graph) -> list[list[int]]:
    return [sorted(edge) for edge in graph.edges] + [[bus] for bus in nx.isolates(graph)]


def _cliques(graph: nx.Graph) -> list[list[int]]:
    """Return the maximal cliques of a chordal extension, found by minimum degree."""
    _, tree = nx.approximation.treewidth_min_degree(graph)
    return [sorted(bag) for bag in tree if not any(bag < other for other in tree[bag])]


_STATEMENTS: dict[
    str, tuple[Callable[[nx.Graph], list[list[int]]], Callable[[LiftedVariables], list[Any]]]
] = {
    "sdp": (_cliques, _semidefinite),
    "socp": (_pairs, _semidefinite),
    "parabolic": (_pairs, _parabolic),
}
