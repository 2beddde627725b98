"""What can be told about a case whose relaxation has no solution."""

import numpy as np

from opfcore.network.capacity import capacity_shortfall
from opfcore.network.feasibility import lifted_ranges
from opfcore.network.model import Network
from opfcore.network.report import Limit, limits_beyond
from opfcore.notes import Note, note
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.relaxation.formulation import formulate
from opfcore.relaxation.lifted_matrix import Relaxed
from opfcore.settings import FEASIBILITY_TOLERANCE
from opfcore.solvers.status import Status

_NAMED = 4


def explained(network: Network, cone: str, found: Relaxed) -> Relaxed:
    """A solver's verdict of infeasible or unbounded, in the case's own terms."""
    if found.status is Status.INFEASIBLE:
        return Relaxed(found.status, note("infeasible", cone=cone, cause=_cause(network, cone)))
    if found.status is not Status.UNBOUNDED:
        return found
    units, cost = network.generators, network.cost
    room = np.concatenate([units.p_max - units.p_min, units.q_max - units.q_min])
    priced = (cost.linear != 0) | np.isin(np.arange(len(room)), cost.segment_entry)
    if np.isinf(room[priced]).any() or np.isinf(network.buses.v_max).any():
        return Relaxed(found.status, note("cost_unbounded"))
    return Relaxed(Status.FAILED, note("unbounded_by_rounding", ending=found.ending))


def _cause(network: Network, cone: str) -> Note:
    if shortfall := capacity_shortfall(network):
        return shortfall
    formulation = formulate(network)
    z = ConicRelaxation(formulation, cone, penalized=False).least_violation()
    if z is None:
        return note("no_widening_helps")
    ranges = lifted_ranges(network, z[: formulation.term_count], z[formulation.dispatch])
    passed = limits_beyond(network, ranges, FEASIBILITY_TOLERANCE)
    if not passed:
        return note("misses_narrowly", tolerance=FEASIBILITY_TOLERANCE)
    passed.sort(key=lambda limit: -ranges[limit.kind].excess[limit.index])
    worst = tuple(map(_noted, passed[:_NAMED]))
    return note("limits_must_give", worst=worst, others=len(passed) - len(worst))


def _noted(limit: Limit) -> Note:
    named = ("kind", "element", "side", "value", "limit", "unit")
    return Note("limit_passed", {name: getattr(limit, name) for name in named})
