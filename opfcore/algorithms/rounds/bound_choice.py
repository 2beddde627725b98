"""Which lower bound goes with a solve."""

from opfcore.algorithms.bounds.lower_bound import lower_bound
from opfcore.algorithms.rounds.sequential import CLOSED_GAP, Run
from opfcore.algorithms.sizes import has_time_for, quick_bound_cone
from opfcore.certificates.dual_bound import checked_bound
from opfcore.formulation.cuts import has_cuts
from opfcore.formulation.opf import formulate
from opfcore.models import cones_from
from opfcore.network.model import Network
from opfcore.network.zero_impedance import zero_impedance_groups
from opfcore.nonlinear.local_solve import KktPoint
from opfcore.notes import note
from opfcore.results import Bound
from opfcore.results.measures import saving
from opfcore.solvers.control import Interrupted
from opfcore.solvers.status import Status

_WORTH_NAMING = 1e-6
"""Cuts that raise the bound by a smaller share have only moved it within the tolerance."""
_CHEAPER_THAN_STARTS_UP_TO = 150
"""Up to this many buses, an SDP bound takes less time than the other starts that it may spare."""


def chosen_bound(run: Run, network: Network, choice: str, solver: str) -> Bound | None:
    """Return the bound asked for. With `auto`, weaker cones follow a solve that fell short."""
    if choice == "none":
        return None
    cones = cones_from(quick_bound_cone(network, solver)) if choice == "auto" else (choice,)
    best = None
    for cone in cones:
        if not has_time_for(network, cone, penalized=False):
            run.notes.append(note("no_time_for_bound", cone=cone))
            break
        run.on_progress(note("computing_bound"))
        try:
            found = lower_bound(network, cone, solver)
        except Interrupted as stop:
            raise Interrupted(_higher(best, stop.partial)) from None
        if found.status is Status.INFEASIBLE:
            return found
        best = _higher(best, found)
        if found.status is Status.OPTIMAL and not found.reasons:
            break
    return best


def bound_for_starts(run: Run, network: Network, solver: str) -> Bound | None:
    """Return a bound that only serves to spare other starts, in a run that asks for no bound."""
    if run.optimum and (value := closing_bound(network, run.optimum)) is not None:
        return Bound("sdp", Status.OPTIMAL, value, 0.0)
    if len(network.buses) > _CHEAPER_THAN_STARTS_UP_TO or not run.rounds_left:
        return None
    try:
        return lower_bound(network, "sdp", solver)
    except Interrupted:
        raise KeyboardInterrupt from None


def closing_bound(network: Network, optimum: KktPoint) -> float | None:
    """Return the bound from a local optimum's own multipliers, if it closes the gap."""
    if zero_impedance_groups(network):  # there the check needs multipliers of the rescaled form
        return None
    value = checked_bound(formulate(network), optimum.multipliers).value
    return value if saving(network.cost(optimum.state.dispatch), value) <= CLOSED_GAP else None


def bound_with_cuts(run: Run, network: Network, uncut: Bound | None, solver: str) -> Bound | None:
    """Return the same relaxation's bound with cuts, if they narrow a gap that it leaves."""
    if uncut is None or uncut.bound is None or run.best is None or not has_cuts(network):
        return None
    cost = network.cost(run.optimum.state.dispatch) if run.optimum else run.best.cost
    if saving(cost, uncut.bound) <= CLOSED_GAP or not has_time_for(
        network, uncut.cone, penalized=False
    ):
        return None
    run.on_progress(note("computing_bound_with_cuts"))
    try:
        found = lower_bound(network, uncut.cone, solver, cuts=True)
    except Interrupted:
        raise Interrupted(uncut) from None
    higher = found.bound is not None and saving(found.bound, uncut.bound) > _WORTH_NAMING
    return found if higher else None


def _higher(best: Bound | None, new: Bound) -> Bound:
    if best is None or best.bound is None:
        return new
    return new if new.bound is not None and new.bound > best.bound else best
