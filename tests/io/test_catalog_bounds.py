"""Catalog cases are the problems they claim to be: their bounds meet figures from elsewhere."""

import numpy as np
import pytest
from pypower.api import ext2int, makeYbus
from scipy import ndimage

import opfcore
from benchmarks.paper_runs import table2
from opfcore.io import columns as col
from tests.io.samples import REFERENCE

MODIFIED = {run.case: run.sdp_bound for run in table2() if "mod" in run.label}
CONVERGED = {
    row["source"]: float(row["runopf_cost"])
    for row in REFERENCE
    if row["runopf_cost"] and int(row["buses"]) <= 600
}


@pytest.mark.parametrize("name", MODIFIED)
def test_a_recipe_has_the_papers_sdp_bound(name):
    assert opfcore.bound(name, "sdp").bound == pytest.approx(MODIFIED[name], rel=1e-5, abs=0.01)


@pytest.mark.parametrize("name", CONVERGED)
def test_the_socp_bound_is_at_most_matpowers_cost(name):
    printed_to = 1e-6
    assert opfcore.bound(name, "socp").bound <= CONVERGED[name] + printed_to


def costs_over_the_plane(case):
    """The cost on a grid of the case's two free quantities; infinite where a limit is broken."""
    angles = np.exp(1j * np.radians(np.linspace(-40, 40, 801)))
    if len(case.bus) == 2:
        free = [np.outer(np.linspace(0.95, 1.05, 101), angles)]
    else:
        free = np.meshgrid(angles, angles)
    v = np.stack([np.ones_like(free[0]), *free], axis=-1)
    ppc = ext2int({key: np.array(getattr(case, key)) for key in ("bus", "gen", "branch")})
    y_bus = makeYbus(case.base_mva, ppc["bus"], ppc["branch"])[0].toarray()
    power = case.base_mva * v * (v @ y_bus.T).conj()
    p, q, gen = power.real + case.bus[:, col.PD], power.imag + case.bus[:, col.QD], case.gen.T
    within = (gen[col.PMIN] <= p) & (p <= gen[col.PMAX])
    within &= (gen[col.QMIN] <= q) & (q <= gen[col.QMAX])
    feasible = within.all(axis=-1) & (abs(np.angle(v[..., -1] / v[..., -2], deg=True)) <= 40)
    cost = p**2 @ case.gencost[:, col.COST] + p @ case.gencost[:, col.COST + 1]
    return np.where(feasible, cost, np.inf)


@pytest.mark.parametrize(("name", "pieces", "holes"), [("two_bus", 2, 0), ("three_bus", 1, 1)])
def test_a_teaching_case_shows_what_it_says(name, pieces, holes):
    case = opfcore.load_case(name)
    cost = costs_over_the_plane(case)
    feasible, touching = np.isfinite(cost), np.ones((3, 3))
    assert ndimage.label(feasible, touching)[1] == pieces
    assert ndimage.label(ndimage.binary_fill_holes(feasible) & ~feasible)[1] == holes
    best, other = np.sort(cost[feasible & (cost == ndimage.minimum_filter(cost, 151))])
    assert case.best_known_cost <= best <= 1.001 * case.best_known_cost
    assert other > 1.05 * best
    assert opfcore.bound(case, "sdp").bound < 0.97 * best
