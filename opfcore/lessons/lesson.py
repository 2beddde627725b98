"""The parts of a lesson: its sliders, what it solves, and what it shows at each position."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import plotly.graph_objects as go

from opfcore.lessons.panel import Panel
from opfcore.lessons.steps import ALWAYS, Steps

Position = tuple[float, ...]
"""A value for each of a lesson's sliders."""


def _with_commas(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")


@dataclass(frozen=True)
class Dial:
    """A slider. `name` is its keyword in `run_lesson` and in the headings of text.md."""

    name: str
    label: str
    help: str
    values: tuple[float, ...]
    default: float
    when: Steps = ALWAYS
    spelled: Callable[[float], str] = _with_commas

    @property
    def param(self) -> str:
        """The name of the slider's parameter in the address of the Learn page."""
        return f"lesson_{self.name}"

    def nearest(self, value: float) -> float:
        return min(self.values, key=lambda each: abs(each - value))


@dataclass(frozen=True)
class Frame:
    """What a lesson shows at one position of its sliders, in all of its steps."""

    panels: Sequence[Panel]
    sentences: Mapping[Steps, str]
    """The sentences of a step are joined under the figure."""
    networks: Mapping[Steps, str]
    """The drawn network, as HTML from `network_drawing`."""
    numbers: dict[str, float]
    """The values for the blanks of the answer. They are the same at every position."""
    link: dict[str, Any]
    """The URL parameters that open this state on the lesson's page of the workbench."""


@dataclass(frozen=True)
class Scene:
    """The last step of a frame, as `run_lesson` returns it."""

    figure: go.Figure
    reading: str
    """What the figure shows at these settings."""
    numbers: dict[str, float]
    link: dict[str, Any]


@dataclass(frozen=True)
class Lesson:
    folder: str
    """The folder in opfcore/lessons that holds the lesson's text.md."""
    dials: tuple[Dial, ...]
    calls: Callable[..., list[partial[Any]]]
    """Takes the sliders' values, and returns the computations that their frame needs."""
    frame: Callable[..., Frame]
    """Takes the list of those calls' results, and then the sliders' values."""
    page: str
    """The page that the frame's link opens."""
    leaves_a_gap: bool = False
    """Whether the same link is also offered to the page that closes the gap."""

    @property
    def positions(self) -> list[Position]:
        return list(product(*(dial.values for dial in self.dials)))

    def calls_at(self, positions: Sequence[Position]) -> dict[str, partial[Any]]:
        """Return the calls that these positions need, each once, under a key for its result."""
        return {repr(call): call for position in positions for call in self.calls(*position)}

    def frame_at(self, position: Position, results: Mapping[str, Any]) -> Frame:
        """Make a frame from results that are filed under the keys of `calls_at`."""
        return self.frame([results[repr(call)] for call in self.calls(*position)], *position)


def floor_dial(values: tuple[float, ...]) -> Dial:
    help = "Generator 2 must supply at least this much reactive power."
    return Dial("qmin", "Least reactive power of G2 (MVAr)", help, values, 10)


def mu_dial(values: tuple[float, ...], default: float, when: Steps) -> Dial:
    help = "The number that multiplies the penalty, in $/h per p.u.²."
    return Dial("mu", "Penalty weight μ", help, values, default, when)
