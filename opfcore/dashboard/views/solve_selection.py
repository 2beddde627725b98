"""The bus, generator or branch that is selected on the map of the Solve page."""

import re
from typing import NamedTuple

import numpy as np

from opfcore.arrays import Ints
from opfcore.dashboard import editing, show, url
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.maps.panel import Marked


class Element(NamedTuple):
    table: str
    """One of "bus", "gen" and "branch"."""
    number: int
    """As in an edit: a bus's number, or else the row from 1."""

    @property
    def text(self) -> str:
        return f"{self.table}@{self.number}"


def parse_element(text: str) -> Element:
    if not (match := re.fullmatch("(bus|gen|branch)@([0-9]{1,16})", text)):
        raise ValueError("bus@8, gen@2 or branch@10")
    return Element(match[1], int(match[2]))


SELECTED = url.Param("selected", "", lambda text: parse_element(text).text)


def select(text: str) -> None:
    editing.forget_refusal()
    SELECTED.set(text)


def selected_element(case: Case) -> Element | None:
    """Return the selected element. None if the case lacks it, or the map has no place for it."""
    if not SELECTED.get():
        return None
    element = parse_element(SELECTED.get())
    if element.table != "bus" and not 1 <= element.number <= len(getattr(case, element.table)):
        return None
    return element if element.table == "branch" or bus_of(case, element) is not None else None


def bus_of(case: Case, element: Element) -> int | None:
    """Return the position of a bus, or of a generator's bus."""
    if element.table == "branch":
        return None
    number = case.gen[element.number - 1, col.GEN_BUS] if element.table == "gen" else element.number
    found = np.flatnonzero(network_of(case).buses.ids == number)
    return int(found[0]) if len(found) else None


def generators_at(case: Case, bus: int) -> Ints:
    """Return the rows of the generators at the bus in this position, in service or not."""
    return np.flatnonzero(case.gen[:, col.GEN_BUS] == network_of(case).buses.ids[bus])


def mark_of(case: Case, element: Element | None) -> Marked:
    if element is None:
        return Marked()
    if (bus := bus_of(case, element)) is not None:
        return Marked(buses=[bus])
    return Marked(branches=np.flatnonzero(network_of(case).branches.rows == element.number - 1))


def select_clicked(case: Case, click: show.Click, *, generator_first: bool) -> None:
    """Select what was clicked. On a bus with a generator, `generator_first` says which."""
    network = network_of(case)
    if click.trace == "line":
        select(Element("branch", int(network.branches.rows[click.data]) + 1).text)
    elif click.trace == "outage":
        select(Element("branch", int(click.data) + 1).text)
    elif click.trace == "bus" and generator_first and len(rows := generators_at(case, click.data)):
        select(Element("gen", int(rows[0]) + 1).text)
    elif click.trace == "bus":
        select(Element("bus", int(network.buses.ids[click.data])).text)
