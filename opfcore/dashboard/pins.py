"""Pins: earlier settings whose results stay in the figure. They live in the URL."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import streamlit as st

from opfcore.dashboard import cases, url
from opfcore.dashboard.text import plain
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.edits import parse_edits
from opfcore.network.build import network_of
from opfcore.report.numbers import listed
from opfcore.settings import DEFAULT_ALPHA, Settings

MOST_PINS = 3


@dataclass(frozen=True)
class Pin:
    """What can differ between the curves of one figure."""

    alpha: float = DEFAULT_ALPHA
    eta: float = 0.0
    penalty: str = "voltage"
    edits: str = ""

    @classmethod
    def of(cls, case: Case, settings: Settings) -> "Pin":
        exact = cls(settings.alpha, settings.eta, settings.penalty, ",".join(case.edits))
        return cls.parse(str(exact))

    @classmethod
    def parse(cls, text: str) -> "Pin":
        given = dict(part.partition(":")[::2] for part in text.split(";"))
        numbers = float(given.pop("alpha", cls.alpha)), float(given.pop("eta", cls.eta))
        pin = cls(*numbers, given.pop("penalty", cls.penalty), given.pop("edits", ""))
        if given:
            raise ValueError(next(iter(given)))
        return pin

    def __str__(self) -> str:
        values = {each.name: (getattr(self, each.name), each.default) for each in fields(self)}
        return ";".join(
            f"{name}:{url.spell(value)}"
            for name, (value, default) in values.items()
            if name == "alpha" or value != default
        )

    def case(self) -> Case:
        return cases.edited_case(parse_edits(self.edits))

    def settings(self, present: Settings) -> Settings:
        return replace(present, alpha=self.alpha, eta=self.eta, penalty=self.penalty)

    def label(self, among: Sequence["Pin"]) -> str:
        """Name this pin by its value of each setting in which the pins differ."""
        words = {
            "alpha": f"α = {url.spell(self.alpha)}",
            "eta": f"η = {url.spell(self.eta)}",
            "penalty": f"{self.penalty} penalty",
            "edits": self.edits.replace(",", ", ") or "no edits",
        }
        differing = [name for name in words if len({getattr(pin, name) for pin in among}) > 1]
        return ", ".join(words[name] for name in differing) or words["alpha"]


def _parse(text: str) -> str:
    try:
        found = [Pin.parse(part) for part in text.split("|")]
        for pin in found[:MOST_PINS]:
            pin.settings(Settings())
            network_of(pin.case())
    except (ValueError, OpfError):
        found = []
    if not 0 < len(found) <= MOST_PINS:
        raise ValueError(f"up to {MOST_PINS} pins that fit the case, as in alpha:1|alpha:5;eta:0.2")
    return _spelled([replace(pin, edits=",".join(pin.case().edits)) for pin in found])


def _spelled(pins: Sequence[Pin]) -> str:
    return "|".join(dict.fromkeys(map(str, pins)))


PINS = url.Param("pins", "", _parse)


def pinned() -> list[Pin]:
    return [Pin.parse(part) for part in PINS.get().split("|") if part]


def labelled(present: Pin, *, with_alpha: bool = True) -> dict[str, Pin]:
    """Return the present settings and the pins that differ from them, by their legend names."""
    pins = pinned() if with_alpha else [replace(pin, alpha=present.alpha) for pin in pinned()]
    distinct = list(dict.fromkeys([present, *pins]))
    return {pin.label(distinct): pin for pin in distinct}


def caption(labels: Iterable[str]) -> str:
    present, *others = labels
    return f"Solid lines: {present}. Dashed lines: {listed(others)}" if others else ""


def pin_buttons(present: Pin, what: str, *, with_alpha: bool = True) -> None:
    """Draw the buttons Pin and Unpin. Without `with_alpha`, alpha does not tell pins apart."""
    pins, changes = pinned(), "α, " * with_alpha + "η, the penalty or an edit"
    if not with_alpha:
        present = next((x for x in pins if replace(x, alpha=present.alpha) == present), present)
    if present not in pins:
        help = f"Keep the present {what} in the figure. Then change {changes}."
        help += " The oldest pin makes room." * (len(pins) == MOST_PINS)
        kept = _spelled([*pins, present][-MOST_PINS:])
        icon = ":material/keep:"
        st.button("Pin", type="tertiary", icon=icon, help=help, on_click=PINS.set, args=(kept,))
    for number, pin in enumerate(pins):
        st.button(
            plain(f"Unpin {pin.label([present, *pins]):.40}"),
            key=f"unpin_{number}",
            type="tertiary",
            icon=":material/keep_off:",
            help=f"Now change {changes}." if pin == present else "Take it out of the figure.",
            on_click=PINS.set,
            args=(_spelled([other for other in pins if other != pin]),),
        )
