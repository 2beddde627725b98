"""What a network's size makes affordable."""

from opfcore.network.model import Network

SMALL_NETWORK = 600
"""Up to this many buses an SDP solve takes seconds, and a local solve a fraction of one."""


def affordable_cone(network: Network) -> str:
    """The strongest cone whose conic solve takes no more than seconds to minutes."""
    return "sdp" if len(network.buses) <= SMALL_NETWORK else "socp"
