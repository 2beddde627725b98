"""How long work will take, roughly: enough to tell seconds from minutes.

A network may be given by its number of buses.
"""

from opfcore.models import MODELS, Growth
from opfcore.network.model import Network

SLOWER_WITH_CUTS = 2
_SMOOTH = Growth(0.4, 1.15)


def conic_seconds(network: Network | int, model: str, *, penalized: bool = True) -> float:
    record = MODELS[model]
    growth = record.penalized_time if penalized and record.penalized_time else record.time
    return growth.seconds(_size(network))


def smooth_seconds(network: Network | int) -> float:
    """A local solve and its certificate."""
    return _SMOOTH.seconds(_size(network))


def _size(network: Network | int) -> int:
    return network if isinstance(network, int) else len(network.buses)
