"""The growing tree of parts, and the proof that it holds at any moment."""

from dataclasses import dataclass, field, replace

import numpy as np

from opfcore.algorithms.proving.node_bound import NodeBound
from opfcore.algorithms.proving.selection import Experience
from opfcore.certificates.proof import Part
from opfcore.formulation.flow_box import FlowBox


@dataclass(eq=False)
class Leaf:
    """A part without children: the unit of the search."""

    number: int
    box: FlowBox
    solved: NodeBound
    """Its own relaxation."""
    bound: float
    """The best bound of it and its ancestors."""
    experience: Experience
    earlier_bounds: list[float] = field(default_factory=list)
    """Before each pass since its last split."""
    was_split: bool = False


class Tree:
    def __init__(self) -> None:
        self._parts: list[Part] = []
        self._own: list[float] = []
        self._shown: list[float] = []
        self._children: list[list[int]] = []

    @property
    def bound(self) -> float:
        return self._shown[0] if self._parts else -np.inf

    def add(self, *siblings: tuple[Part, NodeBound]) -> list[int]:
        """All the children of one part at once, so that they always cover it."""
        numbers = list(range(len(self._parts), len(self._parts) + len(siblings)))
        self._own += [solved.value for _, solved in siblings]
        self._shown += [solved.value for _, solved in siblings]
        self._children += [[] for _ in siblings]
        # Ctrl-C may come at any line, so a part appears only once all that it needs is there.
        self._parts += [replace(part, witness=solved.witness) for part, solved in siblings]
        parent = siblings[0][0].parent
        if parent is not None:
            self._children[parent] = numbers
        while parent is not None:
            of_children = min(
                min(self._shown[k], self._parts[k].cutoff) for k in self._children[parent]
            )
            self._shown[parent] = max(self._own[parent], of_children)
            parent = self._parts[parent].parent
        return numbers

    def needed_parts(self) -> tuple[Part, ...]:
        """Without the witnesses and the descendants that the bound does not rest on."""
        kept: list[Part] = []
        waiting: list[tuple[int, int | None]] = [(0, None)] if self._parts else []
        for number, parent in waiting:
            suffices = self._own[number] >= self.bound
            part = replace(self._parts[number], parent=parent)
            if not suffices:
                part = replace(part, witness=None)
                waiting += [(child, len(kept)) for child in self._children[number]]
            kept.append(part)
        return tuple(kept) or (Part(),)
