"""What is minimized, and the units that costs and prices therefore have.

Text never spells out "$/h": it asks `units()`. The units in force are those of the case at hand,
which a study, a command, a page or a public figure names once, with `in_units_of`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, get_args

ObjectiveName = Literal["cost", "losses"]
OBJECTIVES: tuple[ObjectiveName, ...] = get_args(ObjectiveName)
"""What a user can ask to minimize."""


@dataclass(frozen=True)
class Units:
    objective: str
    """As results name it: "cost", "losses", or "generation" for a case without costs."""
    name: str
    """What to call its value in a heading."""
    cost: str
    price: str
    reactive_price: str
    meaning: str
    """What is minimized, in words."""
    decimals: int = 4
    """The number of decimals that a cost is written with."""

    @property
    def title(self) -> str:
        """The title of an axis or a column of costs, such as "Cost ($/h)"."""
        return f"{self.name} ({self.cost})"

    @property
    def mu_title(self) -> str:
        return f"Penalty weight μ ({self.cost} per p.u.²)"


DOLLARS = Units("cost", "Cost", "$/h", "$/MWh", "$/MVArh", "the cost", decimals=2)
# A price counts the one more MW of load itself: less 1, it is the rise in the losses.
_IN_MW = ("MW", "MW generated/MW", "MW generated/MVAr")
_LOSSES = Units("losses", "Losses", *_IN_MW, "the active losses")
_GENERATION = Units("generation", "Generation", *_IN_MW, "total generation: the case has no costs")
UNITS = {each.objective: each for each in (DOLLARS, _LOSSES, _GENERATION)}

_IN_FORCE = ContextVar("units", default=DOLLARS)


def units(*subjects: object) -> Units:
    """Return the units of the first case or result among `subjects`, or else those in force.

    A list or a tuple stands for its first item.
    """
    for subject in subjects:
        if isinstance(subject, list | tuple) and subject:
            subject = subject[0]
        objective = getattr(subject, "objective", None)
        if hasattr(subject, "gencost") and subject.gencost is None and objective != "losses":
            return _GENERATION
        if isinstance(objective, str):
            return UNITS.get(objective, DOLLARS)
    return _IN_FORCE.get()


@contextmanager
def in_units_of(*subjects: object) -> Iterator[None]:
    """Put `units(*subjects)` in force for a block."""
    token = _IN_FORCE.set(units(*subjects))
    try:
        yield
    finally:
        _IN_FORCE.reset(token)


def switch_to_units_of(subject: object) -> None:
    """Put the units of a case in force for the rest of the enclosing `in_units_of` block."""
    _IN_FORCE.set(units(subject))
