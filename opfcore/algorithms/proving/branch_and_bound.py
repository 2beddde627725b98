"""The search for a proof: bound, tighten where it matters, and split where that stalls.

The parts with the lowest bounds are worked on first, as the lowest of all is what is proven.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from opfcore.algorithms.proving.incumbent import Incumbent
from opfcore.algorithms.proving.node_bound import NodeBound
from opfcore.algorithms.proving.selection import Chooser, Experience
from opfcore.algorithms.proving.tasks import (
    BoundNode,
    BoundPlainly,
    SeekPoint,
    Task,
    TightenFlow,
    Worker,
    has_time_to_solve,
)
from opfcore.algorithms.proving.tree import Leaf, Tree
from opfcore.arrays import Floats
from opfcore.certificates.proof import DualCertificate, FlowLimit, Part, formulation_of_proofs
from opfcore.executors.interface import Executor, Lost
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.solvers.control import Interrupted, seconds_left

_BRANCHES_PER_PASS, _BRANCHES_PER_WORKER = 6, 3
_STALLED_BELOW = 0.15
"""Tightening has stalled when a visit to every branch closes less than this share of the gap."""
_LONGEST_PATIENCE, _PATIENCE_AFTER_A_SPLIT = 20, 2
_SPLITS_TRIED = 4
_WATCHED_FROM = 0.85
"""A rating is imposed in tightening once a relaxed point has used this share of it."""
_UNSOLVED = NodeBound(-np.inf, None)

Listener = Callable[[str, Sequence[int], FlowBox], object]
"""Gets the stage that has just ended, the branches that it worked on, and their box."""


class Search:
    def __init__(
        self, case: Case, incumbent: Incumbent, executor: Executor, workers: int, on_step: Listener
    ) -> None:
        self._case, self._incumbent, self._on_step = case, incumbent, on_step
        self._executor, self._workers = executor, workers
        self._whole = formulation_of_proofs(network_of(case))
        self._chooser = Chooser(self._whole)
        self._watched = np.zeros(len(self._whole.ratings), dtype=bool)
        self._leaves: list[Leaf] = []
        self.tree, self.solves, self.lost_a_task = Tree(), 0, False

    @property
    def has_time(self) -> bool:
        return has_time_to_solve(network_of(self._case))

    @property
    def open_leaves(self) -> list[Leaf]:
        """Lowest bound first."""
        still_open = [leaf for leaf in self._leaves if leaf.bound < self._incumbent.cutoff]
        return sorted(still_open, key=lambda leaf: leaf.bound)

    def run(self) -> None:
        """Until the gap is closed, the time is up, or nothing is left to try."""
        self._bound_root()
        # No limit on a flow helps without a branch, or where a missing limit leaves no bound.
        if not len(self._chooser.candidates) or self.tree.bound == -np.inf:
            return
        while self.has_time and not self._incumbent.is_proven_by(self.tree.bound):
            self._leaves = [leaf for leaf in self.open_leaves if leaf.solved.z is not None]
            if not (leaves := self._leaves[: self._workers]):
                return
            if self._has_stalled(leaves[0]):
                self._split(leaves[0])
            else:
                self._tighten([leaf for leaf in leaves if not self._has_stalled(leaf)])

    def _bound_root(self) -> None:
        box = FlowBox.unlimited(self._whole.network)
        try:
            (plain,) = self._bounds([BoundPlainly()])
        except Interrupted as stop:
            self.tree.add((Part(), stop.partial))
            raise
        (root,) = self.tree.add((Part(), plain))
        self._on_step("relaxation", (), box)
        if self._incumbent.is_proven_by(plain.value) or not self.has_time:
            return
        (solved,) = self._bounds([BoundNode(box)])
        (number,) = self.tree.add((Part(root), solved))
        experience = Experience(np.ones(self._chooser.count))
        self._leaves = [Leaf(number, box, solved, self.tree.bound, experience)]
        self._learn_from(self._leaves[0])
        self._on_step("cuts", (), box)

    def _tighten(self, leaves: list[Leaf]) -> None:
        """One pass: four limits on each of a few branches, then the bound within them."""
        chooser, cutoff = self._chooser, self._incumbent.cutoff
        most = max(_BRANCHES_PER_PASS, _BRANCHES_PER_WORKER * self._workers // len(leaves))
        chosen, tasks = {}, list[Task]()
        for leaf in leaves:
            chosen[leaf] = chooser.branches(leaf.box, leaf.solved, leaf.experience, most)
            leaf.experience.visited(chosen[leaf])
            for flow in (k + part for k in chosen[leaf] for part in (0, chooser.count)):
                move = chooser.expected_move(leaf.box, leaf.experience, flow)
                tasks.append(TightenFlow(leaf.number, leaf.box, flow, move))
        by_number = {leaf.number: leaf for leaf in leaves}
        found: dict[int, list[tuple[FlowLimit, DualCertificate]]] = defaultdict(list)
        for task, results in zip(tasks, self._run(tasks), strict=True):
            assert isinstance(task, TightenFlow)
            for result in results or ():
                self.solves += 1
                self._see(by_number[task.part], result.z)
                found[task.part] += [result.found] if result.found else []
        if not self.has_time:
            return

        boxes = [_narrowed(leaf.box, [limit for limit, _ in found[leaf.number]]) for leaf in leaves]
        seeking = [SeekPoint(leaf.solved.z) for leaf in leaves[:1] if leaf.solved.z is not None]
        for leaf, box, solved in zip(
            leaves, boxes, self._bounds([*map(BoundNode, boxes), *seeking]), strict=True
        ):
            part = Part(leaf.number, cutoff=cutoff, tightened=tuple(found[leaf.number]))
            (number,) = self.tree.add((part, solved))
            leaf.earlier_bounds = [*leaf.earlier_bounds, leaf.bound]
            self._move(leaf, number, box, solved)
        self._on_step("tightening", chosen[leaves[0]], boxes[0])

    def _split(self, leaf: Leaf) -> None:
        """Try a few splits, and keep the one that raises the bounds of both sides most."""
        candidates = self._chooser.splits(leaf.box, leaf.solved, _SPLITS_TRIED)
        limits = [FlowLimit(flow, side, at) for flow, at in candidates for side in (UPPER, LOWER)]
        boxes = [_narrowed(leaf.box, [limit]) for limit in limits]
        solved = self._bounds([*map(BoundNode, boxes)])
        self._leaves.remove(leaf)
        if not candidates:
            return
        gap = self._gap(leaf.bound)
        rises = np.clip([each.value - leaf.bound for each in solved], 1e-4 * gap, gap)
        best = 2 * int(rises.reshape(-1, 2).prod(axis=1).argmax())
        sides = (best, best + 1)
        numbers = self.tree.add(*((Part(leaf.number, split=limits[k]), solved[k]) for k in sides))
        for number, k in zip(numbers, sides, strict=True):
            child = replace(
                leaf, experience=copy(leaf.experience), earlier_bounds=[], was_split=True
            )
            self._move(child, number, boxes[k], solved[k])
            self._leaves.append(child)
        self._on_step("splitting", [limits[best].flow % self._chooser.count], leaf.box)

    def _has_stalled(self, leaf: Leaf) -> bool:
        passes = math.ceil(len(self._chooser.candidates) / _BRANCHES_PER_PASS)
        patience = _PATIENCE_AFTER_A_SPLIT if leaf.was_split else min(passes + 1, _LONGEST_PATIENCE)
        if len(leaf.earlier_bounds) < patience:
            return False
        before = leaf.earlier_bounds[-patience]
        return not leaf.bound - before > _STALLED_BELOW * self._gap(before)

    def _gap(self, bound: float) -> float:
        """Without a feasible point, the size of the bound stands for it."""
        cutoff, size = self._incumbent.cutoff, abs(bound) if np.isfinite(bound) else 0.0
        return cutoff - bound if np.isfinite(cutoff - bound) else size + self._whole.cost.scale

    def _move(self, leaf: Leaf, number: int, box: FlowBox, solved: NodeBound) -> None:
        if solved.z is None and solved.value < self._incumbent.cutoff:  # go on from the last one
            solved = NodeBound(solved.value, None, leaf.solved.z)
        leaf.number, leaf.box, leaf.solved = number, box, solved
        leaf.bound = max(leaf.bound, solved.value)
        self._learn_from(leaf)

    def _learn_from(self, leaf: Leaf) -> None:
        if leaf.solved.z is not None:
            self._see(leaf, leaf.solved.z)

    def _see(self, leaf: Leaf, z: Floats) -> None:
        leaf.experience.saw(self._chooser.scaled(z))
        self._watched |= abs(self._whole.flows @ z) > _WATCHED_FROM * self._whole.ratings

    def _bounds(self, tasks: list[Task]) -> list[NodeBound]:
        """The results of the tasks that bound. Any point that the others find is taken up."""
        bounds = []
        for task, result in zip(tasks, self._run(tasks), strict=True):
            if not isinstance(task, SeekPoint):
                bounds.append(result or _UNSOLVED)
            elif result is not None:
                self._incumbent.offer(*result)
        self.solves += len(bounds)
        return bounds

    def _run(self, tasks: list[Task]) -> list[Any]:
        """In the order of the tasks, so that timing does not steer the search. None if lost."""
        job = Worker(self._case, self._incumbent.cutoff, self._watched.copy(), seconds_left())
        results: dict[int, Any] = {}
        with closing(self._executor.run(job, list(enumerate(tasks)))) as finished:
            for (place, _), result in finished:
                self.lost_a_task |= isinstance(result, Lost)
                results[place] = None if isinstance(result, Lost) else result
        return [results[place] for place in range(len(tasks))]


def _narrowed(box: FlowBox, limits: list[FlowLimit]) -> FlowBox:
    for limit in limits:
        box = box.narrowed(limit.flow, limit.side, limit.value)
    return box
