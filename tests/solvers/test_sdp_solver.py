"""Our own SDP solver, against eigenvalues and against Clarabel."""

import numpy as np
import pytest
from scipy import sparse

import opfcore
from opfcore.relaxation import solve as choice
from opfcore.solvers.sdp import newton, solve
from opfcore.solvers.sdp.cones import BlocksAt
from opfcore.solvers.sdp.pairs import PairsAt
from opfcore.solvers.sdp.predictor_corrector import PredictorCorrector
from opfcore.solvers.sdp.program import Blocks, MatrixProgram
from opfcore.solvers.sdp.stacks import stored
from tests.relaxation.networks import random_case


def leave_it_to_our_solver(monkeypatch):
    monkeypatch.setattr(choice, "_BOUNDS_FROM_BUSES", 0)
    monkeypatch.setattr(choice, "_ROUNDS_FROM_BUSES", 0)
    monkeypatch.setattr(choice, "_RETRIED_UP_TO", 0)
    monkeypatch.setattr("clarabel.DefaultSolver", None)


@pytest.mark.parametrize("order", [2, 5])
def test_the_least_eigenvalue_as_a_program_in_any_basis(order):
    parts = np.random.default_rng(order).normal(size=(4, 1, order, order))
    matrix, basis = parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]
    cost, size = stored(matrix), order**2
    block = Blocks(order, sparse.eye_array(size, format="csr"), np.zeros(size), basis)
    trace, nothing = sparse.csr_array([np.eye(order).ravel()]), sparse.csr_array((0, size))
    program = MatrixProgram(0 * cost, cost, trace, np.ones(1), nothing, np.zeros(0), (block,))
    method = PredictorCorrector(program)
    at = next(
        now.at for now in method.iterates(method.cold_start(), 40) if now.complementarity < 1e-8
    )
    least = np.linalg.eigvalsh((matrix[0] + matrix[0].conj().T) / 2)[0]
    assert cost @ at.x == pytest.approx(least, abs=1e-6)


def test_the_closed_forms_of_order_two_are_the_matrix_products():
    parts = np.random.default_rng(0).normal(size=(2, 4, 7, 2, 2))
    roots = parts[0] + 1j * parts[1]
    s, z = roots[:2] @ roots[:2].conj().swapaxes(2, 3)
    ds, dz = 9 * (roots[2:] + roots[2:].conj().swapaxes(2, 3))
    pairs, y = PairsAt(stored(s), stored(z)), np.linalg.inv(s)
    assert pairs.inverse == pytest.approx(stored(y))
    assert pairs.response(stored(ds)) == pytest.approx(stored(z @ ds @ y))
    assert pairs.second_order(stored(ds), stored(dz)) == pytest.approx(stored(dz @ ds @ y))
    nearest = [-np.linalg.eigvals(np.linalg.solve(*two)).real.min() for two in ((s, ds), (z, dz))]
    assert pairs.inverse_steps(stored(ds), stored(dz)) == pytest.approx(nearest)
    general = BlocksAt(Blocks(2, None, None), stored(s), stored(z))
    assert pairs.hessian() == pytest.approx(general.hessian())
    for outside in (-s, ds):
        with pytest.raises(np.linalg.LinAlgError):
            PairsAt(stored(outside), stored(z))


@pytest.mark.parametrize("cuts", [False, True])
@pytest.mark.parametrize(
    "case", ["case30pwl", "pglib_opf_case5_pjm", random_case(1, awkward=True)[0]]
)
def test_it_agrees_with_clarabel_in_bound_and_map(case, cuts, monkeypatch):
    theirs = opfcore.bound(case, cuts=cuts, solver="clarabel")
    leave_it_to_our_solver(monkeypatch)
    ours = opfcore.bound(case, cuts=cuts)
    assert ours.status.has_values and ours.bound == pytest.approx(theirs.bound, rel=1e-6)
    assert abs(ours.lifted.matrix() - theirs.lifted.matrix()).max() < 2e-3


