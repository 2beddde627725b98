"""Our own SDP solver, against eigenvalues and against Clarabel."""

import numpy as np
import pytest
from scipy import sparse

import opfcore
from opfcore.relaxation import own_solver
from opfcore.solvers.hermitian import solve
from opfcore.solvers.hermitian.path import PathFollower
from opfcore.solvers.hermitian.program import Blocks, MatrixProgram
from opfcore.solvers.hermitian.stacks import stored
from tests.relaxation.networks import random_case


@pytest.mark.parametrize("order", [2, 5])
def test_the_least_eigenvalue_as_a_program_in_any_basis(order):
    parts = np.random.default_rng(order).normal(size=(4, 1, order, order))
    matrix, basis = parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]
    cost, size = stored(matrix), order**2
    block = Blocks(order, sparse.eye_array(size, format="csr"), np.zeros(size), basis)
    trace, nothing = sparse.csr_array([np.eye(order).ravel()]), sparse.csr_array((0, size))
    program = MatrixProgram(0 * cost, cost, trace, np.ones(1), nothing, np.zeros(0), (block,))
    path = PathFollower(program)
    at = path.cold_start()
    for _ in range(40):
        if path.errors(at := path.step(at, cost), cost).complementarity < 1e-8:
            break
    least = np.linalg.eigvalsh((matrix[0] + matrix[0].conj().T) / 2)[0]
    assert cost @ at.x == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize("cuts", [False, True])
@pytest.mark.parametrize(
    "case", ["case30pwl", "pglib_opf_case5_pjm", random_case(1, awkward=True)[0]]
)
def test_it_agrees_with_clarabel_in_bound_and_map(case, cuts, monkeypatch):
    monkeypatch.setattr(own_solver, "_FROM_BUSES", 10**9)
    theirs = opfcore.bound(case, cuts=cuts)
    monkeypatch.setattr(own_solver, "_FROM_BUSES", 0)
    monkeypatch.setattr("clarabel.DefaultSolver", None)
    ours = opfcore.bound(case, cuts=cuts)
    assert ours.status == "optimal" and ours.bound == pytest.approx(theirs.bound, rel=1e-6)
    assert abs(ours.lifted.matrix() - theirs.lifted.matrix()).max() < 2e-3


def test_clarabel_takes_over_where_it_does_not_converge(monkeypatch):
    monkeypatch.setattr(solve, "_MAX_ITERATIONS", 3)
    found = opfcore.bound("case57")
    assert (found.status, found.bound) == ("optimal", pytest.approx(41737.78, abs=0.02))
