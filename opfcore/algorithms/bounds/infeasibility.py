"""Whether a case is proven to have no operating point, and why it has none."""

from dataclasses import replace

import numpy as np

from opfcore.arrays import Floats
from opfcore.certificates.dual_bound import proves_infeasible
from opfcore.certificates.power_sums import infeasible_by_sums
from opfcore.formulation.opf import Formulation
from opfcore.models import CONES
from opfcore.network.feasibility import lifted_ranges
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.relaxation.solution import Relaxed
from opfcore.relaxation.solve import least_widening
from opfcore.results.elements import Limit, limits_beyond
from opfcore.settings import FEASIBILITY_TOLERANCE
from opfcore.solvers.status import Status

_NAMED = 4


def infeasible_by_data(network: Network) -> Relaxed | None:
    """Return the verdict of infeasible if sums of the data prove it, which needs no solver."""
    if (cause := infeasible_by_sums(network)) is None:
        return None
    return Relaxed(Status.INFEASIBLE, note("infeasible_by_data", cause=cause))


def explained(formulation: Formulation, cone: str, found: Relaxed) -> Relaxed:
    """Check a solver's word of infeasible or unbounded, and put it in the case's own terms."""
    return replace(_verdict(formulation, cone, found), solved_by=found.solved_by)


def _verdict(formulation: Formulation, cone: str, found: Relaxed) -> Relaxed:
    if found.status is Status.UNBOUNDED:
        return _unbounded(formulation.network, found)
    if found.status not in (Status.INFEASIBLE, Status.FAILED):
        return found
    proven = _is_proof(formulation, found)
    if found.status is Status.FAILED and not proven:
        return found
    if cone not in CONES:  # only a cone can tell which limits would have to give
        if not proven:
            return Relaxed(Status.FAILED, note("infeasibility_unproven", ending=found.ending))
        verdict = note("infeasible", cone=cone, cause=note("limits_clash"))
        return replace(found, status=Status.INFEASIBLE, ending=verdict)
    # The multipliers of the least widening are a second certificate, and a better scaled one.
    widened, z = least_widening(formulation, cone)
    if not (proven or _is_proof(formulation, widened)):
        return Relaxed(Status.FAILED, note("infeasibility_unproven", ending=found.ending))
    verdict = note("infeasible", cone=cone, cause=_cause(formulation, widened, z))
    return Relaxed(
        Status.INFEASIBLE, verdict, multipliers=(found if proven else widened).multipliers
    )


def _is_proof(formulation: Formulation, found: Relaxed) -> bool:
    multipliers = found.multipliers
    return multipliers is not None and proves_infeasible(found.priced(formulation), multipliers)


def _unbounded(network: Network, found: Relaxed) -> Relaxed:
    units, cost = network.generators, network.cost
    room = np.concatenate([units.p_max - units.p_min, units.q_max - units.q_min])
    priced = (cost.linear != 0) | np.isin(np.arange(len(room)), cost.segment_entry)
    if np.isinf(room[priced]).any() or np.isinf(network.buses.v_max).any():
        return Relaxed(found.status, note("cost_unbounded"))
    return Relaxed(Status.FAILED, note("unbounded_by_rounding", ending=found.ending))


def _cause(formulation: Formulation, widened: Relaxed, z: Floats | None) -> Note:
    if z is None:
        return note("no_widening_found", ending=widened.ending)
    network = formulation.network
    ranges = lifted_ranges(network, z[: formulation.term_count], z[formulation.dispatch])
    violated = limits_beyond(network, ranges, FEASIBILITY_TOLERANCE)
    if not violated:
        return note("misses_narrowly", tolerance=FEASIBILITY_TOLERANCE)
    violated.sort(key=lambda limit: -ranges[limit.kind].excess[limit.index])
    worst = []
    for limit in violated[:_NAMED]:
        own = ranges[limit.kind]
        fixed = own.lower[limit.index] == own.upper[limit.index]
        worst.append(limit_passed(replace(limit, side="fixed") if fixed else limit))
    return note("limits_must_give", worst=tuple(worst), others=len(violated) - len(worst))


def limit_passed(limit: Limit) -> Note:
    """Return the note for a violated limit. Saved results know it by this code."""
    named = ("kind", "element", "side", "value", "limit", "unit")
    return Note("limit_passed", {name: getattr(limit, name) for name in named})
