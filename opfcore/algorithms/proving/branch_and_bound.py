"""Best-first spatial branch and bound (Land and Doig, 1960; Tawarmalani and Sahinidis, 2002).

The nodes with the lowest bounds are worked on first, as the lowest of all is what is proven. A node
gets passes of bound tightening until those stall. Then it is divided by strong branching.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from opfcore.algorithms.proving.branching import History, Selector
from opfcore.algorithms.proving.incumbent import Incumbent
from opfcore.algorithms.proving.node_bound import UNSOLVED, NodeBound
from opfcore.algorithms.proving.tasks import (
    BoundNode,
    BoundRoot,
    SeekPoint,
    Task,
    TightenFlow,
    Worker,
    has_time_to_solve,
)
from opfcore.algorithms.proving.tree import Leaf, Tree
from opfcore.arrays import Floats
from opfcore.certificates.proof import DualCertificate, Node, formulation_of_proofs
from opfcore.executors.interface import Executor, Lost
from opfcore.formulation.flow_box import LOWER, UPPER, FlowBox, FlowLimit
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.solvers.control import Interrupted, seconds_left

_BRANCHES_PER_PASS, _BRANCHES_PER_WORKER = 6, 3
_STALLED_BELOW = 0.15
"""Tightening has stalled when a visit to every branch closes less than this share of the gap."""
_LONGEST_PATIENCE, _PATIENCE_AFTER_BRANCHING = 20, 2
_STRONG_BRANCHING_CANDIDATES = 4
_WATCHED_FROM = 0.85
"""A rating is imposed in tightening once a relaxed point has used this share of it."""

Listener = Callable[[str, Sequence[int], FlowBox], object]
"""Gets the stage that has just ended, the branches that it worked on, and their box."""


class BranchAndBound:
    def __init__(
        self, case: Case, incumbent: Incumbent, executor: Executor, workers: int, on_step: Listener
    ) -> None:
        self._case, self._incumbent, self._on_step = case, incumbent, on_step
        self._executor, self._workers = executor, workers
        self._whole = formulation_of_proofs(network_of(case))
        self._selector = Selector(self._whole)
        self._watched = np.zeros(len(self._whole.ratings), dtype=bool)
        self._leaves: list[Leaf] = []
        self.tree, self.solves, self.lost_a_task = Tree(), 0, False

    @property
    def has_time(self) -> bool:
        return has_time_to_solve(network_of(self._case))

    @property
    def open_leaves(self) -> list[Leaf]:
        """The leaves that are not pruned, lowest bound first."""
        still_open = [leaf for leaf in self._leaves if leaf.bound < self._incumbent.cutoff]
        return sorted(still_open, key=lambda leaf: leaf.bound)

    def run(self) -> None:
        """Search until the gap is closed, the time is up, or nothing is left to try."""
        self._bound_root()
        # No limit on a flow helps without a branch, or where a missing limit leaves no bound.
        if not len(self._selector.candidates) or self.tree.bound == -np.inf:
            return
        while self.has_time and not self._incumbent.is_proven_by(self.tree.bound):
            self._leaves = [leaf for leaf in self.open_leaves if leaf.solved.z is not None]
            if not (leaves := self._leaves[: self._workers]):
                return
            if self._has_stalled(leaves[0]):
                self._branch(leaves[0])
            else:
                self._tighten([leaf for leaf in leaves if not self._has_stalled(leaf)])

    def _bound_root(self) -> None:
        box = FlowBox.unlimited(self._whole.network)
        try:
            (without_cuts,) = self._bounds([BoundRoot()])
        except Interrupted as stop:
            self.tree.add((Node(), stop.partial))
            raise
        (root,) = self.tree.add((Node(), without_cuts))
        self._on_step("relaxation", (), box)
        if self._incumbent.is_proven_by(without_cuts.value) or not self.has_time:
            return
        (solved,) = self._bounds([BoundNode(box)])
        (number,) = self.tree.add((Node(root), solved))
        history = History(np.ones(self._selector.branch_count))
        self._leaves = [Leaf(number, box, solved, self.tree.bound, history)]
        self._learn_from(self._leaves[0])
        self._on_step("cuts", (), box)

    def _tighten(self, leaves: list[Leaf]) -> None:
        """Make one pass: four limits on each of a few branches, then the bound within them."""
        selector, cutoff = self._selector, self._incumbent.cutoff
        most = max(_BRANCHES_PER_PASS, _BRANCHES_PER_WORKER * self._workers // len(leaves))
        chosen, tasks = {}, list[Task]()
        for leaf in leaves:
            chosen[leaf] = selector.to_tighten(leaf.box, leaf.solved, leaf.history, most)
            leaf.history.visited(chosen[leaf])
            for flow in (k + offset for k in chosen[leaf] for offset in (0, selector.branch_count)):
                move = selector.expected_move(leaf.box, leaf.history, flow)
                tasks.append(TightenFlow(leaf.number, leaf.box, flow, move))
        by_number = {leaf.number: leaf for leaf in leaves}
        found: dict[int, list[tuple[FlowLimit, DualCertificate]]] = defaultdict(list)
        for task, results in zip(tasks, self._run(tasks), strict=True):
            assert isinstance(task, TightenFlow)
            for result in results or ():
                self.solves += 1
                self._see(by_number[task.node], result.z)
                found[task.node] += [result.found] if result.found else []
        if not self.has_time:
            return

        boxes = [leaf.box.narrowed(limit for limit, _ in found[leaf.number]) for leaf in leaves]
        seeking = [SeekPoint(leaf.solved.z) for leaf in leaves[:1] if leaf.solved.z is not None]
        for leaf, box, solved in zip(
            leaves, boxes, self._bounds([*map(BoundNode, boxes), *seeking]), strict=True
        ):
            node = Node(leaf.number, cutoff=cutoff, tightened=tuple(found[leaf.number]))
            (number,) = self.tree.add((node, solved))
            leaf.earlier_bounds = [*leaf.earlier_bounds, leaf.bound]
            self._move(leaf, number, box, solved)
        self._on_step("tightening", chosen[leaves[0]], boxes[0])

    def _branch(self, leaf: Leaf) -> None:
        """Branch strongly: bound both sides of a few candidates, and keep the best one.

        The score is the product of the two rises in the bound (Achterberg, 2007).
        """
        most = _STRONG_BRANCHING_CANDIDATES
        candidates = self._selector.branching_candidates(leaf.box, leaf.solved, most)
        limits = [FlowLimit(flow, side, at) for flow, at in candidates for side in (UPPER, LOWER)]
        boxes = [leaf.box.narrowed([limit]) for limit in limits]
        solved = self._bounds([*map(BoundNode, boxes)])
        self._leaves.remove(leaf)
        if not candidates:
            return
        gap = self._gap(leaf.bound)
        rises = np.clip([each.value - leaf.bound for each in solved], 1e-4 * gap, gap)
        best = 2 * int(rises.reshape(-1, 2).prod(axis=1).argmax())
        sides = (best, best + 1)
        numbers = self.tree.add(
            *((Node(leaf.number, branching=limits[k]), solved[k]) for k in sides)
        )
        for number, k in zip(numbers, sides, strict=True):
            child = replace(leaf, history=copy(leaf.history), earlier_bounds=[], was_branched=True)
            self._move(child, number, boxes[k], solved[k])
            self._leaves.append(child)
        self._on_step("splitting", [limits[best].flow % self._selector.branch_count], leaf.box)

    def _has_stalled(self, leaf: Leaf) -> bool:
        passes = math.ceil(len(self._selector.candidates) / _BRANCHES_PER_PASS)
        patience = (
            _PATIENCE_AFTER_BRANCHING if leaf.was_branched else min(passes + 1, _LONGEST_PATIENCE)
        )
        if len(leaf.earlier_bounds) < patience:
            return False
        before = leaf.earlier_bounds[-patience]
        return not leaf.bound - before > _STALLED_BELOW * self._gap(before)

    def _gap(self, bound: float) -> float:
        """Return the distance from a bound to the cutoff, or without one, the bound's size."""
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
        leaf.history.saw(self._selector.scaled(z))
        self._watched |= abs(self._whole.flows @ z) > _WATCHED_FROM * self._whole.ratings

    def _bounds(self, tasks: list[Task]) -> list[NodeBound]:
        """Return the results of the tasks that bound, and take up any point that others find."""
        bounds = []
        for task, result in zip(tasks, self._run(tasks), strict=True):
            if not isinstance(task, SeekPoint):
                bounds.append(result or UNSOLVED)
            elif result is not None:
                self._incumbent.offer_optimum(result)
        self.solves += len(bounds)
        return bounds

    def _run(self, tasks: list[Task]) -> list[Any]:
        """Return the tasks' results in order, so that timing steers nothing. A lost one is None."""
        job = Worker(self._case, self._incumbent.cutoff, self._watched.copy(), seconds_left())
        results: dict[int, Any] = {}
        with closing(self._executor.run(job, list(enumerate(tasks)))) as finished:
            for (place, _), result in finished:
                self.lost_a_task |= isinstance(result, Lost)
                results[place] = None if isinstance(result, Lost) else result
        return [results[place] for place in range(len(tasks))]
