"""A lesson's network as a small diagram: numbered buses, their generators and their loads."""

import cmath
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.report.numbers import listed

_RADIUS = 9
_REACH = 30
"""From a bus to its generators, or to the tip of its load."""


@dataclass(frozen=True)
class Sketch:
    case: str
    places: tuple[tuple[float, float], ...]
    """For each bus, pixels to the right and down. Leave room: the whole is about 200 by 110."""


TRIANGLE = Sketch("three_bus", ((50, 0), (0, 52), (100, 52)))


@cache
def sketch_svg(sketch: Sketch) -> str:
    """It takes the colour of the text around it."""
    network = network_of(load_case(sketch.case))
    places = [complex(*place) for place in sketch.places]
    ends = list(zip(network.branches.from_bus, network.branches.to_bus, strict=True))
    parts = [_line(places[one], places[other], _RADIUS, "branch") for one, other in ends]
    reached = list(places)
    for bus, place in enumerate(places):
        neighbours = [places[one + other - bus] for one, other in ends if bus in (one, other)]
        attached = _attached(network, bus)
        for name, way in zip(attached, _free_ways(place, neighbours, len(attached)), strict=True):
            tip = place + _REACH * way
            parts.append(_generator(place, tip, name) if name else _load(place, tip))
            reached.append(tip)
        parts.append(f'<circle class="bus" cx="{place.real}" cy="{place.imag}" r="{_RADIUS}"/>')
        parts.append(_text(place, str(network.buses.ids[bus])))
    xs, ys = np.real(reached), np.imag(reached)
    box = f"{xs.min() - 18:.0f} {ys.min() - 10:.0f} {np.ptp(xs) + 36:.0f} {np.ptp(ys) + 20:.0f}"
    joined = listed(["–".join(map(str, network.buses.ids[list(pair)])) for pair in ends])
    return (
        f'<svg class="opf-sketch" viewBox="{box}" role="img" '
        f'style="width: {(np.ptp(xs) + 36) / 15:.1f}rem" '
        f'aria-label="A network of {len(places)} buses, joined {joined}">{"".join(parts)}</svg>'
    )


def _attached(network: Network, bus: int) -> list[str]:
    """The name of the bus's generators, and an empty name for its load."""
    numbers = np.flatnonzero(network.generators.bus == bus) + 1
    generators = ["G" + ",".join(map(str, numbers))] if len(numbers) else []
    return generators + [""] * bool(network.buses.load[bus])


def _free_ways(place: complex, neighbours: list[complex], count: int) -> list[complex]:
    """Directions spread over the widest opening between the bus's branches."""
    angles = sorted(cmath.phase(neighbour - place) for neighbour in neighbours)
    openings = np.diff([*angles, angles[0] + math.tau])
    first, width = angles[openings.argmax()], openings.max()
    return [cmath.exp(1j * (first + width * (step + 1) / (count + 1))) for step in range(count)]


def _line(bus: complex, end: complex, short_by: float, kind: str = "") -> str:
    way = (end - bus) / abs(end - bus)
    return f'<path class="{kind}" d="M{_at(bus + _RADIUS * way)} L{_at(end - short_by * way)}"/>'


def _generator(bus: complex, centre: complex, name: str) -> str:
    return _line(bus, centre, 11) + _text(centre, name, "generator")


def _load(bus: complex, tip: complex) -> str:
    back = 8 * (bus - tip) / _REACH
    corners = (tip, tip + back * (1 + 0.5j), tip + back * (1 - 0.5j))
    return _line(bus, tip, 6) + f'<polygon points="{" ".join(map(_at, corners))}"/>'


def _text(place: complex, text: str, kind: str = "") -> str:
    return f'<text class="{kind}" x="{place.real:.1f}" y="{place.imag + 4.3:.1f}">{text}</text>'


def _at(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"
