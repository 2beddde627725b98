"""Where a solved relaxation departs from rank one, element by element."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from opfcore.algorithms.provenance import require_result_of
from opfcore.arrays import Floats, Ints, Sparse
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.network.build import network_of
from opfcore.network.equations import power_mismatch
from opfcore.network.model import Network, OperatingPoint
from opfcore.network.report import element_name
from opfcore.relaxation.cones import CONE_BY_NAME
from opfcore.results import Bound, Point, Solution
from opfcore.settings import require_choice
from opfcore.solvers.status import Status
from opfcore.studies.rank.measures import (
    BusSets,
    basis_cycles,
    block_spectra,
    cycle_mismatches,
    invented_losses,
    line_distances,
)

# The floors are some ten times what a converged SDP leaves where the true value is zero.
RANK_FLOOR = 1e-5
POWER_FLOOR = 1e-3
ANGLE_FLOOR_DEG = 1e-3
MARGIN_FLOOR = 1e-3
_INACCURATE_FACTOR = 10.0


@dataclass(frozen=True)
class Kind:
    label: str
    unit: str
    element: str
    """What has a value: each `line`, `bus`, `clique` or `cycle`."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"


KINDS = {
    "distance": Kind("Line distance from rank one", "λ₂/λ₁", "line"),
    "loss": Kind("Invented loss", "MVA", "line"),
    "gap": Kind("Bus rank gap", "p.u.²", "bus"),
    "margin": Kind("Certificate margin", "p.u.", "bus"),
    "mismatch": Kind("Power mismatch", "MVA", "bus"),
    "cycle": Kind("Angle mismatch", "deg", "cycle"),
    "clique": Kind("Clique distance from rank one", "λ₂/λ₁", "clique"),
}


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
    """By the keys of `KINDS`. Empty if the solve gave no values; `margin` needs a certificate."""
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
                *self.element(KINDS[measure].element, index),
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
        require_choice("measure", measure, tuple(KINDS))
        return self.measures[measure].findings.tolist() if measure in self.measures else []


def tightness(
    status: Status, tight: bool, rank_gap: float | None, max_violation: float | None
) -> str:
    """`tight`, `not tight`, or `undecided` where the solve failed or its gap may be noise."""
    if tight:
        return "tight"
    factor = _INACCURATE_FACTOR if status is Status.INACCURATE else 1.0
    excess = max((rank_gap or 0) / RANK_FLOOR, (max_violation or 0) / POWER_FLOOR)
    return "not tight" if excess > factor else "undecided"


def rank_gaps(case: CaseSource, result: Point | Bound | Solution) -> RankGaps:
    """Measure a bound, one penalized relaxation, or the round that is a solution's result."""
    network = network_of(load_case(case))
    require_result_of(network, result)
    if isinstance(result, Solution):
        if result.best_round is None:
            raise SettingsError(f"This run has no point to measure: its status is {result.status}.")
        result = result.rounds[result.best_round - 1]
    if result.state is None:
        return RankGaps(result, network)
    cliques = CONE_BY_NAME[result.cone].blocks(network)
    cycles = basis_cycles(network)
    if result.lifted is None:
        values, spectra = _of_rank_one(network, result.state, cliques, cycles)
    else:
        values, spectra = _of_matrix(network, result.lifted.matrix(), cliques, cycles)
    values["mismatch"] = abs(power_mismatch(network, result.state)) * network.base_mva
    if isinstance(result, Point):
        if result.bus_gap is not None:
            values["gap"] = result.bus_gap
        if result.certificate is not None:
            values["margin"] = result.certificate.bus_margin
    measures = _against_noise(values, _floors(network, result, spectra), result)
    return RankGaps(result, network, measures, cliques, tuple(spectra), cycles)


def _of_matrix(
    network: Network, matrix: Sparse, cliques: BusSets, cycles: BusSets
) -> tuple[dict[str, Floats], list[Floats]]:
    branches = network.branches
    spectra, bus_gap = block_spectra(matrix, cliques)
    beyond_first = [abs(each[1:]).max(initial=0) / (each[0] or 1) for each in spectra]
    values = {
        "distance": line_distances(matrix, branches.from_bus, branches.to_bus),
        "loss": invented_losses(network, matrix) * network.base_mva,
        "gap": bus_gap,
        "cycle": np.degrees(cycle_mismatches(matrix, cycles)),
        "clique": np.array(beyond_first),
    }
    return values, spectra


def _of_rank_one(
    network: Network,
    state: OperatingPoint,
    cliques: BusSets,
    cycles: BusSets,
) -> tuple[dict[str, Floats], list[Floats]]:
    """Where a certificate holds, W is vv* exactly."""
    squares = abs(state.voltage) ** 2
    spectra = [np.eye(1, len(buses))[0] * squares[list(buses)].sum() for buses in cliques]
    lines = len(network.branches)
    sizes = {"distance": lines, "loss": lines, "gap": len(squares), "cycle": len(cycles)}
    return {
        key: np.zeros(size) for key, size in (sizes | {"clique": len(cliques)}).items()
    }, spectra


def usual_floors(network: Network) -> dict[str, float]:
    """In the units of each measure."""
    power = POWER_FLOOR * network.base_mva
    return {
        "distance": RANK_FLOOR,
        "loss": power,
        "gap": RANK_FLOOR,
        "margin": MARGIN_FLOOR,
        "mismatch": power,
        "cycle": ANGLE_FLOOR_DEG,
        "clique": RANK_FLOOR,
    }


def _floors(network: Network, result: Point | Bound, spectra: list[Floats]) -> dict[str, float]:
    """The usual floors, raised where this solve shows itself less accurate."""
    factor = _INACCURATE_FACTOR if result.status is Status.INACCURATE else 1.0
    if result.cone != "parabolic":
        # These cones forbid negative eigenvalues, so any that appear measure the error.
        factor = max(factor, -100 * min(float(each[-1]) for each in spectra) / RANK_FLOOR)
    floors = {key: factor * floor for key, floor in usual_floors(network).items()}
    return floors | {"margin": MARGIN_FLOOR}  # the certificate owes nothing to the conic solver


def _against_noise(
    values: dict[str, Floats], floors: dict[str, float], result: Point | Bound
) -> dict[str, Measure]:
    sizes = {key: -each if key == "margin" else abs(each) for key, each in values.items()}
    stands_out = {key: size > floors[key] for key, size in sizes.items()}
    # A short line can invent megawatts at a tiny distance, a long one little at a large distance.
    stands_out["distance"] = stands_out["loss"] = stands_out["distance"] | stands_out["loss"]
    tight = isinstance(result, Point) and result.tight
    measures = {}
    for key, size in sizes.items():
        found = np.flatnonzero(stands_out[key] & (not tight or key == "mismatch"))
        order = np.argsort(-size[found], kind="stable")
        measures[key] = Measure(values[key], floors[key], found[order])
    return measures
