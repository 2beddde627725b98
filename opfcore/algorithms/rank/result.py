"""The rank measures of one solved relaxation, and what stands out among them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from opfcore.algorithms.rank.measures import BusSets
from opfcore.arrays import Floats, Ints
from opfcore.network.model import Network
from opfcore.network.report import element_name
from opfcore.results import Bound, Point
from opfcore.settings import require_choice

ELEMENTS = {
    "distance": "line",
    "loss": "line",
    "gap": "bus",
    "margin": "bus",
    "mismatch": "bus",
    "cycle": "cycle",
    "clique": "clique",
}
"""The measures, each with the kind of element that has a value."""


@dataclass(frozen=True, eq=False)
class Measure:
    values: Floats
    floor: float
    """Sizes below this cannot be told from the solver's noise."""
    findings: Ints
    """The elements that stand out from the noise, worst first."""


@dataclass(frozen=True)
class Finding:
    index: int
    """Position among the network's branches or buses, or among the cliques or cycles."""
    element: str
    buses: tuple[int, ...]
    """Positions among the network's buses."""
    value: float


@dataclass(frozen=True, eq=False)
class RankGaps:
    result: Point | Bound
    network: Network = field(repr=False)
    measures: Mapping[str, Measure] = field(default_factory=dict, repr=False)
    """By name. Empty if the solve gave no values; `margin` needs a certificate."""
    cliques: BusSets = field(default=(), repr=False)
    """The blocks of W that the cone knows in full: for SOCP and parabolic, joined pairs."""
    spectra: tuple[Floats, ...] = field(default=(), repr=False)
    cycles: BusSets = field(default=(), repr=False)

    def count(self, measure: str) -> int:
        """How many elements stand out from the noise."""
        return len(self._findings(measure))

    def worst(self, measure: str = "distance", count: int | None = 10) -> tuple[Finding, ...]:
        """What stands out from the noise, worst first."""
        return tuple(
            Finding(
                index,
                *self.element(ELEMENTS[measure], index),
                float(self.measures[measure].values[index]),
            )
            for index in self._findings(measure)[:count]
        )

    def element(self, kind: str, index: int) -> tuple[str, tuple[int, ...]]:
        """The name of a line, bus, clique or cycle, and its buses."""
        branches, ids = self.network.branches, self.network.buses.ids
        if kind == "bus":
            return element_name(self.network, "voltage", index), (index,)
        if kind == "line":
            ends = int(branches.from_bus[index]), int(branches.to_bus[index])
            return element_name(self.network, "flow", index), ends
        if kind == "cycle":
            buses = tuple(self.cycles[index])
            return "cycle " + "-".join(str(ids[bus]) for bus in (*buses, buses[0])), buses
        buses = tuple(self.cliques[index])
        return "clique " + ", ".join(map(str, sorted(ids[list(buses)]))), buses

    def _findings(self, measure: str) -> list[int]:
        require_choice("measure", measure, tuple(ELEMENTS))
        return self.measures[measure].findings.tolist() if measure in self.measures else []
