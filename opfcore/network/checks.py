"""The tables of a case with their row numbers, so that a fault is named as its user knows it."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Bools, Complexes, Floats, Ints
from opfcore.errors import CaseError
from opfcore.io.case import Case
from opfcore.io.columns import HEADINGS
from opfcore.io.names import NOUNS, without_markup

_SHOWN = 5


def number_text(value: float) -> str:
    return f"{value:.15g}"


def listing(singular: str, plural: str, numbers: Ints | Floats) -> str:
    """Return a text such as "bus 4" or "buses 1, 2, 3, 4, 5 and 7 more"."""
    words = [number_text(number) for number in numbers[:_SHOWN]]
    return f"{singular if len(numbers) == 1 else plural} {_joined(words, len(numbers))}"


def _joined(words: list[str], count: int) -> str:
    """Join `words`, the first of `count` items, and say how many more there are."""
    *others, last = [*words, f"{count - len(words)} more"] if count > len(words) else words
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows of one table. Indexing gives a column."""

    name: str
    values: Floats
    rows: Ints
    sources: tuple[str, ...] = ()
    """What the file calls each row of the whole table, if it has no such table itself."""

    @classmethod
    def of(cls, case: Case, name: str) -> "Table":
        values = getattr(case, name)
        sources = case.labels.get(f"{name.removesuffix('cost')}_source", ())
        if name == "bus" and sources:  # a joined bus has several, and an added bus none
            sources = tuple(f"bus {number_text(number)}" for number in values[:, 0])
        blocks = 2 if name == "gencost" else 1  # the reactive costs follow the active ones
        fits = len(sources) * blocks >= len(values)
        return cls(name, values, np.arange(len(values)), tuple(sources) * blocks if fits else ())

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: int) -> Floats:
        return self.values[:, column]

    def complex(self, real: int, imaginary: int) -> Complexes:
        return np.asarray(self[real] + 1j * self[imaginary], dtype=np.complex128)

    def only(self, kept: Bools | Ints) -> "Table":
        return Table(self.name, self.values[kept], self.rows[kept], self.sources)

    def element(self, position: int) -> str:
        """Name a row's element, such as "generator 2", or "gen 1" of a pandapower network."""
        row = self.rows[position]
        return (
            without_markup(self.sources[row]) if self.sources else f"{NOUNS[self.name]} {row + 1}"
        )

    def listing(self, chosen: Bools | Ints) -> str:
        if self.sources:
            positions = np.arange(len(self))[chosen].tolist()
            return _joined([self.element(k) for k in positions[:_SHOWN]], len(positions))
        return listing(f"{self.name} row", f"{self.name} rows", self.rows[chosen] + 1)

    def refuse(self, faulty: Bools, problem: str, *columns: int) -> None:
        """Raise for the first faulty row. Each {} in `problem` shows one of its `columns`."""
        if not faulty.any():
            return
        first, *others = np.flatnonzero(faulty)
        shown = problem.format(*(number_text(self.values[first, column]) for column in columns))
        if self.sources:
            also = f" Likewise {self.listing(np.array(others))}." if others else ""
            raise CaseError(f"At {self.element(int(first))}: {shown}.{also}")
        also = f" Likewise {listing('row', 'rows', self.rows[others] + 1)}." if others else ""
        raise CaseError(f"Table {self.name}, row {self.rows[first] + 1}: {shown}.{also}")

    def require_finite(self, *columns: int) -> None:
        for column in columns:
            problem = f"{HEADINGS[self.name][column]} is {{}}, not a finite number"
            self.refuse(~np.isfinite(self[column]), problem, column)

    def require_numbers(self, *columns: int) -> None:
        for column in columns:
            self.refuse(np.isnan(self[column]), f"{HEADINGS[self.name][column]} is NaN")

    def require_range(self, lower: int, upper: int) -> None:
        self.require_numbers(lower, upper)
        low, high = HEADINGS[self.name][lower], HEADINGS[self.name][upper]
        crossed = self[lower] > self[upper]
        self.refuse(crossed, f"the limits cross: {low} {{}} is above {high} {{}}", lower, upper)
        empty = (self[lower] == np.inf) | (self[upper] == -np.inf)
        self.refuse(empty, f"no number lies between {low} {{}} and {high} {{}}", lower, upper)
