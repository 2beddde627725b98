"""Prove the optimum of three buses, and find the region that each pass of the proof leaves."""

from dataclasses import dataclass

from opfcore.arrays import Floats
from opfcore.certificates.proof import formulation_of_proofs
from opfcore.formulation.flow_box import FlowBox, within
from opfcore.io.load import load_case
from opfcore.lessons.closing.cut import BranchCut, branch_cut
from opfcore.lessons.closing.region import Region
from opfcore.lessons.plane import dispatch_plane
from opfcore.lessons.snapshot import Snapshot, real_snapshot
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
    """The region, as a closed polygon over the MW of generators 2 and 3."""
    solution: Snapshot
    """The region's cheapest point."""
    box: FlowBox


@dataclass(frozen=True, eq=False)
class Closing:
    feasible: Floats
    cheaper: Floats
    """The outline of the power flows that cost less than `cost`, within the limits or not."""
    cost: float
    best: Snapshot
    passes: tuple[Pass, ...]
    """The first is the relaxation before any pass."""
    branch: int
    """The position of the branch that invents the most before any pass."""
    line: str
    """The buses of that branch, as in "1–2"."""
    cuts: dict[int, BranchCut]
    """That branch's limits and cut after each pass, from 1."""


def closing() -> Closing:
    """Take the limits and the bounds from `prove`, and solve for the outlines that they give."""
    case = load_case(CASE)
    network, proof = network_of(case), prove(case)
    if proof.state is None or proof.cost is None:
        raise RuntimeError(proof.message)
    whole, box, passes = formulation_of_proofs(network), FlowBox.unlimited(network), []
    for step in proof.history[1:]:
        assert step.bound is not None and step.gap_percent is not None
        box = _with_limits(network, box, step)
        region = Region(within(whole, box), cutoff=proof.cost)
        passes.append(Pass(step.bound, step.gap_percent, region.outline(), region.cheapest, box))
    plane, branches = dispatch_plane(network), network.branches
    branch = int(passes[0].solution.invented.argmax())
    ends = network.buses.ids[[branches.from_bus[branch], branches.to_bus[branch]]]
    return Closing(
        feasible=plane.feasible_outline(),
        cheaper=plane.outline_below(plane.cost, proof.cost),
        cost=proof.cost,
        best=real_snapshot(network, proof.state),
        passes=tuple(passes),
        branch=branch,
        line="–".join(map(str, ends)),
        cuts={n: branch_cut(network, each.box, branch) for n, each in enumerate(passes) if n},
    )


def _with_limits(network: Network, box: FlowBox, step: ProofStep) -> FlowBox:
    """Return the box with the limits of a step. All branches are in service, and so in order."""
    limits = box.limits.copy()
    for branch, of_branch in zip(step.branches, step.limits / network.base_mva, strict=True):
        limits[:, branch - 1] = of_branch[:2]
        limits[:, branch - 1 + len(network.branches)] = of_branch[2:]
    return FlowBox(limits)
