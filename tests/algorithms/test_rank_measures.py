"""The rank measures on matrices small enough to work out on paper."""

import numpy as np
import pytest
from scipy import sparse

from opfcore.algorithms.rank.invented import invented_losses
from opfcore.algorithms.rank.measures import (
    basis_cycles,
    block_spectra,
    cycle_mismatches,
    line_distances,
)
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.network.graph import bus_pairs


def hermitian(rows):
    return sparse.csr_array(np.array(rows, dtype=complex))


def twisted_triangle(angle):
    """Unit entries whose angles add up to 3 `angle` on the way 0, 1, 2."""
    turn = np.exp(1j * angle)
    return hermitian([[1, turn, 1 / turn], [1 / turn, 1, turn], [turn, 1 / turn, 1]])


@pytest.mark.parametrize(
    ("block", "distance"),
    [
        ([[4, 2j], [-2j, 1]], 0),  # v = (2, -i): eigenvalues 5 and 0
        ([[1, 0], [0, 1]], 1),
        ([[1, 0.6j], [-0.6j, 1]], 0.4 / 1.6),
        ([[5, 2], [2, 2]], 1 / 6),  # trace 7, determinant 6
        ([[1, 1 + 1j], [1 - 1j, 1]], (1 - 2**0.5) / (1 + 2**0.5)),  # a corner of the parabolic cone
        ([[0, 0], [0, 0]], 0),
    ],
)
def test_a_lines_distance_is_the_ratio_of_its_eigenvalues(block, distance):
    either_way = line_distances(hermitian(block), np.array([0, 1]), np.array([1, 0]))
    assert either_way == pytest.approx([distance, distance], abs=1e-15)


def test_spectra_fall_and_keep_the_order_of_their_blocks():
    # I + 11' on three buses has the eigenvalues 4, 1, 1; on two, 3 and 1.
    matrix = hermitian(np.eye(3) + 1)
    spectra, _ = block_spectra(matrix, [[0, 1], [2, 0, 1], [1], [1, 2]])
    for found, expected in zip(spectra, [[3, 1], [4, 1, 1], [2], [3, 1]], strict=True):
        assert found == pytest.approx(expected)


def test_a_buss_gap_is_what_the_leading_eigenpair_leaves_of_its_diagonal():
    # The lesser eigenpair of [[5, 2], [2, 2]] is 1 with (1, -2) / sqrt(5).
    matrix = hermitian([[5, 2, 0], [2, 2, 2], [0, 2, 2]])
    _, gap = block_spectra(matrix, [[0, 1], [1, 2]])
    assert gap == pytest.approx([1 / 5, 4 / 5, 0], abs=1e-14)


def test_rank_one_on_every_line_can_still_fail_around_the_cycle():
    matrix = twisted_triangle(0.1)
    assert line_distances(matrix, np.arange(3), np.array([1, 2, 0])) == pytest.approx(0, abs=1e-15)
    assert cycle_mismatches(matrix, [(0, 1, 2), (2, 1, 0)]) == pytest.approx([0.3, -0.3])
    # A circulant matrix: its eigenvalues are 1 + 2 cos(0.1 + 2 pi k / 3), and one is negative.
    expected = sorted(1 + 2 * np.cos(0.1 + 2 * np.pi * np.arange(3) / 3), reverse=True)
    assert block_spectra(matrix, [[0, 1, 2]])[0][0] == pytest.approx(expected)


def test_a_whole_turn_around_a_cycle_is_no_mismatch():
    matrix = twisted_triangle(2 * np.pi / 3)
    assert cycle_mismatches(matrix, [(0, 1, 2)]) == pytest.approx(0, abs=1e-14)


def test_invented_loss_is_the_slack_of_the_branch_flow_equation():
    # 0.01 more on W_22 leaves the power sent into line 1-2 as it is and adds 0.01 |y|^2 to its
    # squared current, so it loses 0.01 / |z| more. Bus 2 sends into line 2-3.
    network = network_of(load_case("three_bus"))
    matrix = hermitian(np.ones((3, 3)) + np.diag([0, 0.01, 0]))
    expected = [0.01 / abs(0.08 + 0.4j), 0, (1 - 1 / 1.01) / abs(0.1 + 0.5j)]
    assert invented_losses(network, matrix) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["three_bus", "case33bw", "case118", "case300"])
def test_the_cycles_are_a_basis_of_closed_walks_along_lines(name):
    network = network_of(load_case(name))
    pairs = bus_pairs(network)
    column = {pair: k for k, pair in enumerate(zip(pairs.first, pairs.second, strict=True))}
    cycles = basis_cycles(network)
    incidence = np.zeros((len(cycles) + 1, len(column)))
    for row, cycle in enumerate(cycles):
        for one, other in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            incidence[row, column[min(one, other), max(one, other)]] = np.sign(other - one)
    assert len(cycles) == len(column) - len(network.buses) + 1
    assert np.linalg.matrix_rank(incidence) == len(cycles)
