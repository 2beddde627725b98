"""The feasible region of a case, in the plane of two outputs or voltages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from opfcore.models import CONES
from opfcore.notes import Note
from opfcore.results.base import Result

Line: TypeAlias = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Region(Result):
    """Feasible points, and proven outlines around all of them. Positions are (x, y).

    Attributes
    ----------
    x, y : str
        The quantities on the axes: "pg@N" in MW, "qg@N" in MVAr, or "vm@N" in p.u.
    verdict : str
        "feasible" if a point was found, "infeasible" if it is proven that there is none, and
        "undecided" otherwise.
    stopped : str
        "finished", "time_limit", "interrupted", or "running" while the work goes on.
    seconds : float
        The time taken.
    solves : int
        The local solves and the relaxations solved.
    outlines : mapping of str to positions
        By cone, a closed polygon. No feasible point lies outside it. A cone is missing if its
        bounds do not close.
    points : tuple of positions
        Feasible points, the cheapest first. What lies between two of them need not be feasible.
    costs : tuple of float
        The cost of each: a local minimum among the points at its position.
    missed : tuple of positions
        Points of the grid, within the outlines, near which none was found. That proves nothing.
    message : str
        What was found, in words.
    contours : mapping of float to lines
        By cost, lines of positions. They are interpolated between neighbouring feasible points.
    reasons : tuple of Note
        What `message` says, as codes with values.
    settings : mapping
        The arguments of `region` that made this result, by name, with defaults filled in.
    left_out : tuple of str
        What the case holds that affects the OPF and was not modelled.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.region("case9", cones="socp", grid=3)
    >>> found.x, found.y, round(found.costs[0])
    ('pg@2', 'pg@3', 5297)
    """

    x: str
    y: str
    verdict: str
    stopped: str
    seconds: float
    solves: int
    outlines: Mapping[str, Line]
    points: Line
    costs: tuple[float, ...]
    missed: Line
    message: str = ""
    contours: Mapping[float, tuple[Line, ...]] = field(default_factory=dict, repr=False)
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    left_out: tuple[str, ...] = ()

    _details = ("points", "costs", "missed", *(f"outlines.{cone}" for cone in CONES))
