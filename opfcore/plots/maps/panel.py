"""What one map shows. Every array follows the in-service buses or branches, by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from opfcore.arrays import Floats, Ints
from opfcore.io.case import Case


class Marked(NamedTuple):
    buses: Sequence[int] | Ints = ()
    branches: Sequence[int] | Ints = ()


class Label(NamedTuple):
    """A short text beside a bus or a branch."""

    element: str
    """Either "bus" or "branch"."""
    position: int
    text: str
    colour: str


@dataclass(frozen=True, eq=False)
class Panel:
    bus_values: Floats | None = None
    branch_values: Floats | None = None
    """An element whose value is NaN is grey."""
    flows: Floats | None = None
    """Active power in MW that enters each branch at its from end. Arrows show its direction."""
    title: str = ""
    marks: Mapping[str, Marked] = field(default_factory=dict)
    """By the keys of `symbols.MARKS`."""
    bus_notes: Sequence[str] | None = None
    """Hover text in place of the value; it may hold <br>."""
    branch_notes: Sequence[str] | None = None
    faults: bool = False
    """Whether a value is a fault. It is then drawn the bolder, the larger it is."""
    labels: Sequence[Label] = ()
    """The most important first. One that finds no room is left out."""
    taken_out: Sequence[int] = ()
    """The rows of the branches that an edit, and not the file, took out of service."""
    case: Case | None = None
    """An edited copy of the map's case, if that is what the arrays follow."""
