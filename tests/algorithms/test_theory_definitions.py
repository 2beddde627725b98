"""P, the Jacobians, sigma, delta and the dual cones, each against an independent statement."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from pypower.makeYbus import makeYbus
from scipy import sparse

from opfcore.algorithms.theory.distance import least_distance, project
from opfcore.algorithms.theory.independence import active_set, smallest_singular_pair
from opfcore.algorithms.theory.jacobians import jacobians
from opfcore.algorithms.theory.measures import dual_cone_test, sensitivity
from opfcore.formulation.penalty import flat_start, penalty_matrix
from opfcore.io.edits import apply_edits, parse_edits
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.network.model import OperatingPoint
from opfcore.settings import CONES, Settings


def awkward_case():
    """case14, which has taps and a shunt, with phase shifts, a conductance and every limit."""
    case = apply_edits(load_case("case14"), parse_edits("rating=90, angle=25"))
    bus, branch = case.bus.copy(), case.branch.copy()
    bus[3, 4], branch[7, 9], branch[0, 9] = 6.0, 9.0, -4.0
    return replace(case, bus=bus, branch=branch)


def admittances(case):
    bus, branch = case.bus.copy(), case.branch.copy()
    bus[:, 0] -= 1
    branch[:, :2] -= 1
    return *makeYbus(case.base_mva, bus, branch), *branch[:, :2].T.astype(int)


def random_point(network, seed):
    random, n, g = np.random.default_rng(seed), len(network.buses), len(network.generators)
    voltage = random.uniform(0.9, 1.1, n) * np.exp(1j * random.uniform(-0.3, 0.3, n))
    return OperatingPoint(voltage, *random.uniform(-1, 1, (2, g)))


def test_jacobians_match_finite_differences_of_the_papers_constraints():
    case = awkward_case()
    network = network_of(case)
    _, y_from, y_to, f, t = admittances(case)
    n, g, m = len(case.bus), len(case.gen), len(case.branch)

    def constraints(x):
        re, im, p, q, pf, qf, pt, qt = np.split(x, np.cumsum([n, n, g, g, m, m, m]))
        v, sent, received = re + 1j * im, pf + 1j * qf, pt + 1j * qt
        load, shunt = case.bus[:, 2] + 1j * case.bus[:, 3], case.bus[:, 4] - 1j * case.bus[:, 5]
        balance = (load + shunt * abs(v) ** 2) / case.base_mva
        np.add.at(balance, f, sent)
        np.add.at(balance, t, received)
        np.add.at(balance, case.gen[:, 0].astype(int) - 1, -p - 1j * q)
        from_error = v[f] * (y_from @ v).conj() - sent
        to_error = v[t] * (y_to @ v).conj() - received
        cross, turn = v[f] * v[t].conj(), np.exp(1j * np.radians(25))
        parts = [part for z in (balance, from_error, to_error) for part in (z.real, z.imag)]
        limits = [abs(v) ** 2, p, q, abs(sent) ** 2, abs(received) ** 2]
        return np.concatenate([*parts, *limits, (cross * turn).imag, (cross / turn).imag])

    point = random_point(network, 1)
    v = point.voltage
    sent, received = v[f] * (y_from @ v).conj(), v[t] * (y_to @ v).conj()
    flows = [sent.real, sent.imag, received.real, received.imag]
    x = np.concatenate([v.real, v.imag, point.p, point.q, *flows])
    steps = 1e-6 * np.eye(len(x))
    differences = np.array([constraints(x + step) - constraints(x - step) for step in steps]) / 2e-6

    found = jacobians(network, point)
    parts = found.equalities + found.limits
    assert np.concatenate([part.value for part in parts]) == pytest.approx(constraints(x), abs=1e-9)
    matrix = sparse.vstack([part.jacobian for part in parts]).toarray()
    assert abs(matrix - differences.T).max() < 1e-6


def test_sensitivity_of_two_buses_by_hand():
    # y = 1 / (0.3 + 0.4i) = 1.2 - 1.6i, |y| = 2, and the tap is 2, so every off-diagonal entry of
    # the four matrices has modulus 0.5. Their diagonals hold 1.2/4, 1.6/4, 1.2 and 1.6, so their
    # 1-norms are 0.8, 0.9, 1.7 and 2.1. Charging adds 0.2/8 + 0.2/2; the shunts' norm is 0.5.
    case = load_case("two_bus")
    bus, branch = case.bus.copy(), case.branch.copy()
    bus[0, 4], bus[1, 5] = 30, -40
    branch[0, [2, 3, 4, 8, 9]] = 0.3, 0.4, 0.2, 2, 17
    expected = 2 * 2 + 2 * 1 + 0.5 + 0.125 + np.sqrt(2) * 5.5
    assert sensitivity(network_of(replace(case, bus=bus, branch=branch))) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["case9", "case30", "case57"])
def test_sigma_matches_a_dense_singular_value_decomposition(name):
    network = network_of(load_case(name))
    found = active_set(network, jacobians(network, network.file_point))
    expected = np.linalg.svd(found.jacobian.toarray(), compute_uv=False)[-1]
    assert expected > 1e-5
    assert found.sigma == pytest.approx(expected, rel=1e-6)


def test_a_tiny_singular_value_is_resolved_beside_large_ones():
    random = np.random.default_rng(0)
    left, right = (np.linalg.qr(random.standard_normal(size))[0] for size in [(20, 20), (30, 20)])
    matrix = sparse.csr_array(left @ np.diag(np.geomspace(1e4, 1e-6, 20)) @ right.T)
    assert smallest_singular_pair(matrix)[0] == pytest.approx(1e-6, rel=1e-4)


@pytest.mark.parametrize("delta", [0.0033, 0.0417, 0.3])
def test_generalized_active_sets_follow_definition_5(delta):
    case = awkward_case()
    network = network_of(case)
    _, y_from, y_to, f, t = admittances(case)
    point, buses, units = network.file_point, network.buses, network.generators
    v = point.voltage

    def reach(value):
        return delta**2 + 2 * delta * abs(value)

    sent, received = abs(v[f] * (y_from @ v).conj()), abs(v[t] * (y_to @ v).conj())
    expected = {
        "voltage": (buses.v_min**2 - abs(v) ** 2 + reach(v) >= 0)
        | (abs(v) ** 2 - buses.v_max**2 + reach(v) >= 0),
        "active_power": (point.p - delta <= units.p_min) | (point.p + delta >= units.p_max),
        "reactive_power": (point.q - delta <= units.q_min) | (point.q + delta >= units.q_max),
        "from_flow": sent**2 - 0.9**2 + reach(sent) >= 0,
        "to_flow": received**2 - 0.9**2 + reach(received) >= 0,
    }
    found = active_set(network, jacobians(network, point), delta)
    for kind, active in expected.items():
        assert found.limits[kind].tolist() == np.flatnonzero(active).tolist()


@pytest.mark.parametrize("degrees", [0, 6, 12])
def test_delta_is_bracketed_around_a_search_of_the_whole_feasible_set(degrees):
    case = load_case("two_bus")
    network = network_of(case)
    y_bus, y_from, y_to, _, _ = admittances(case)
    start = replace(flat_start(network), voltage=np.exp(1j * np.radians([0, degrees])))
    matrix = penalty_matrix(network, 5.0).toarray()

    def powers(v):
        return v * (y_bus @ v).conj(), v[0] * (y_from @ v).conj(), v[1] * (y_to @ v).conj()

    second = np.outer(np.linspace(0.95, 1.05, 201), np.exp(1j * np.linspace(-0.69, 0.69, 801)))
    v, v0 = np.array([np.ones(second.size), second.ravel()]), start.voltage[:, None]
    injected, *flows = powers(v)
    output = injected + np.array([[2 + 0.2j], [2]])
    within = (abs(output.real - 2) <= 2) & (output.imag >= [[-1], [0.1]]) & (output.imag <= 2)
    # The best common turn of the voltages leaves the modulus of their product with the start's.
    square = (v.conj() * (matrix @ v)).sum(axis=0).real + (v0.conj().T @ matrix @ v0).real.item()
    square += (abs(output) ** 2).sum(axis=0) - 2 * abs(v0.conj().T @ matrix @ v)[0]
    square += sum(abs(now - then)[0] ** 2 for now, then in zip(flows, powers(v0)[1:], strict=True))
    searched = np.sqrt(square[within.all(axis=0)].min())

    found = project(network, start, Settings())
    assert max_violation(network, found.point) < 1e-6
    assert 0 < least_distance(jacobians(network, start), 5.0) <= searched
    assert found.distance == pytest.approx(searched, rel=2e-3)


def conic_smallest_alpha(network, cone, eta, less):
    """The least alpha for which M - less I is a sum of the matrices that generate the dual."""
    n, alpha = len(network.buses), cp.Variable(nonneg=True)
    losses = penalty_matrix(network, 0.0, eta).toarray()
    ends = np.column_stack([network.branches.from_bus, network.branches.to_bus])
    matrix = losses + alpha * np.diag(np.bincount(ends.ravel())) - less * np.eye(n)
    total, constraints = cp.diag(cp.Variable(n, nonneg=True)), []
    for buses in [range(n)] if cone == "sdp" else ends:
        place = np.eye(n)[:, buses]
        if cone == "parabolic":  # one generator for each of the cone's four inequalities
            for turn in (1, -1, 1j, -1j):
                vector = place @ np.array([1, turn])
                total += cp.Variable(nonneg=True) * np.outer(vector, vector.conj())
        else:
            block = cp.Variable((len(buses),) * 2, hermitian=True)
            total, constraints = total + place @ block @ place.T, [*constraints, block >> 0]
    error = total - matrix
    constraints += [cp.real(error)[np.triu_indices(n)] == 0]
    constraints += [cp.imag(error)[np.triu_indices(n, 1)] == 0]
    return cp.Problem(cp.Minimize(alpha), constraints).solve(solver="CLARABEL")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cone", CONES)
@pytest.mark.parametrize(("eta", "less"), [(0.0, 0.0), (0.0, 1.0), (0.4, 1.0)])
def test_smallest_alpha_matches_a_conic_program(cone, eta, less):
    case = load_case("case5")
    branch = case.branch.copy()
    branch[[0, 3], 8], branch[[0, 3], 9] = (0.95, 1.1), (25, -10)
    network = network_of(replace(case, branch=branch))
    smallest = dual_cone_test(network, cone, 5.0, eta, less).smallest_alpha
    assert smallest == pytest.approx(conic_smallest_alpha(network, cone, eta, less), abs=1e-5)
    assert dual_cone_test(network, cone, smallest + 1e-3, eta, less).inside
    if smallest > 0:
        assert not dual_cone_test(network, cone, smallest * 0.999, eta, less).inside


def test_the_boundary_of_the_dual_cone_is_not_inside():
    # One line: M - I is the singular loss matrix itself at alpha = 1.
    network = network_of(load_case("two_bus"))
    assert not any(dual_cone_test(network, cone, 1.0, 0.0, less=1.0).inside for cone in CONES)
