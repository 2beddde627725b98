"""Replays a proof. It multiplies and factorizes sparse matrices, and calls no optimizer.

To audit it, read this file and what it uses of `relaxation`: `proof` (the two kinds of step),
`flow_box` and `cuts` (the rows), `lagrangian` and `quadratic_form` (the checked bound).
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from opfcore.certificates.proof import (
    DualCertificate,
    FlowLimit,
    Part,
    ProofTree,
    certified_bound,
    fingerprint_of_data,
    formulation_of_proofs,
    limit_holds,
)
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox, within
from opfcore.formulation.opf import Formulation
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.settings import FEASIBILITY_TOLERANCE


class Refused(Exception):
    def __init__(self, reason: Note) -> None:
        self.reason = reason


@np.errstate(all="ignore")  # a number that overflows shows no bound, and needs no warning
def replay(case: Case, tree: ProofTree, on_part: Callable[[int, int], object]) -> None:
    """Raises `Refused` unless no operating point of the case costs less than `tree.bound`."""
    if tree.fingerprint not in (fingerprint_of_data(case), case.fingerprint):
        raise Refused(note("proof_of_another_case"))
    network = network_of(case)
    if tree.point is not None and not _is_feasible(network, tree.point):
        raise Refused(note("proof_point_infeasible"))
    children = _children(tree.parts)
    whole = formulation_of_proofs(network)

    # From the root down: each part's box, and the bound that its own witness shows.
    boxes: list[FlowBox] = []
    bounds: list[float] = []
    for number, part in enumerate(tree.parts):
        on_part(number, len(tree.parts))
        if part.parent is None:
            box = FlowBox.unlimited(whole.network)
        else:
            box = _box_of(number, part, whole, boxes[part.parent])
        boxes.append(box)
        bounds.append(-np.inf)
        if part.witness is not None:
            formulation = within(whole, box)
            _require_fit(number, formulation, part.witness)
            bounds[number] = certified_bound(formulation, part.witness)

    # From the leaves up: a point of a part lies in one of its children, or above a cutoff.
    for number in sorted(children, reverse=True):
        of_children = min(min(bounds[k], tree.parts[k].cutoff) for k in children[number])
        bounds[number] = max(bounds[number], of_children)
    if not bounds[0] >= tree.bound:
        raise Refused(note("proof_falls_short", shown=float(bounds[0]), claimed=tree.bound))


def _children(parts: tuple[Part, ...]) -> dict[int, list[int]]:
    """They must cover their parent: one with tighter limits, or the two sides of one split."""
    if not parts or parts[0].parent is not None:
        raise Refused(note("proof_step_misfit", part=0))
    children = defaultdict(list)
    for number, part in enumerate(parts[1:], start=1):
        if part.parent is None or not 0 <= part.parent < number or np.isnan(part.cutoff):
            raise Refused(note("proof_step_misfit", part=number))
        children[part.parent].append(number)
    for parent, numbers in children.items():
        splits = [parts[number].split for number in numbers]
        first = splits[0]
        sides = first and [FlowLimit(first.flow, side, first.value) for side in (UPPER, LOWER)]
        if splits != [None] and splits != sides:
            raise Refused(note("proof_does_not_cover", part=parent))
    return children


def _box_of(number: int, part: Part, whole: Formulation, box: FlowBox) -> FlowBox:
    limits = [limit for limit, _ in part.tightened] + ([part.split] if part.split else [])
    for limit in limits:
        exists = limit.flow in range(box.limits.shape[1]) and limit.side in (LOWER, UPPER)
        if not (exists and np.isfinite(limit.value)):
            raise Refused(note("proof_step_misfit", part=number))
    of_parent = within(whole, box)
    for limit, witness in part.tightened:
        _require_fit(number, of_parent, witness)
        if not limit_holds(of_parent, limit, part.cutoff, witness):
            raise Refused(note("proof_limit_fails", part=number))
    for limit in limits:
        box = box.narrowed(limit.flow, limit.side, limit.value)
    return box


def _require_fit(number: int, formulation: Formulation, witness: DualCertificate) -> None:
    rows, flows = witness.multipliers.rows, witness.multipliers.flows
    lengths = {name: len(ranges.lower) for name, ranges in formulation.rows.items()}
    fits = all(len(values) == lengths.get(name) for name, values in rows.items())
    if not fits or (flows is not None and len(flows) != len(formulation.ratings)):
        raise Refused(note("proof_step_misfit", part=number))


def _is_feasible(network: Network, point: OperatingPoint) -> bool:
    buses, units = len(network.buses), len(network.generators)
    fits = (len(point.voltage), len(point.p), len(point.q)) == (buses, units, units)
    return fits and max_violation(network, point) <= FEASIBILITY_TOLERANCE
