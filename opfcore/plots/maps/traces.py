"""The traces of one map, from the bottom up: the harmless first, the worst and the marks last."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from opfcore.arrays import Bools, Floats, Ints
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.maps import hover
from opfcore.plots.maps.geometry import branch_paths, middles, separated
from opfcore.plots.maps.lettering import Lettering
from opfcore.plots.maps.outages import outage_traces, outages_in_view
from opfcore.plots.maps.panel import Marked, Panel, Scale
from opfcore.plots.maps.symbols import MARKS, ROLES, BranchKind, branch_kinds, bus_roles
from opfcore.plots.theme import NEUTRAL, Trace, translucent

WEBGL_FROM = 600
ARROWS_UP_TO = 60
"""Only this many of the largest flows get an arrow, as more would hide the map."""
_LEAST_FLOW_MW = 1e-3
_NUMBERED_UP_TO = 60
_NUMBERED_IF_MAIN = 150
_CLICKED_ALONG_UP_TO = 100
"""Up to this many branches can be clicked along their length; more only in the middle."""
_SHADES = 6
_SEVERE = 0.7
_QUIET = "#A9B4C2"


@dataclass(frozen=True, eq=False)
class MapDrawing:
    case: Case
    positions: Floats
    """The x and y of each bus. NaN leaves a bus out, with its branches."""
    bus_scale: Scale | None
    branch_scale: Scale | None
    panels: int
    main: bool = False
    """Whether the map is the main thing on its page, and is worked on."""

    def draw(self, panel: Panel) -> tuple[list[Trace], list[Trace]]:
        """Return the panel's traces, and the annotations that hold its labels."""
        on_buses = _severity(self.bus_scale, panel.bus_values, len(self.network.buses))
        on_branches = _severity(self.branch_scale, panel.branch_values, len(self.network.branches))
        texts = np.array(hover.bus_texts(self.case, self.network, panel, self.bus_scale), object)

        def buses(chosen: Bools) -> list[Trace]:
            return self._buses(panel, chosen, on_buses, texts)

        def branches(chosen: Bools) -> list[Trace]:
            return self._branches(panel, chosen, on_branches)

        grey_buses, grey_branches = np.isnan(on_buses), np.isnan(on_branches)
        if self._crowded:  # buses cover short branches, so the two take turns by severity
            layers = [*branches(grey_branches), *buses(grey_buses)]
            layers += [*branches(on_branches < _SEVERE), *buses(on_buses < _SEVERE)]
            layers += [*branches(on_branches >= _SEVERE), *buses(on_buses >= _SEVERE)]
            layers += [self._arrows(panel)]
        else:
            layers = [*branches(grey_branches), *branches(~grey_branches), self._arrows(panel)]
            layers += [*buses(grey_buses), *buses(~grey_buses)]
        traces = [*self._bands(panel), *self._handles(panel), *layers, *self._marks(panel)]
        traces += outage_traces(self.case, self.positions, panel.taken_out)
        numbers, labels = self._lettering(panel, on_buses)
        traces.append(numbers)
        # A number or a mark at the edge may reach beyond the axes.
        kind: Trace = {"type": "scatter", "cliponaxis": False}
        kind = {"type": "scattergl"} if self._crowded else kind
        common = kind | {"showlegend": False, "hoverinfo": "skip"}
        return [common | trace for trace in traces if len(trace["x"])], labels

    @cached_property
    def network(self) -> Network:
        return network_of(self.case)

    @cached_property
    def shown_buses(self) -> Bools:
        return ~np.isnan(self.positions[:, 0])

    @cached_property
    def shown_branches(self) -> Bools:
        return ~np.isnan(self._paths[:, 1, 0])

    @cached_property
    def kinds(self) -> tuple[list[BranchKind], Ints]:
        return branch_kinds(self.case, self.network)

    def with_arrows(self, panel: Panel) -> Ints:
        if panel.flows is None:
            return np.zeros(0, int)
        flowing = np.flatnonzero(self.shown_branches & (abs(panel.flows) > _LEAST_FLOW_MW))
        return flowing[np.argsort(-abs(panel.flows[flowing]), kind="stable")[:ARROWS_UP_TO]]

    @cached_property
    def _paths(self) -> Floats:
        return branch_paths(self.network, self.positions)

    @cached_property
    def _crowded(self) -> bool:
        return bool(self.shown_buses.sum() >= WEBGL_FROM)

    @cached_property
    def _size(self) -> float:
        """The size of a bus's symbol, in pixels."""
        return float(np.clip(75 / (self.shown_buses.sum() * self.panels**0.6) ** 0.42, 3, 26))

    @cached_property
    def _width(self) -> float:
        return float(np.clip(self._size / 5, 0.9, 3.2))

    def _segments(self, branches: Ints, colour: str, width: float, dash: str = "solid") -> Trace:
        paths = self._paths[branches[self.shown_branches[branches]]]
        line = {"color": colour, "width": width, "dash": dash}
        return _at(separated(paths)) | {"mode": "lines", "line": line}

    def _branches(self, panel: Panel, chosen: Bools, severity: Floats) -> list[Trace]:
        """Draw the branches in one trace per shade and kind, as a trace has only one style."""
        kinds, kind_of = self.kinds
        shades = np.full(len(chosen), -1)
        if self.branch_scale and panel.branch_values is not None:
            fractions = self.branch_scale.fractions(panel.branch_values)
            shades = np.nan_to_num(np.round(fractions * _SHADES), nan=-1).astype(int)
        mildest_first = np.flatnonzero(chosen)[np.argsort(severity[chosen], kind="stable")]
        groups = zip(shades[mildest_first].tolist(), kind_of[mildest_first].tolist(), strict=True)
        traces = []
        for shade, kind in dict.fromkeys(groups):
            colour, width = translucent(NEUTRAL, 0.6), self._width * kinds[kind].width
            if self.branch_scale and shade >= 0:
                colour = self.branch_scale.colour_at(shade / _SHADES)
                width += _boldness(panel, severity) * (0.4 + 1.8 * shade / _SHADES)
                if self._is_about_branches(panel):
                    width += 2.5 * self.branch_scale.severity_at(shade / _SHADES) ** 2
            these = np.flatnonzero(chosen & (shades == shade) & (kind_of == kind))
            traces.append(self._segments(these, colour, width, kinds[kind].dash))
        return traces

    def _is_about_branches(self, panel: Panel) -> bool:
        """Tell whether only branches are coloured. They are then bold, and the buses small."""
        return self.main and panel.bus_values is None and panel.branch_values is not None

    def _handles(self, panel: Panel) -> list[Trace]:
        """Return unseen markers to hover over and click on branches. They carry the bar."""
        shown = np.flatnonzero(self.shown_branches)
        # Of two markers under the pointer Plotly picks the smaller, which must be the bus.
        marker: Trace = {"size": round(self._size) + 5, "opacity": 0, "color": NEUTRAL}
        if (scale := self.branch_scale) and panel.branch_values is not None:
            shades = scale.coordinates(np.nan_to_num(panel.branch_values[shown]))
            axis = "coloraxis" if scale == self.bus_scale else "coloraxis2"
            marker |= {"color": shades.astype(np.float32), "coloraxis": axis}
        texts = np.array(hover.branch_texts(self.case, self.network, panel, scale), object)
        paths = self._paths[shown]
        places = [middles(paths)]
        if self.main and len(shown) <= _CLICKED_ALONG_UP_TO:
            places += [paths[:, 1], paths[:, 2]]
        return [_points("line", each, shown, texts[shown], marker) for each in places]

    def _arrows(self, panel: Panel) -> Trace:
        branches = self.with_arrows(panel)
        paths = self._paths[branches]
        signs = np.zeros(0) if panel.flows is None else np.sign(panel.flows[branches])
        steps = (paths[:, -1] - paths[:, 0]) * signs[:, None]
        clockwise_from_north = np.degrees(np.arctan2(steps[:, 0], steps[:, 1]))
        marker: Trace = {"symbol": "arrow", "angle": clockwise_from_north, "color": NEUTRAL}
        marker |= {"size": float(np.clip(0.65 * self._size, 7, 14))}
        tips = middles(paths) + 0.06 * steps
        return _at(tips) | {"mode": "markers", "marker": marker, "meta": "flow"}

    def _sizes(self, panel: Panel, severity: Floats) -> Floats:
        growth = max(10 - self._size, 0) * _boldness(panel, severity)
        is_small = self._is_about_branches(panel) and self.shown_buses.sum() > _NUMBERED_UP_TO
        size = 0.55 * self._size if is_small else self._size
        sizes: Floats = size + growth * np.nan_to_num(severity) ** 2
        return sizes

    def _buses(self, panel: Panel, chosen: Bools, severity: Floats, texts: Any) -> list[Trace]:
        roles, sizes, traces = bus_roles(self.case, self.network), self._sizes(panel, severity), []
        for number, role in reversed(list(enumerate(ROLES))):
            these = np.flatnonzero(chosen & (roles == number) & self.shown_buses)
            these = these[np.argsort(severity[these], kind="stable")]
            if not len(these):
                continue
            size = role.size * (sizes[these] if np.ptp(sizes[these]) else sizes[these[0]])
            marker: Trace = {"symbol": role.symbol, "size": np.round(size, 1)}
            marker |= {"line": {"color": NEUTRAL, "width": int(self._size > 7)}, "opacity": 1}
            marker |= {"color": NEUTRAL if panel.bus_values is None else _QUIET}
            if (
                self.bus_scale
                and panel.bus_values is not None
                and not np.isnan(severity[these]).any()
            ):
                shades = self.bus_scale.coordinates(panel.bus_values[these])
                marker |= {"color": shades.astype(np.float32), "coloraxis": "coloraxis"}
            traces.append(_points("bus", self.positions[these], these, texts[these], marker))
        return traces

    def _bands(self, panel: Panel) -> list[Trace]:
        return [
            self._segments(
                np.asarray(marked.branches, int),
                translucent(MARKS[name].colour, 0.3),
                2 * self._width + 7,
            )
            | {"name": name}
            for name, marked in panel.marks.items()
        ]

    def _marks(self, panel: Panel) -> list[Trace]:
        traces = []
        for name, marked in panel.marks.items():
            mark, on_branches = MARKS[name], middles(self._paths[np.asarray(marked.branches, int)])
            on_buses = self.positions[np.asarray(marked.buses, int)]
            many = self._crowded and len(on_buses) > 50  # bold marks would hide the colours
            faint = translucent(mark.colour, 0.35)
            for places, size, colour in (
                (on_buses, 1.45 * self._size + (3 if many else 5), faint if many else mark.colour),
                (on_branches, max(0.8 * self._size, 11), mark.colour),
            ):
                marker = {"symbol": mark.symbol, "size": mark.size * size, "color": colour}
                marker |= {"line": {"width": float(np.clip(self._size / 5, 1.2, 2.2))}}
                traces.append(_at(places) | {"mode": "markers", "marker": marker, "meta": name})
        return traces

    def _lettering(self, panel: Panel, severity: Floats) -> tuple[Trace, list[Trace]]:
        """Return the trace of the bus numbers, and the labels, which have the first choice."""
        marked = [bus for each in panel.marks.values() for bus in each.buses]
        sizes = self._sizes(panel, severity)
        sizes[marked] = 1.8 * self._size
        _, outages = outages_in_view(self.case, self.positions)
        ends = np.concatenate([self._paths[self.shown_branches][:, [0, -1]], outages])
        lettering = Lettering(self.positions, ends, sizes, self.panels)
        places = {"bus": self.positions, "branch": middles(self._paths)}
        labels = [
            lettering.value(label, place)
            for label in panel.labels
            if not np.isnan(place := places[label.element][label.position]).any()
        ]
        numbers = self._numbers(panel)
        inside = lettering.numbers_inside(numbers, self._fills(panel, list(numbers)))
        return inside or lettering.numbers_beside(numbers), list(filter(None, labels))

    def _numbers(self, panel: Panel) -> dict[int, str]:
        """Return the bus numbers to write: the selected ones, then all if they are few."""
        buses = list(panel.marks.get("selected", Marked()).buses)
        if self.shown_buses.sum() <= (_NUMBERED_IF_MAIN if self.main else _NUMBERED_UP_TO):
            buses += np.flatnonzero(self.shown_buses).tolist()
        return {bus: str(self.network.buses.ids[bus]) for bus in buses if self.shown_buses[bus]}

    def _fills(self, panel: Panel, buses: list[int]) -> list[str]:
        if not (scale := self.bus_scale) or panel.bus_values is None:
            return [NEUTRAL if panel.bus_values is None else _QUIET] * len(buses)
        fractions = scale.fractions(panel.bus_values[buses]).tolist()
        return [_QUIET if np.isnan(each) else scale.colour_at(each) for each in fractions]


def _boldness(panel: Panel, severity: Floats) -> float:
    """Return how bold faults are drawn, from 0 to 1. Many bold ones would merge."""
    return panel.faults * float(np.isnan(severity).mean()) ** 2


def _severity(scale: Scale | None, values: Floats | None, count: int) -> Floats:
    return np.full(count, np.nan) if scale is None or values is None else scale.severity(values)


def _at(places: Floats) -> Trace:
    return {"x": places[:, 0].astype(np.float32), "y": places[:, 1].astype(np.float32)}


def _points(meta: str, places: Floats, indices: Ints, texts: Any, marker: Trace) -> Trace:
    return _at(places) | {
        "mode": "markers",
        "meta": meta,
        "marker": marker,
        "customdata": indices.astype(np.int32),
        "hovertext": texts,
        "hoverinfo": "text",
    }
