"""A lesson's network as a diagram, with its voltages, outputs, loads and flows written on it.

Places are complex numbers, in pixels: the real part runs right, and the imaginary part down.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from opfcore.io.load import load_case
from opfcore.lessons.snapshot import Snapshot
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.report.numbers import listed

_WIDTH = 350
_BUS = 94 + 22j
"""The width and the height of a bus's box."""
_STUB = 16
"""The length of the arrow of a generator or a load."""
_ABOVE_AND_BELOW = 60
_LEAST_INVENTED_MVAR = 0.5


@dataclass(frozen=True)
class Sketch:
    case: str
    places: tuple[complex, ...]
    """The centre of each bus. Its generators and its load point away from the middle row."""


TRIANGLE = Sketch("three_bus", (175 + 0j, 75 + 105j, 275 + 105j))


def network_drawing(
    sketch: Sketch,
    state: Snapshot,
    caption: str,
    *,
    q_min: float | None = None,
    failing: Collection[int] = (),
) -> str:
    """Return the HTML of the diagram and its caption.

    `q_min` is the least MVAr of generator 2, whose output is coloured at or below it. `failing`
    lists the numbers of buses to mark.
    """
    network, places = _network(sketch.case), sketch.places
    ends = list(zip(network.branches.from_bus, network.branches.to_bus, strict=True))
    rows = np.imag(places)
    middle = complex(_WIDTH / 2, (rows.min() + rows.max()) / 2)
    parts = [
        _branch(network, state, branch, places[one], places[other], middle)
        for branch, (one, other) in enumerate(ends)
    ]
    for bus, place in enumerate(places):
        outwards = -1j if place.imag <= middle.imag else 1j
        parts.append(_generators_and_load(network, state, bus, place, outwards, q_min))
        parts.append(_bus(network, state, bus, place, network.buses.ids[bus] in failing))
    box = f"0 {rows.min() - _ABOVE_AND_BELOW:g} {_WIDTH} {np.ptp(rows) + 2 * _ABOVE_AND_BELOW:g}"
    joined = listed(["–".join(map(str, network.buses.ids[list(pair)])) for pair in ends])
    key = "Voltages in p.u., flows in MW."
    if state.invented.max() >= _LEAST_INVENTED_MVAR:
        key += " Red: invented MVAr."
    return (
        f"<svg viewBox='{box}' role='img' aria-label='A network of {len(places)} buses, joined "
        f"{joined}'>{''.join(parts)}</svg><figcaption><b>{caption}</b> {key}</figcaption>"
    )


@cache
def _network(case: str) -> Network:
    return network_of(load_case(case))


def _bus(network: Network, state: Snapshot, bus: int, place: complex, fails: bool) -> str:
    voltage = f"{state.magnitudes[bus]:.2f}"
    if state.degrees is not None:
        voltage += f"∠{_whole(state.degrees[bus])}°"
    corner = place - _BUS / 2
    return (
        f"<rect class='bus{' failure' * fails}' x='{corner.real:g}' y='{corner.imag:g}' "
        f"width='{_BUS.real:g}' height='{_BUS.imag:g}' rx='11'/>"
        + _text(place - 36, str(network.buses.ids[bus]), "name")
        + _text(place + 8, voltage, "voltage")
    )


def _branch(
    network: Network, state: Snapshot, branch: int, start: complex, end: complex, middle: complex
) -> str:
    """Draw a line as thick as its flow, with an arrowhead, its MW and any invented MVAr."""
    flow, invented = state.flows[branch], state.invented[branch]
    way, centre = (end - start) / abs(end - start), (start + end) / 2
    beside = 1j * way
    if ((centre - middle - 1j) / beside).real < 0:  # write on the outer side, or else above
        beside = -beside
    beside = complex(19 * beside.real, 14 * beside.imag)
    width = min(1.4 + 16 * abs(flow) / (network.base_mva * network.buses.load.real.sum()), 5)
    invents = invented >= _LEAST_INVENTED_MVAR
    kind = "branch" + " failure" * bool(invents)
    drawn = f"<path class='{kind}' stroke-width='{width:.1f}' d='M{_at(start)} {_at(end)}'/>"
    if round(flow):
        heading, size = way * np.sign(flow), 7 + width
        drawn += _arrowhead(centre + heading * size / 2, heading, size)
    drawn += _text(centre + beside, _whole(abs(flow)))
    return drawn + (_text(centre - beside, _whole(invented), "failure") if invents else "")


def _generators_and_load(
    network: Network,
    state: Snapshot,
    bus: int,
    place: complex,
    outwards: complex,
    q_min: float | None,
) -> str:
    """Draw an arrow into the bus for its generators, and an arrow out of it for its load."""
    units, load = np.flatnonzero(network.generators.bus == bus), network.buses.load[bus].real
    apart = 36 if len(units) and load else 0
    edge, drawn = place + outwards * _BUS.imag / 2, ""
    if len(units):
        output, name = state.outputs[units].sum(), "G" + ",".join(map(str, units + 1))
        foot, status = edge - apart, ""
        if name == "G2" and q_min is not None and output.imag < q_min + 0.01:
            status = "limit" if output.imag > q_min - 0.01 else "failure"
        words = foot + outwards * (_STUB + 16)
        drawn += _arrow(foot + outwards * _STUB, foot)
        drawn += _text(words - 7j, f"{name} {_whole(output.real)} MW", "name")
        drawn += _text(words + 7j, f"{_whole(output.imag)} MVAr", status)
    if load:
        foot = edge + apart
        words = foot + outwards * (_STUB + 16) + apart / 6
        drawn += _arrow(foot, foot + outwards * _STUB, "load") + _text(words - 7j, "load")
        drawn += _text(words + 7j, f"{_whole(network.base_mva * load)} MW")
    return drawn


def _arrow(tail: complex, tip: complex, kind: str = "") -> str:
    heading = (tip - tail) / abs(tip - tail)
    shaft = f"<path class='{kind}' d='M{_at(tail)} {_at(tip - 4 * heading)}'/>"
    return shaft + _arrowhead(tip, heading, 7)


def _arrowhead(tip: complex, heading: complex, size: float) -> str:
    corners = (tip, tip - size * heading * (1 + 0.55j), tip - size * heading * (1 - 0.55j))
    return f"<polygon points='{' '.join(map(_at, corners))}'/>"


def _text(place: complex, text: str, kind: str = "") -> str:
    return f"<text class='{kind}' x='{place.real:.0f}' y='{place.imag + 4.5:.0f}'>{text}</text>"


def _at(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"


def _whole(value: float) -> str:
    return f"{value:z.0f}".replace("-", "−")
