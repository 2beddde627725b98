"""Values on a colour scale, which several maps may share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from opfcore.arrays import Floats
from opfcore.plots.theme import DIVERGING, SEQUENTIAL

_Numbers = TypeVar("_Numbers", float, Floats)


@dataclass(frozen=True)
class Scale:
    title: str
    """With the unit."""
    low: float
    high: float
    colours: Sequence[str] = SEQUENTIAL
    """Written #RRGGBB, evenly spaced."""
    log: bool = False
    signed: bool = False
    """Whether the middle is harmless and both ends matter."""

    @classmethod
    def spanning(
        cls, title: str, *values: Floats, colours: Sequence[str] = SEQUENTIAL, least: float = 1e-3
    ) -> "Scale":
        """A linear scale over all the values, at least `least` wide."""
        known = np.concatenate(values)
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
        slack = max(least - (high - low), 0) / 2
        return cls(title, float(low - slack), float(high + slack), colours)

    @classmethod
    def around_zero(cls, title: str, values: Floats, least: float = 1e-3) -> "Scale":
        """A linear scale for changes of either sign."""
        reach = float(np.nanmax(abs(values), initial=least))
        return cls(title, -reach, reach, DIVERGING, signed=True)

    def coordinates(self, values: Floats) -> Floats:
        """Clipped to the scale; NaN stays NaN."""
        clipped = np.clip(values, self.low, self.high)
        return np.log10(clipped) if self.log else clipped

    def fractions(self, values: Floats) -> Floats:
        low, high = self.coordinates(np.array([self.low, self.high]))
        fractions: Floats = (self.coordinates(values) - low) / ((high - low) or 1)
        return fractions

    def severity(self, values: Floats) -> Floats:
        """From 0 to 1: how much a value should catch the eye."""
        return self.severity_at(self.fractions(values))

    def severity_at(self, fractions: _Numbers) -> _Numbers:
        return abs(2 * fractions - 1) if self.signed else fractions

    def colour_at(self, fraction: float) -> str:
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in self.colours])
        places = np.linspace(0, 1, len(stops))
        return "#" + bytes(round(np.interp(fraction, places, part)) for part in stops.T).hex()

    def axis(self, title_side: str = "top", **colorbar: Any) -> dict[str, Any]:
        """A Plotly colour axis."""
        low, high = self.coordinates(np.array([self.low, self.high]))
        bar = {"title": {"text": self.title, "side": title_side, "font": {"size": 13}}, **colorbar}
        if self.log:
            step = max(1, int(np.ceil((high - low) / 4)))
            powers = range(int(np.ceil(low)), int(np.floor(high)) + 1, step)
            bar |= {"tickvals": list(powers), "ticktext": [f"10<sup>{p}</sup>" for p in powers]}
        return {"cmin": low, "cmax": high, "colorscale": list(self.colours), "colorbar": bar}
