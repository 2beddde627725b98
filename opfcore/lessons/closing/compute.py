"""What this lesson solves for."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats
from opfcore.certificates.proof import formulation_of_proofs
from opfcore.formulation.flow_box import FlowBox, within
from opfcore.io.load import load_case
from opfcore.lessons.closing.region import Region
from opfcore.lessons.plane import Plane, dispatch_plane
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.results import ProofStep
from opfcore.studies.prove import prove

CASE = "three_bus"
PASSES = tuple(range(6))


@dataclass(frozen=True, eq=False)
class Pass:
    bound: float
    gap_percent: float
    outline: Floats
    """Of the region: a closed polygon over the MW of generators 2 and 3, a row for each corner."""
    solution: Floats
    """The MW of generators 2 and 3 at the region's cheapest point."""
    widest_mw: float
    """The widest range of active power that the limits leave to a branch."""


@dataclass(frozen=True, eq=False)
class Closing:
    plane: Plane
    cost: float
    best: Floats
    """The MW of generators 2 and 3 at the cheapest feasible point."""
    passes: tuple[Pass, ...]
    """The first is the relaxation before any pass."""


def closing() -> Closing:
    """The limits and the bounds are those of `prove`. Only the outlines are solved for here."""
    case = load_case(CASE)
    network, proof = network_of(case), prove(case)
    if proof.state is None or proof.cost is None:
        raise RuntimeError(proof.message)
    whole, box, passes = formulation_of_proofs(network), FlowBox.unlimited(network), []
    for step in proof.history[1:]:
        assert step.bound is not None and step.gap_percent is not None
        box = _with_limits(network, box, step)
        region = Region(within(whole, box), cutoff=proof.cost)
        widest = network.base_mva * np.ptp(box.limits, axis=0)[: len(network.branches)].max()
        passes.append(Pass(step.bound, step.gap_percent, region.outline(), region.cheapest, widest))
    plane = dispatch_plane(network, np.linspace(100, 440, 171))
    return Closing(plane, proof.cost, network.base_mva * proof.state.p[1:], tuple(passes))


def _with_limits(network: Network, box: FlowBox, step: ProofStep) -> FlowBox:
    """Every branch of this case is in service, so its number gives its position."""
    limits = box.limits.copy()
    for branch, of_branch in zip(step.branches, step.limits / network.base_mva, strict=True):
        limits[:, branch - 1] = of_branch[:2]
        limits[:, branch - 1 + len(network.branches)] = of_branch[2:]
    return FlowBox(limits)
