"""The controls that all maps share: the layout, and the bus to zoom to."""

import html
from dataclasses import dataclass

import numpy as np
import streamlit as st

from opfcore.arrays import Floats
from opfcore.dashboard import show, url, widgets
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.plots.maps.layouts import LAYOUTS, bus_links, place_buses
from opfcore.plots.maps.network import network_map
from opfcore.plots.maps.voltage import COLOURS, voltage_map
from opfcore.results import Point

LAYOUT = url.choice("layout", "auto", list(LAYOUTS))
BUS = url.integer("bus", None)
COLOUR = url.choice("colour", "magnitude", list(COLOURS))


@dataclass(frozen=True, eq=False)
class MapView:
    network: Network
    positions: Floats | None
    """None until a worker has laid the network out."""
    focus: int | None
    """The position of the bus to zoom to."""

    def zoom_to(self, click: show.Click) -> None:
        """An `on_click` for a map. A second click on the same bus zooms out."""
        if click.trace in ("bus", "line"):
            bus = click.data if click.trace == "bus" else self.network.branches.from_bus[click.data]
            BUS.set(None if bus == self.focus else int(self.network.buses.ids[bus]))


def map_view(case: Case) -> MapView:
    """Ask for the layout. Call it before the page's other jobs, so that the map comes first."""
    network = network_of(case)
    size = len(network.buses)
    layout = LAYOUT.get() if LAYOUT.get() in _layouts(size) else "auto"
    task = Task(place_buses, size, bus_links(case), layout)
    found = np.flatnonzero(network.buses.ids == BUS.get())
    positions = jobs.run("layout", task, "Laying out the map").result
    return MapView(network, positions, int(found[0]) if len(found) else None)


def _layouts(buses: int) -> dict[str, str]:
    return {name: each.label for name, each in LAYOUTS.items() if buses <= each.most_buses}


def map_options(view: MapView, *, colours: bool = False) -> None:
    """A small menu, for the row above a map."""
    with st.popover("Map options", type="tertiary", help="Choose the layout, or zoom to a bus."):
        if colours:
            help = "The voltage's magnitude, or its angle from the reference bus."
            widgets.segments(COLOUR, "Colour buses by", help, COLOURS)
        help = "How buses are placed. By size: Kamada-Kawai for small cases, else sparse stress."
        widgets.select(LAYOUT, "Layout", help, _layouts(len(view.network.buses)))
        help = "A bus number from the case. Clicking a bus on the map does the same."
        widgets.integer(BUS, "Zoom to bus", help, 0, 10**15, placeholder="whole network")
        if BUS.get() is not None and view.focus is None:
            st.caption(f"No bus {BUS.get()} is in service.")


def map_heading(title: str, view: MapView, *, note: str = "", colours: bool = False) -> None:
    """The row above a map: what it shows, and its menu."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        lines = f"<strong>{html.escape(title)}</strong><span>{html.escape(note)}</span>"
        st.html(f'<div class="opf-heading">{lines}</div>')
        if view.focus is not None:
            icon, help = ":material/zoom_out_map:", "Show the whole network."
            st.button("", icon=icon, type="tertiary", on_click=BUS.set, args=(None,), help=help)
        map_options(view, colours=colours)


def show_point(case: Case, view: MapView, point: Point | None, height: int | str) -> None:
    """The voltage map; without values, the bare network."""
    if view.positions is None:
        return
    if point is None or point.state is None:
        chart = network_map(view.network, view.positions, focus=view.focus)
    else:
        colour = COLOUR.get()
        chart = voltage_map(case, point, colour=colour, layout=view.positions, focus=view.focus)
    show.figure(chart, "map", height=height, on_click=view.zoom_to)
