from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from opfcore.formulation.opf import formulate
from opfcore.formulation.penalty import flat_start, penalized
from opfcore.network.build import network_of
from opfcore.nonlinear.program import OpfProgram
from opfcore.settings import Settings
from tests.relaxation.networks import random_case


def differences(function, x, step=1e-6):
    return np.array(
        [(function(x + d) - function(x - d)) / (2 * step) for d in step * np.eye(len(x))]
    ).T


@pytest.mark.parametrize("penalty", [None, "voltage", "full"])
def test_derivatives_match_finite_differences(penalty):
    network = network_of(random_case(5, awkward=True)[0])
    formulation, n, random = formulate(network), len(network.buses), np.random.default_rng(0)
    on_voltages = formulation.cost.scale * (np.arange(len(formulation.cost.linear)) < n)
    objective = replace(formulation.cost, quadratic=formulation.cost.quadratic + on_voltages)
    if penalty:
        objective = penalized(
            formulation, Settings(eta=0.2, penalty=penalty), 900, flat_start(network)
        )
    program = OpfProgram(formulation, penalizes_flows=penalty == "full")
    x = np.concatenate([random.normal(0, 0.2, n), random.uniform(0.9, 1.1, n), random.random(6)])
    program.aim_at(objective, np.zeros(len(x)))

    def values(at):
        found = program.values(at)
        return np.concatenate([[found.objective], found.equalities, found.inequalities])

    def slopes(at):
        gradient, equality, inequality = program.derivatives(at)
        return np.vstack([gradient, equality.toarray(), inequality.toarray()])

    assert slopes(x) == pytest.approx(differences(values, x), abs=1e-6)
    duals = np.concatenate([[1], random.random(len(values(x)) - 1)])
    expected = differences(lambda at: duals @ slopes(at), x)
    program.derivatives(x)
    entries = program.hessian(x, duals[1 : 2 * n + 1], duals[2 * n + 1 :])
    half = sparse.coo_array((entries, program.hessian_positions), shape=expected.shape).toarray()
    assert half + half.T - np.diag(half.diagonal()) == pytest.approx(expected, abs=1e-5)
