"""What a lesson is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go

from opfcore.lessons.plane import FLOORS
from opfcore.lessons.sketch import Sketch


@dataclass(frozen=True)
class Dial:
    """A slider, kept in the URL as `param`, which must begin with `lesson_`."""

    param: str
    label: str
    help: str
    values: tuple[float, ...]
    default: float


@dataclass(frozen=True)
class Scene:
    figure: go.Figure
    reading: str
    """What the figure shows at these settings."""
    numbers: dict[str, float]
    """For the blanks of the answer."""
    link: dict[str, Any]
    """The URL parameters that open this state on the lesson's page of the workbench."""


@dataclass(frozen=True)
class Lesson:
    folder: str
    """Under opfcore/lessons. Its text.md has the words."""
    sketch: Sketch
    dials: tuple[Dial, ...]
    calls: Callable[..., list[partial[Any]]]
    """From the dials' values: what the workers are to compute."""
    scene: Callable[..., Scene]
    """From the calls' results, as a list, and then the dials' values."""
    page: str
    """The page that the scene's link opens."""
    leaves_a_gap: bool = False
    """Whether the same link is also offered to the page that closes it."""


def floor_dial(default: float) -> Dial:
    help = "Generator 2 must supply at least this much reactive power."
    return Dial("lesson_qmin", "Lower limit of G2 (MVAr)", help, FLOORS, default)


def mu_dial(values: tuple[float, ...], default: float) -> Dial:
    help = "The number that multiplies the penalty, in $/h per p.u.²."
    return Dial("lesson_mu", "Penalty weight μ", help, values, default)
