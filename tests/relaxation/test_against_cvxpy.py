"""The direct assembly and the certificate's shortcut against the paper's equations in CVXPY."""

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.penalized import PenalizedRelaxation
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.reference import ReferenceModel
from opfcore.settings import CONES, PENALTIES, Settings
from tests.relaxation.networks import random_case

CASE, _ = random_case(3, awkward=True)


def uneven_start(network):
    random, n = np.random.default_rng(1), len(network.buses)
    voltage = random.uniform(0.95, 1.05, n) * np.exp(1j * random.uniform(-0.2, 0.2, n))
    return OperatingPoint(voltage, random.uniform(0, 1, 3), random.uniform(-0.3, 0.3, 3))


@pytest.mark.parametrize("cone", CONES)
def test_bounds_agree(cone):
    expected = opfcore.bound(CASE, cone, solver="cvxpy:clarabel")
    assert expected.status == "optimal"
    assert opfcore.bound(CASE, cone).bound == pytest.approx(expected.bound, rel=1e-6)


@pytest.mark.parametrize("mu", [3, 3000])
@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("cone", CONES)
def test_penalized_solutions_agree(cone, penalty, mu):
    network = network_of(CASE)
    start, shape = uneven_start(network), {"alpha": 2, "eta": 0.3, "penalty": penalty}
    expected = ReferenceModel(network, cone, Settings(**shape), mu, start).solve()
    for way in ({}, {"refine": False}):
        point = PenalizedRelaxation(network, Settings(**shape, **way), start).solve(cone, mu)
        assert point.status == "optimal"
        assert point.cost == pytest.approx(network.cost(expected.state.dispatch), rel=5e-5)
        assert point.state.voltage == pytest.approx(expected.state.voltage, abs=1e-3)
        assert point.bus_gap == pytest.approx(expected.bus_gap, abs=5e-4)


@pytest.mark.parametrize("cone", CONES)
def test_scs_solves_the_same_program(cone):
    found = opfcore.bound("case9", cone, solver="scs")
    assert found.bound == pytest.approx(opfcore.bound("case9", cone).bound, rel=1e-5)
    settings = {"cone": cone, "mu": 100, "rounds": 1, "bound": "none"}
    by_scs = opfcore.solve("nesta_case5_pjm", solver="scs", **settings)
    by_clarabel = opfcore.solve("nesta_case5_pjm", **settings)
    assert by_scs.cost == pytest.approx(by_clarabel.cost, rel=1e-4)
    assert by_scs.rank_gap == pytest.approx(by_clarabel.rank_gap, rel=1e-2)