def test_clarabel_takes_over_where_it_does_not_converge(monkeypatch):
    monkeypatch.setattr(solve, "_MAX_ITERATIONS", 3)
    found = opfcore.bound("case57")
    assert (found.status, found.bound) == ("optimal", pytest.approx(41737.78, abs=0.02))
    assert found.solved_by == "clarabel"


@pytest.mark.parametrize(
    ("case", "solver", "ran", "logged"),
    [
        ("case57", "auto", "opfcore", "SDP solver"),
        ("case9", "auto", "clarabel", "Clarabel"),
        ("case57", "clarabel", "clarabel", "Clarabel"),
        ("two_bus", "scs", "scs", "SCS"),
        ("two_bus", "cvxpy:clarabel", "cvxpy:clarabel", "Clarabel"),
    ],
)
def test_the_named_solver_runs_is_recorded_and_logs(case, solver, ran, logged, caplog, capfd):
    caplog.set_level("DEBUG", "opfcore")
    assert opfcore.bound(case, solver=solver).solved_by == ran
    assert logged in caplog.text and len(caplog.records) > 5
    assert ("SDP solver" in caplog.text) == (ran == "opfcore")
    assert capfd.readouterr().out == ""


def test_every_result_of_a_relaxation_says_what_solved_it(caplog):
    caplog.set_level("DEBUG", "opfcore")
    one_round = {"cone": "sdp", "mu": 1e4, "rounds": 1, "bound": "none"}
    assert opfcore.solve("case9", **one_round).solved_by == "opfcore"
    assert "local solver" in caplog.text and "Clarabel" not in caplog.text
    named = opfcore.solve("case9", solver="clarabel", **one_round)
    assert (named.solved_by, named.rounds[0].solved_by) == ("clarabel", "clarabel")
    assert (
        opfcore.dc("case9").solved_by == opfcore.bound("case9", model="qc").solved_by == "clarabel"
    )


@pytest.mark.parametrize("penalty", ["voltage", "full"])
def test_points_that_are_not_tight_agree_with_clarabel_bus_by_bus(penalty, monkeypatch):
    grid = {"mu_min": 10, "mu_max": 150, "points": 3, "penalty": penalty}
    theirs = opfcore.sweep("nesta_case5_pjm", method="conic", **grid)
    leave_it_to_our_solver(monkeypatch)
    ours = opfcore.sweep("nesta_case5_pjm", **grid)
    assert sum(not point.tight for point in ours.points) >= 6
    for one, other in zip(ours.points, theirs.points, strict=True):
        assert one.status.has_values and one.tight == other.tight
        assert one.cost == pytest.approx(other.cost, rel=1e-4)
        assert one.bus_gap == pytest.approx(other.bus_gap, rel=1e-2, abs=1e-5)


@pytest.mark.parametrize("cone", ["sdp", "socp", "parabolic"])
def test_rounds_that_start_warm_agree_with_clarabel(cone, monkeypatch):
    run = {"cone": cone, "mu": 10, "alpha": 1, "rounds": 3, "bound": "none"}
    theirs = opfcore.solve("case9mod", method="conic", **run)
    leave_it_to_our_solver(monkeypatch)
    ours = opfcore.solve("case9mod", **run)
    assert len(ours.rounds) == 3 and not ours.rounds[1].tight
    for one, other in zip(ours.rounds, theirs.rounds, strict=True):
        assert one.cost == pytest.approx(other.cost, rel=1e-4)
        assert one.bus_gap == pytest.approx(other.bus_gap, rel=1e-2, abs=1e-5)


@pytest.mark.parametrize("name", ["case57", "case30pwl", "case33bw"])
def test_dense_fronts_give_the_same_bound(name, monkeypatch):
    leave_it_to_our_solver(monkeypatch)
    monkeypatch.setattr(newton, "_FRONTS_FROM_ORDER", 10**9)
    sparse_way = opfcore.bound(name)
    monkeypatch.setattr(newton, "_FRONTS_FROM_ORDER", 0)
    dense_way = opfcore.bound(name)
    assert dense_way.status.has_values and sparse_way.status.has_values
    assert dense_way.bound == pytest.approx(sparse_way.bound, rel=1e-6)
