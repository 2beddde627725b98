"""Which lower bound goes with a solve."""

from opfcore.algorithms.bound import lower_bound
from opfcore.algorithms.sequential import Run
from opfcore.algorithms.sizes import affordable_cone
from opfcore.models import cones_from
from opfcore.network.model import Network
from opfcore.notes import note
from opfcore.results import Bound
from opfcore.solvers.deadline import seconds_left
from opfcore.solvers.status import Status


def chosen_bound(run: Run, network: Network, choice: str, solver: str) -> Bound | None:
    """The bound asked for; for `auto`, the strongest affordable one that converges."""
    if choice == "none":
        return None
    cones = cones_from(affordable_cone(network)) if choice == "auto" else (choice,)
    found = None
    for cone in cones:
        if not seconds_left():
            break
        run.on_progress(note("computing_bound"))
        found = lower_bound(network, cone, solver)
        if found.status in (Status.OPTIMAL, Status.INFEASIBLE):
            break
    return found
