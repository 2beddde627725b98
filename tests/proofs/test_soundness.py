"""No cut, limit or bound may contradict a feasible point that a scan has found."""

import numpy as np
import pytest

import opfcore
from opfcore.algorithms.proving.bound_tightening import Tightener
from opfcore.certificates.proof import formulation_of_proofs
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox, within
from opfcore.formulation.opf import formulate
from opfcore.network.build import network_of
from opfcore.network.equations import equations_of
from opfcore.nonlinear.local_solve import LocalSolver
from tests.proofs.scans import scanned

SEEDS = range(6)


def excess(formulation, scan, chosen):
    """The most by which one of the chosen points passes a row."""
    terms, stack = equations_of(formulation.network).terms, formulation.stack
    z = [np.concatenate([terms(scan.voltages[k]), scan.point(k).dispatch]) for k in chosen]
    values = (stack.matrix @ np.transpose(z)).T
    return np.maximum(stack.lower - values, values - stack.upper).max()


def local_optima(scan):
    formulation = formulate(network_of(scan.case))
    solver, starts = LocalSolver(formulation), [scan.costs.argmin(), *range(8)]
    found = [solver.from_point(formulation.cost, scan.point(k)) for k in starts]
    return sorted(formulation.network.cost(each.state.dispatch) for each in found if each)


@pytest.mark.parametrize("seed", SEEDS)
def test_cuts_and_limits_keep_every_point_that_is_cheap_enough(seed):
    scan = scanned(seed)
    whole = formulation_of_proofs(network_of(scan.case))
    assert excess(whole, scan, range(min(len(scan.costs), 300))) < 1e-12

    cheapest = np.argsort(scan.costs)[:30]
    box, watched = FlowBox.unlimited(whole.network), np.arange(len(whole.ratings)) % 2 == 0
    for _ in range(2):
        tightener = Tightener(whole, box, scan.costs[cheapest[-1]], watched)
        for flow in range(box.limits.shape[1]):
            for side in (LOWER, UPPER):
                if found := tightener.tighten(flow, side, 0.3).found:
                    box = box.narrowed([found[0]])
        assert len(box.closed_branches) == len(scan.case.branch)
        assert excess(within(whole, box), scan, cheapest) < 1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_from_the_worst_point_the_search_ends_at_the_best_and_proves_no_more(seed, tmp_path):
    scan, file = scanned(seed), tmp_path / "proof.json"
    best = min(scan.costs.min(), local_optima(scan)[0])
    found = opfcore.prove(scan.case, start=scan.point(scan.costs.argmax()), gap=0.2, proof=file)
    assert found.verdict == "optimal" and found.cost <= best * 1.002
    bounds = [step.bound for step in found.history]
    assert bounds == sorted(bounds) and bounds[-1] == found.bound <= best
    assert opfcore.verify(scan.case, file).bound == found.bound


def test_some_of_these_networks_have_several_local_optima():
    spreads = [np.ptp(local_optima(scanned(seed))) for seed in SEEDS]
    assert sum(spread > 1 for spread in spreads) >= 2
