"""What a network's size makes affordable."""

from opfcore.models import CONES, MODELS
from opfcore.network.model import Network
from opfcore.relaxation.solve import has_own_solver
from opfcore.solvers.control import seconds_left

SMALL_NETWORK = 600
"""Up to this many buses an SDP solve takes seconds, and a local solve a fraction of one."""
CONIC_ROUNDS_UP_TO = 120
"""Above this many buses a conic round costs hundreds of local solves, so it is a last resort."""
_QUICK_SECONDS = 3.0
_SETTING_UP = 0.15
"""The share of a conic solve that passes before the solver first looks at the clock."""
_GRACE_SECONDS = 2.0


def affordable_cone(network: Network) -> str:
    """Return the strongest cone whose conic solve takes no more than seconds to minutes."""
    return "sdp" if len(network.buses) <= SMALL_NETWORK else "socp"


def quick_bound_cone(network: Network, solver: str) -> str:
    """Return the strongest cone whose bound should be quick, or else the affordable one."""
    affordable = affordable_cone(network)
    if not has_own_solver(network, solver):  # the estimates are of our own solver
        return affordable
    for cone in CONES:
        seconds = MODELS[cone].seconds(len(network.buses), penalized=False)
        if cone == affordable or seconds <= _QUICK_SECONDS:
            break
    return cone


def conic_round_cone(network: Network) -> str:
    """Return the cone of those rounds in automatic mode that need the conic solver."""
    return "sdp" if len(network.buses) <= CONIC_ROUNDS_UP_TO else "socp"


def has_time_for(network: Network, cone: str, *, penalized: bool) -> bool:
    """Say whether a conic solve that begins now could be stopped at about the time limit."""
    expected = MODELS[cone].seconds(len(network.buses), penalized=penalized)
    return seconds_left() > max(_SETTING_UP * expected - _GRACE_SECONDS, 0.0)
