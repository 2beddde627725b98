"""What one map shows, and on which scale. Arrays follow the buses or branches in service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.io.case import Case
from opfcore.plots.theme import DIVERGING, SEQUENTIAL

_Numbers = TypeVar("_Numbers", float, Floats)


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
    """The marked elements, by the keys of `symbols.MARKS`."""
    bus_notes: Sequence[str] | None = None
    """Hover text in place of the value; it may hold <br>."""
    branch_notes: Sequence[str] | None = None
    faults: bool = False
    """Whether a value is a fault. It is then drawn the bolder, the larger it is."""
    labels: Sequence[Label] = ()
    """Texts on the map, the most important first. One that finds no room is left out."""
    taken_out: Sequence[int] = ()
    """The rows of the branches that an edit, and not the file, took out of service."""
    case: Case | None = None
    """An edited copy of the map's case, if that is what the arrays follow."""


@dataclass(frozen=True)
class Scale:
    title: str
    """The title of the colour bar, with the unit."""
    low: float
    high: float
    colours: Sequence[str] = SEQUENTIAL
    """The colours as #RRGGBB, evenly spaced from low to high."""
    log: bool = False
    signed: bool = False
    """Whether the middle is harmless and both ends matter."""

    @classmethod
    def spanning(
        cls, title: str, *values: Floats, colours: Sequence[str] = SEQUENTIAL, least: float = 1e-3
    ) -> "Scale":
        """Return a linear scale over all the values, at least `least` wide."""
        known = np.concatenate(values)
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
        slack = max(least - (high - low), 0) / 2
        return cls(title, float(low - slack), float(high + slack), colours)

    @classmethod
    def around_zero(cls, title: str, values: Floats, least: float = 1e-3) -> "Scale":
        """Return a linear scale for changes of either sign."""
        reach = float(np.nanmax(abs(values), initial=least))
        return cls(title, -reach, reach, DIVERGING, signed=True)

    def coordinates(self, values: Floats) -> Floats:
        """Clip values to the scale, and take logarithms if it is logarithmic. NaN stays NaN."""
        clipped = np.clip(values, self.low, self.high)
        return np.log10(clipped) if self.log else clipped

    def fractions(self, values: Floats) -> Floats:
        low, high = self.coordinates(np.array([self.low, self.high]))
        fractions: Floats = (self.coordinates(values) - low) / ((high - low) or 1)
        return fractions

    def severity(self, values: Floats) -> Floats:
        """Return how much each value should catch the eye, from 0 to 1."""
        return self.severity_at(self.fractions(values))

    def severity_at(self, fractions: _Numbers) -> _Numbers:
        return abs(2 * fractions - 1) if self.signed else fractions

    def colour_at(self, fraction: float) -> str:
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in self.colours])
        places = np.linspace(0, 1, len(stops))
        return "#" + bytes(round(np.interp(fraction, places, part)) for part in stops.T).hex()

    def axis(self, title_side: str = "top", **colorbar: Any) -> dict[str, Any]:
        """Return the scale as a Plotly colour axis."""
        low, high = self.coordinates(np.array([self.low, self.high]))
        bar = {"title": {"text": self.title, "side": title_side, "font": {"size": 13}}, **colorbar}
        if self.log:
            step = max(1, int(np.ceil((high - low) / 4)))
            powers = range(int(np.ceil(low)), int(np.floor(high)) + 1, step)
            bar |= {"tickvals": list(powers), "ticktext": [f"10<sup>{p}</sup>" for p in powers]}
        return {"cmin": low, "cmax": high, "colorscale": list(self.colours), "colorbar": bar}
