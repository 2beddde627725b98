"""Between a tuning map's solved settings: which cell a place shows, and the boundary's course."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.results import Cell, Tuning


@dataclass(frozen=True, eq=False)
class _Row:
    """The settings at one alpha. `y`, `xs` and `edges` are decimal logarithms of alpha and mu."""

    y: float
    first_cell: int
    xs: Floats
    edges: Floats
    shape: tuple[bool, ...] | None
    """Whether tightness begins at each edge; None while some are still being searched for."""

    def joins(self, other: "_Row") -> bool:
        return self.shape is not None and self.shape == other.shape


class Raster:
    """One cone's map. A place shows the nearest solved cell on its own side of the boundary."""

    def __init__(self, tuning: Tuning, cone: str) -> None:
        self.cells: list[Cell] = []
        self._rows: list[_Row] = []
        self._reach = 0.51 * np.diff(np.log10(tuning.grid.alphas(0))).max()
        brackets = [each.alpha for each in tuning.brackets() if each.cone == cone]
        for alpha, cells in tuning.rows(cone).items():
            edges = [edge for edge in tuning.edges if (edge.cone, edge.alpha) == (cone, alpha)]
            edges.sort(key=lambda edge: edge.mu)
            cells += [edge.inside for edge in edges if edge.inside.tight]
            shape = tuple(edge.begins for edge in edges)
            self._rows.append(
                _Row(
                    y=float(np.log10(alpha)),
                    first_cell=len(self.cells),
                    xs=np.log10([cell.mu for cell in cells]),
                    edges=np.log10([edge.mu for edge in edges]),
                    shape=shape if len(edges) == brackets.count(alpha) else None,
                )
            )
            self.cells += cells

    def cell_at(self, xs: Floats, ys: Floats) -> Ints:
        """Return each pixel's position in `cells`, or -1 where nothing near it is solved."""
        found = np.full((len(ys), len(xs)), -1)
        heights = np.array([row.y for row in self._rows])
        for line, y in enumerate(ys if self._rows else ()):
            nearest = int(abs(heights - y).argmin())
            row = self._rows[nearest]
            if abs(y - row.y) <= self._reach:
                beyond = nearest + (1 if y > row.y else -1)
                edges = row.edges
                if 0 <= beyond < len(heights) and row.joins(other := self._rows[beyond]):
                    edges = edges + (other.edges - edges) * (y - row.y) / (other.y - row.y)
                other_side = np.searchsorted(edges, xs)[:, None] != np.searchsorted(
                    row.edges, row.xs
                )
                distance = abs(xs[:, None] - row.xs) + 1e3 * other_side
                found[line] = row.first_cell + distance.argmin(axis=1)
        return found

    def boundary(self) -> tuple[Floats, Floats]:
        """Return mu and alpha along the boundary, with NaN between its pieces."""
        pieces = []
        for low, high in pairwise(self._rows):
            middle = (low.y + high.y) / 2
            if low.joins(high):
                pieces += [
                    [(a, low.y), (b, high.y)] for a, b in zip(low.edges, high.edges, strict=True)
                ]
            else:  # the course between these rows is unknown: each edge holds for its own row
                pieces += [[(x, row.y), (x, middle)] for row in (low, high) for x in row.edges]
        path = np.array([[*piece, (np.nan, np.nan)] for piece in pieces]).reshape(-1, 2)
        return 10 ** path[:, 0], 10 ** path[:, 1]
