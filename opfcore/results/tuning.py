"""What a tuning map holds, and what follows from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from opfcore.io.records import json_ready
from opfcore.models import CONES
from opfcore.notes import Note
from opfcore.results.base import Result, Row
from opfcore.results.measures import saving, tightness
from opfcore.results.tuning_grid import Grid
from opfcore.solvers.status import Status

COST_FLOOR_PERCENT = 1e-3
"""Cost gaps below this count as none."""
_CELL_COLUMNS = ("cone", "mu", "alpha", "status", "tight", "feasible", "cost", "rank_gap", "rounds")


@dataclass(frozen=True)
class Cell:
    """The first round at one setting; the fields are those of a `Point`."""

    cone: str
    mu: float
    alpha: float
    status: Status
    tight: bool
    feasible: bool
    cost: float | None
    rank_gap: float | None
    max_violation: float | None
    message: str = ""
    rounds: int | None = None
    """The first feasible round, k_f; None if none of those tried is."""
    reasons: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    """What `message` says, as codes with values."""

    @property
    def verdict(self) -> str:
        return tightness(self.status, self.tight, self.rank_gap, self.max_violation)


@dataclass(frozen=True)
class Bracket:
    """A tight mu and one that is not, with an edge between them."""

    cone: str
    alpha: float
    tight: float
    loose: float


@dataclass(frozen=True)
class Edge:
    """Where tightness begins or ends along mu, at one alpha."""

    cone: str
    alpha: float
    mu: float
    """The mu at which tightness changes, to 0.1%."""
    begins: bool
    """Whether the tight side is that of larger mu."""
    inside: Cell
    """A solve just on the tight side, at a mu of three digits."""


@dataclass(frozen=True)
class Survey:
    """What a tuning map knows before it solves any relaxation."""

    least_alpha: Mapping[str, float]
    """Per cone, the alpha up to which M lies outside the interior of the dual cone."""
    known_cost: float | None
    """The case's best known cost, or that of a local optimum."""


@dataclass(frozen=True)
class Tuning(Result):
    """A map of one round over mu and alpha. While it is being computed, cells are missing.

    Attributes
    ----------
    grid : Grid
        What is tried: `cones`, `mu_range`, `alpha_range` and `levels`.
    survey : Survey
        `least_alpha` by cone, up to which the penalty matrix is not inside the dual cone, and
        `known_cost`, the cost of the best feasible point known beforehand.
    max_rounds : int
        How many rounds a setting gets to reach a feasible point.
    cells : tuple of Cell
        The first round at each setting, with the `cone`, `mu`, `alpha`, `status`, `tight`,
        `feasible`, `cost`, `rank_gap`, `max_violation` and `message` of a `Point`. `rounds` is the
        first feasible round.
    edges : tuple of Edge
        Where tightness changes along mu: `cone`, `alpha`, `mu` to 0.1%, whether it `begins`, and a
        cell just `inside` the tight side.
    settings : mapping
        The arguments of `tune` that made this result, by name, with defaults filled in.

    Examples
    --------
    >>> import opfcore
    >>> ranges = dict(mu_min=100, mu_max=1000, alpha_min=4, alpha_max=5)
    >>> found = opfcore.tune("nesta_case5_pjm", "sdp", levels=1, **ranges)
    >>> [round(edge.mu) for edge in found.edges if edge.alpha == 5]
    [208]
    """

    grid: Grid
    survey: Survey
    max_rounds: int = 1
    cells: tuple[Cell, ...] = field(default=(), repr=False)
    edges: tuple[Edge, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def solved(self) -> tuple[Cell, ...]:
        """The cells of the grid, and those just inside the boundary."""
        return tuple(dict.fromkeys((*self.cells, *(edge.inside for edge in self.edges))))

    @cached_property
    def reference_cost(self) -> float | None:
        """The least cost of any feasible point known, on this map or off it."""
        costs = [self.survey.known_cost, *(cell.cost for cell in self.solved if cell.feasible)]
        return min((cost for cost in costs if cost is not None), default=None)

    def cost_gap(self, cell: Cell) -> float | None:
        """Return the percent by which a feasible cell costs more than `reference_cost`."""
        return 100 * saving(cell.cost, self.reference_cost) if cell.feasible else None

    def best(self, cone: str | None = None) -> Cell | None:
        """Return the cheapest setting that is tight and feasible in one round.

        Of settings that cost the same it is the one with the lightest penalty, which holds later
        rounds back least, and where M is inside the dual cone if any such ties.
        """
        gaps = {
            cell: self.cost_gap(cell) or 0.0
            for cell in self.solved
            if cell.tight and cell.feasible and cone in (None, cell.cone)
        }
        same = min(gaps.values(), default=0.0) + COST_FLOOR_PERCENT / 10
        return min(
            (cell for cell, gap in gaps.items() if gap <= same),
            key=lambda cell: (self.outside_dual_cone(cell), cell.mu, cell.alpha, gaps[cell]),
            default=None,
        )

    def outside_dual_cone(self, cell: Cell) -> bool:
        return cell.alpha <= self.survey.least_alpha[cell.cone]

    def rows(self, cone: str) -> dict[float, list[Cell]]:
        """Return one cone's cells by alpha, sorted by mu. A row needs all its coarse cells."""
        coarse = set(self.grid.mus(0))
        cells = sorted((c for c in self.cells if c.cone == cone), key=lambda c: (c.alpha, c.mu))
        rows = {alpha: list(row) for alpha, row in groupby(cells, key=lambda cell: cell.alpha)}
        return {alpha: row for alpha, row in rows.items() if coarse <= {cell.mu for cell in row}}

    def brackets(self) -> list[Bracket]:
        """Return a bracket of mu for each change of tightness along a row."""
        coarse = set(self.grid.mus(0))
        found = []
        for cone in self.grid.cones:
            for alpha, row in self.rows(cone).items():
                for left, right in _changes([c for c in row if c.verdict != "undecided"], coarse):
                    tight, loose = (left, right) if left.tight else (right, left)
                    found.append(Bracket(cone, alpha, tight.mu, loose.mu))
        return found

    def _summary(self) -> Row:
        best = self.best()
        return {"best": best and self._row(best), "objective": self.objective}

    def _tables(self) -> dict[str, list[Row]]:
        cells = sorted(self.solved, key=lambda cell: (CONES.index(cell.cone), cell.alpha, cell.mu))
        sides = {True: "above", False: "below"}
        edges = [
            {"cone": edge.cone, "alpha": edge.alpha, "mu": edge.mu, "tight": sides[edge.begins]}
            for edge in self.edges
        ]
        return {"cells": list(map(self._row, cells)), "edges": edges}

    def _row(self, cell: Cell) -> Row:
        return {name: json_ready(getattr(cell, name)) for name in _CELL_COLUMNS} | {
            "cost_gap_percent": self.cost_gap(cell),
            "m_inside_dual_cone": not self.outside_dual_cone(cell),
        }


def _changes(row: list[Cell], coarse: set[float]) -> Iterator[tuple[Cell, Cell]]:
    """Yield the pairs of cells along a row between which tightness changes.

    A coarse step with only one change keeps its own ends, so that finer levels repeat no search.
    """
    stops = [k for k, cell in enumerate(row) if cell.mu in coarse or k in (0, len(row) - 1)]
    for first, last in pairwise(stops):
        changes = [(a, b) for a, b in pairwise(row[first : last + 1]) if a.tight != b.tight]
        yield from [(row[first], row[last])] if len(changes) == 1 else changes
