"""One cone's traces and labels in the sweep figure."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from opfcore.plots.theme import (
    CONE_STYLES,
    FAILURE,
    ConeStyle,
    Trace,
    as_text,
    pin_dash,
    short_text,
    translucent,
)
from opfcore.report.findings import tight_ranges
from opfcore.report.numbers import money, weight
from opfcore.results import Point, Threshold

GAP, LANES, COST = "y2", "y3", "y"
_LONGEST_LABEL = 26
_WIDER_BY = 2.2
"""The pixels by which a curve is widened for each curve that lies on top of it."""


@dataclass(frozen=True)
class Curve:
    """One cone in all three panels."""

    cone: str
    points: list[Point]
    threshold: Threshold | None
    lane: int
    floor: float
    """The foot of the logarithmic axis, where a rank gap of 0 is drawn."""
    lowest_mu: float
    setting: str = ""
    """The setting that tells this curve from the pinned ones. Empty without pins."""
    pin: int = 0
    """Which pin it belongs to, from 1; 0 for the present settings."""

    covered: int = 0
    """How many later curves run along this one. It is drawn wider, so that it shows beside them."""

    @property
    def style(self) -> ConeStyle:
        """The cone's style. Beside pins, the dashes tell settings apart instead of cones."""
        own = CONE_STYLES[self.cone]
        if not self.setting:
            return own
        return own._replace(label=f"{own.label}, {self.setting}", dash=pin_dash(self.pin))

    @property
    def lane_label(self) -> str:
        """The label, cut short so that it leaves the figure its width. The legend has it whole."""
        label = html.unescape(self.style.label)
        return as_text(label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…")

    @property
    def onset(self) -> tuple[float, float | None] | None:
        """The threshold and its cost, if it lies inside the range."""
        found = self.threshold
        inside = found is not None and found.mu is not None and found.mu > self.lowest_mu
        return (found.mu, found.cost) if inside and found and found.mu else None

    def runs_along(self, other: "Curve") -> bool:
        """Tell whether two curves have the same cost at two or more values of mu."""
        costs = {point.mu: point.cost for point in other.points}
        pairs = [(point.cost, costs.get(point.mu)) for point in self.points]
        return sum(bool(a and b and math.isclose(a, b, rel_tol=1e-4)) for a, b in pairs) > 1

    def traces(self) -> list[Trace]:
        solved = [point for point in self.points if point.status.has_values]
        loose = [point for point in solved if not point.tight]
        failed = [point for point in self.points if not point.status.has_values]
        bar = {"color": translucent(self.style.colour, 0.16 if self.pin else 0.3), "width": 15}
        ends = [mu for span in tight_ranges(self.points, self.threshold) for mu in (*span, None)]
        # Until the exact range is known, its bar is marked with the points that it rests on.
        exact = self.threshold and self.threshold.tight_ranges
        marked = failed + [point for point in solved if point.tight and not exact]
        traces = [
            self._line(GAP, self._gap_path()),
            self._markers(GAP, loose, [max(p.rank_gap or 0, self.floor) for p in loose]),
            self._line(LANES, [(mu, self.lane) for mu in ends]) | {"line": bar},
            self._markers(LANES, marked, [self.lane] * len(marked)),
            self._line(COST, self._with_onset([(p.mu, p.cost) for p in self.points], None)),
            self._markers(COST, solved, [point.cost for point in solved]),
        ]
        if self.onset:
            mu, cost = self.onset
            hover = f"<b>{self.style.label}: threshold</b><br>μ = {mu:.6g}"
            star = {"symbol": "star", "size": 12 if self.pin else 16, "color": self.style.colour}
            traces += [
                self._markers(axis, [], [y])
                | {"x": [mu], "name": "threshold", "marker": star}
                | {"hovertext": [hover if cost is None else f"{hover}<br>Cost {money(cost)}"]}
                for axis, y in ((LANES, self.lane), (COST, cost))
            ]
        return traces

    def _with_onset(self, path: list[Any], value: float | None) -> list[Any]:
        onset = [(self.onset[0], value or self.onset[1])] if self.onset else []
        return sorted(path + onset, key=lambda pair: pair[0])

    def _gap_path(self) -> list[tuple[float, float | None]]:
        """Lead the rank gap down to the axis's foot where tightness begins, but not along it."""
        gaps = [(p.mu, self.floor if p.tight else p.rank_gap) for p in self.points]
        path = self._with_onset([(mu, y and max(y, self.floor)) for mu, y in gaps], self.floor)
        around = [self.floor, *(y for _, y in path), self.floor]
        return [
            (mu, None if around[k] == y == around[k + 2] == self.floor else y)
            for k, (mu, y) in enumerate(path)
        ]

    def _line(self, axis: str, path: Sequence[tuple[float | None, float | None]]) -> Trace:
        trace = {"x": [x for x, _ in path], "y": [y for _, y in path], "yaxis": axis}
        hidden = {"hoverinfo": "skip", "showlegend": False}
        line = self.style.line((1.6 if self.pin else 2.5) + _WIDER_BY * self.covered)
        return trace | hidden | {"type": "scatter", "mode": "lines", "line": line}

    def _markers(self, axis: str, points: list[Point], values: Sequence[float | None]) -> Trace:
        shape = self.style.symbol
        symbols = [
            (shape if p.tight else f"{shape}-open") if p.status.has_values else "x" for p in points
        ]
        colours = [FAILURE if symbol == "x" else self.style.colour for symbol in symbols]
        outline = {"width": [1.5 * symbol.endswith("open") for symbol in symbols]}
        size = (7 if len(self.points) <= 50 and not self.pin else 5) + _WIDER_BY * self.covered
        return {
            "type": "scatter",
            "mode": "markers",
            "name": self.style.label,
            "meta": "pinned" if self.pin else self.cone,
            "x": [point.mu for point in points],
            "y": list(values),
            "yaxis": axis,
            "marker": {"symbol": symbols, "color": colours, "size": size, "line": outline},
            "hovertext": [point_hover(point, self.style.label) for point in points],
            "hoverinfo": "text",
            "showlegend": False,
        }

    def above(self, top: float, place: float) -> Trace:
        """Draw arrowheads at `place`, for the costs that an axis ending at `top` leaves out."""
        points = [point for point in self.points if point.cost is not None and point.cost > top]
        trace = self._markers(COST, points, [place] * len(points))
        return trace | {"marker": {"symbol": "triangle-up", "size": 8, "color": self.style.colour}}

    def threshold_lines(self) -> list[dict[str, Any]]:
        line = {"color": translucent(self.style.colour, 0.6), "width": 1, "dash": "dot"}
        across = {"type": "line", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
        return [across | {"x0": mu, "x1": mu, "line": line} for mu, _ in filter(None, [self.onset])]

    def labels(self, highest_mu: float, scale: str) -> list[dict[str, Any]]:
        ranges = tight_ranges(self.points, self.threshold)
        label = {"yref": LANES, "y": self.lane, "font": {"size": 13}}
        if self.threshold is None or not all(point.status.has_values for point in self.points):
            return []
        if not ranges:
            return [{**label, "xref": "paper", "x": 0.5, "text": "not tight in this range"}]
        place = math.log10 if scale == "log" else float
        low, first, end, high = map(place, (self.lowest_mu, *ranges[0], highest_mu))
        text = f"tight from μ = <b>{weight(ranges[0][0])}</b>" if self.onset else "tight"
        if end < high:
            text += f" to {weight(ranges[0][1])}"
        short = short_text(text.replace("tight from μ =", "from"))
        # Beside pins the lanes' names are long, and leave the words less room.
        before = first - low > (0.55 if self.setting else 0.36) * (high - low)
        side = {"xanchor": "right", "xshift": -9} if before else {"xanchor": "left", "xshift": 9}
        return [{**label, **side, "x": first, "text": text} | short]


def point_hover(point: Point, label: str = "") -> str:
    """Describe a point: what the solver said, its tightness, and its AC feasibility."""
    head = f"<b>{label or CONE_STYLES[point.cone].label}, μ = {weight(point.mu)}</b>"
    if point.cost is None or point.rank_gap is None or point.max_violation is None:
        return f"{head}<br>No answer: {point.status}<br>{as_text(point.message[:90])}"
    tightness = "Tight" if point.tight else "Not tight"
    feasibility = "AC feasible" if point.feasible else "Not AC feasible"
    return (
        f"{head}<br>{'Cost' if point.feasible else 'Relaxed cost'} {money(point.cost)}"
        f"<br>{tightness}: rank gap {point.rank_gap:.3g}"
        f"<br>{feasibility}: violation {point.max_violation:.2g} p.u."
        f"<br>Status {point.status}, by {point.method}"
    )
