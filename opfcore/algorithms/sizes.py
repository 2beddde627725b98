"""What a network's size makes affordable."""

from opfcore.network.model import Network

SMALL_NETWORK = 600
"""Up to this many buses an SDP solve takes seconds, and a local solve a fraction of one."""
CONIC_ROUNDS_UP_TO = 120
"""Above this many buses a conic round costs hundreds of local solves, so it is a last resort."""


def affordable_cone(network: Network) -> str:
    """The strongest cone whose conic solve takes no more than seconds to minutes."""
    return "sdp" if len(network.buses) <= SMALL_NETWORK else "socp"


def conic_round_cone(network: Network) -> str:
    """The cone of those rounds in automatic mode that need the conic solver."""
    return "sdp" if len(network.buses) <= CONIC_ROUNDS_UP_TO else "socp"
