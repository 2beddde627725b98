"""A proof that a large network is infeasible, from a small infeasible subnetwork.

The subnetwork is cut out, and any power may enter where it was joined to the rest. Every feasible
point of the whole gives one of the subnetwork. So if that has none, the whole has none.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from opfcore.algorithms.bounds.infeasibility import limit_passed
from opfcore.algorithms.bounds.lower_bound import lower_bound
from opfcore.arrays import Bools
from opfcore.formulation.opf import formulate
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.equations import power_mismatch
from opfcore.network.model import Network
from opfcore.nonlinear.rescaled import local_solver
from opfcore.notes import Note, note
from opfcore.relaxation.solution import Relaxed
from opfcore.results.elements import violated_limits
from opfcore.solvers.control import seconds_left
from opfcore.solvers.status import Status

_SIZES = (100, 400, 1600)
"""The numbers of buses that are tried."""


def least_violation(network: Network) -> tuple[int, Note]:
    """Find the bus that is worst off when the violations are as small as a descent gets them."""
    nearest = local_solver(formulate(network)).least_violation()
    worst = int(abs(power_mismatch(network, nearest)).argmax())
    limit = next(iter(violated_limits(network, nearest)), None)
    bus = int(network.buses.ids[worst])
    return worst, note("nearest_miss", bus=bus, limit=limit and limit_passed(limit))


def infeasible_subnetwork(case: Case, worst: int) -> Relaxed | None:
    """Seek an infeasible subnetwork among ever larger ones around the bus at position `worst`."""
    network = network_of(case)
    branches, n = network.branches, len(network.buses)
    links = sparse.csr_array((np.ones(len(branches)), (branches.from_bus, branches.to_bus)), (n, n))
    by_distance = breadth_first_order(links, worst, directed=False, return_predecessors=False)
    for size in _SIZES:
        if size > n / 2 or not seconds_left():
            break
        inside = np.isin(np.arange(n), by_distance[:size])
        found = lower_bound(network_of(_subnetwork(case, network, inside)), "socp")
        if found.status is Status.INFEASIBLE:
            where = {"bus": int(network.buses.ids[worst]), "buses": int(inside.sum())}
            return Relaxed(found.status, note("infeasible_part", **where, cause=found.reasons[0]))
    return None


def _subnetwork(case: Case, network: Network, inside: Bools) -> Case:
    """Cut out a subnetwork, with an unlimited generator at each cut. Rows keep their numbers."""
    branches, units, buses = network.branches, network.generators, network.buses
    cut = inside[branches.from_bus] != inside[branches.to_bus]
    ends = [branches.from_bus[cut], branches.to_bus[cut], units.bus[units.rows < 0]]  # and DC lines
    edge = np.intersect1d(np.concatenate(ends), np.flatnonzero(inside))
    bus = case.bus.copy()
    bus[buses.rows[~inside], col.BUS_TYPE] = col.NONE
    free = np.zeros((len(edge), case.gen.shape[1]))
    free[:, col.GEN_BUS], free[:, [col.VG, col.GEN_STATUS]] = buses.ids[edge], 1
    free[:, [col.PMAX, col.QMAX]], free[:, [col.PMIN, col.QMIN]] = np.inf, -np.inf
    gen = np.vstack([case.gen, free])
    no_costs = np.tile([col.POLYNOMIAL, 0.0, 0, 1, 0], (len(gen), 1))
    return replace(
        case, bus=bus, gen=gen, gencost=no_costs, dcline=None, dclinecost=None, labels={}
    )
