"""The scenarios of a scan, and their division into blocks."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opfcore.arrays import Bools
from opfcore.io.case import Case
from opfcore.io.edits import apply_edits, parse_edits
from opfcore.io.profile import Profile
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.results.elements import element_name

OUTAGES = ("branches", "generators", "all")
_LARGEST_BLOCK, _BUSES_IN_A_BLOCK = 128, 16_000
_FEWEST_BLOCKS = 8
"""So that a short scan, too, shows progress and has work for several workers."""


@dataclass(frozen=True, eq=False)
class Outages:
    """Single outages. It offers what a `Profile` does."""

    labels: tuple[str, ...]
    edits: tuple[str, ...]
    factors = None

    @classmethod
    def of(cls, network: Network, which: str) -> "Outages":
        """List the branches or generators in service, or both. A dispatchable load is neither."""
        units, named = network.generators, {}
        if which != "generators":
            for k, row in enumerate(network.branches.rows):
                named[f"branch_on@{row + 1}=0"] = element_name(network, "flow", k)
        if which != "branches":
            is_load = (units.p_min < 0) & (units.p_max <= 0)
            for k in np.flatnonzero((units.rows >= 0) & ~is_load).tolist():
                named[f"gen_on@{units.rows[k] + 1}=0"] = element_name(network, "active_power", k)
        return cls(tuple(named.values()), tuple(named))

    def part(self, chosen: slice) -> "Outages":
        return Outages(self.labels[chosen], self.edits[chosen])

    def case_at(self, case: Case, scenario: int) -> Case:
        return apply_edits(case, parse_edits(self.edits[scenario]))

    def edits_at(self, case: Case, scenario: int) -> str:
        return self.edits[scenario]

    def content(self) -> list[bytes]:
        return [repr((self.labels, self.edits)).encode()]

    def cut_off(self, case: Case, scenario: int) -> Bools:
        """Mark the buses of the case's network that an outage leaves without any generator."""
        network, (edit,) = network_of(case), parse_edits(self.edits[scenario])
        units, branches, size = network.generators, network.branches, len(network.buses)
        closed = (branches.rows + 1 != edit.element) | (edit.quantity != "branch_on")
        running = (units.rows + 1 != edit.element) | (edit.quantity != "gen_on")
        if not (running & (units.rows >= 0)).any():  # DC lines alone supply nothing
            return np.ones(size, dtype=bool)
        ends = branches.from_bus[closed], branches.to_bus[closed]
        links = sparse.coo_array((np.ones(closed.sum()), ends), shape=(size, size))
        island = connected_components(links, directed=False)[1]
        return ~np.isin(island, island[units.bus[running]])


Scenarios: TypeAlias = Profile | Outages


def blocks_of(scenarios: Scenarios, network: Network, singly: bool) -> list[Scenarios]:
    """Divide scenarios into blocks, whose rows share work and depend on no other block.

    The division does not depend on the workers, so neither do the rows.
    """
    count, size = len(scenarios.labels), 1
    if isinstance(scenarios, Profile) and not singly:
        affordable = max(_BUSES_IN_A_BLOCK // len(network.buses), 2)
        size = min(_LARGEST_BLOCK, affordable, math.ceil(count / _FEWEST_BLOCKS))
    return [scenarios.part(slice(first, first + size)) for first in range(0, count, size)]
