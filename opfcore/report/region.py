"""The words for a region's axes and for the path of the rounds."""

from collections.abc import Sequence

from opfcore.algorithms.region.plane import Axis
from opfcore.io.names import row_name
from opfcore.network.model import Network
from opfcore.results import Point

UNITS = {"pg": "MW", "qg": "MVAr", "vm": "p.u."}


def axis_title(network: Network, axis: Axis) -> str:
    """Return a title such as "P of generator 2 (MW)"."""
    if axis.kind == "vm":
        return f"Voltage at bus {axis.number} ({UNITS[axis.kind]})"
    generator = row_name(network, "gen", axis.number - 1)
    return f"{axis.kind[0].upper()} of {generator} ({UNITS[axis.kind]})"


def path_sentence(rounds: Sequence[Point]) -> str:
    """Say when the rounds become feasible: a hollow one may lie among feasible points."""
    if not rounds:
        return ""
    first = next((k for k, point in enumerate(rounds, start=1) if point.feasible), None)
    if first is None:
        return f"No round is feasible up to round {len(rounds)}."
    return f"Round {first} is the first feasible one."
