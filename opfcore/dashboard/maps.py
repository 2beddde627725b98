"""What all maps on the pages share: where the buses lie, and the bus to zoom to."""

import html
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import streamlit as st

from opfcore.arrays import Floats
from opfcore.dashboard import cases, show, url, widgets
from opfcore.dashboard.text import plain
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.coordinates import LARGEST_FILE, read_coordinates
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.network.search import find_buses
from opfcore.plots.maps.layouts import LAYOUTS, bus_links, place_buses, real_positions
from opfcore.plots.maps.network import network_map
from opfcore.plots.maps.voltage import COLOURS, Colouring, voltage_map
from opfcore.report.facts import cost_note
from opfcore.results import Point
from opfcore.results.elements import aligned

LAYOUT = url.choice("layout", "auto", list(LAYOUTS))
BUS = url.integer("bus", None)
ITEM = url.integer("item", None)
"""The position of the branch, bus, cycle or clique that is selected at the bus `BUS`."""
COLOUR = url.choice("colour", "magnitude", list(COLOURS))
_MATCHES_LISTED = 8
_IN_A_CAPTION = ("alpha", "eta", "penalty", "solver")


@dataclass(frozen=True, eq=False)
class MapView:
    network: Network
    positions: Floats | None
    """The x and y of each bus. None until a worker has laid the network out."""
    focus: int | None
    """The position of the bus to zoom to."""

    def zoom_to(self, click: show.Click) -> None:
        """Zoom to the clicked bus or branch. A second click on the same bus zooms out."""
        if click.trace == "line":
            self.zoom_to_bus(int(self.network.branches.from_bus[click.data]))
        elif click.trace == "bus":
            self.zoom_to_bus(None if click.data == self.focus else click.data)

    def zoom_to_bus(self, position: int | None, item: int | None = None) -> None:
        BUS.set(None if position is None else int(self.network.buses.ids[position]))
        ITEM.set(item)


def map_view(case: Case) -> MapView:
    """Ask for the layout. Call it before the page's other jobs, so that the map comes first."""
    network = network_of(case)
    # An outage can drop buses from the network. The others keep their places.
    whole = cases.edited_case(()) if case.edits else case
    if not np.isin(network.buses.rows, network_of(whole).buses.rows).all():
        whole = case
    if (positions := _positions(whole)) is not None:
        positions = aligned(positions, network_of(whole).buses.rows, network.buses.rows)
    found = np.flatnonzero(network.buses.ids == BUS.get())
    return MapView(network, positions, int(found[0]) if len(found) else None)


def _positions(case: Case) -> Floats | None:
    size = len(network_of(case).buses)
    layout = LAYOUT.get() if LAYOUT.get() in _layouts(size) else "auto"
    if layout == "auto" and (real := real_positions(case)) is not None:
        return real
    task = Task(place_buses, size, bus_links(case), layout)
    return jobs.run("layout", task, "Laying out the map").result


def _layouts(buses: int) -> dict[str, str]:
    return {name: each.label for name, each in LAYOUTS.items() if buses <= each.most_buses}


def map_options(
    view: MapView,
    *,
    colours: bool = False,
    more: Callable[[], None] | None = None,
    on_find: Callable[[int], None] | None = None,
) -> None:
    """Draw the menu in the row above a map. `more` draws further controls in it."""
    help = "Find a bus, choose the layout, or upload coordinates."
    with st.popover("Map options", type="tertiary", help=help):
        _search(view, on_find)
        if more:
            more()
        if colours:
            help = "The voltage's magnitude, or its angle from the reference bus."
            widgets.segments(COLOUR, "Colour buses by", help, COLOURS)
        help = (
            "Automatic: real coordinates if the case has some, else a layout that suits its size."
        )
        widgets.select(LAYOUT, "Layout", help, _layouts(len(view.network.buses)))
        _coordinates()


def _search(view: MapView, on_find: Callable[[int], None] | None) -> None:
    def go_to(position: int) -> None:
        view.zoom_to_bus(position)
        if on_find:
            on_find(position)

    def search() -> None:
        found = find_buses(view.network, st.session_state["bus_search"])
        if len(found) == 1:
            go_to(found[0])

    help = "A bus number, or a part of its name."
    text = st.text_input(
        "Find a bus", key="bus_search", on_change=search, placeholder="number or name", help=help
    )
    found, buses = find_buses(view.network, text), view.network.buses
    if text.strip() and not found:
        st.caption(plain(f"No bus in service has the number or name '{text:.40}'."))
    elif BUS.get() is not None and view.focus is None:
        st.caption(f"No bus {BUS.get()} is in service.")
    if len(found) > 1:
        with st.container(gap=None):
            for bus in found[:_MATCHES_LISTED]:
                label = plain(f"Bus {buses.ids[bus]} · {buses.names[bus]}")
                st.button(label, type="tertiary", on_click=go_to, args=(bus,))
    if len(found) > _MATCHES_LISTED:
        st.caption(f"And {len(found) - _MATCHES_LISTED:,} more. Type more of the name.")


def _coordinates() -> None:
    st.file_uploader(
        "Bus coordinates (CSV or GeoJSON)",
        key="coordinates_file",
        max_upload_size=LARGEST_FILE // 10**6,
        on_change=_read_coordinates,
        help="The columns bus, x and y, or bus, latitude and longitude. Buses that the file leaves "
        "out are placed near their neighbours.",
    )
    name, failed, message = st.session_state.get("coordinates_message", ("", False, ""))
    if name == cases.CASE.get():
        (st.error if failed else st.caption)(plain(message))
    if cases.has_uploaded_coordinates():
        help = "Go back to the case's own coordinates, or to a layout."
        st.button("Forget the coordinates", type="tertiary", on_click=_forget, help=help)


def _read_coordinates() -> None:
    st.session_state.pop("coordinates_message", None)
    if (file := st.session_state["coordinates_file"]) is None:
        return
    try:
        placed = read_coordinates(cases.original_case(), file.getvalue(), file.name)
    except OpfError as error:
        st.session_state["coordinates_message"] = (cases.CASE.get(), True, str(error))
        return
    message = f"{placed.buses:,} of {len(placed.case.bus):,} buses have coordinates."
    if placed.unknown:
        message += f" Rows for no bus of this case: {len(placed.unknown):,}, "
        message += f"such as '{placed.unknown[0]:.30}'."
    st.session_state["coordinates_message"] = (cases.CASE.get(), False, message)
    cases.keep_coordinates(cases.CASE.get(), placed.case)
    LAYOUT.set("auto")


def _forget() -> None:
    st.session_state.pop("coordinates_message", None)
    cases.keep_coordinates(cases.CASE.get(), None)


def map_heading(title: str, view: MapView, *, note: str = "", colours: bool = False) -> None:
    """Draw the row above a map, with its title and its menu."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.html(heading_html(title, note))
        map_tools(view, colours=colours)


def heading_html(title: str, note: str) -> str:
    lines = f"<strong>{html.escape(title)}</strong><span>{html.escape(note)}</span>"
    return f'<div class="opf-heading">{lines}</div>'


def map_tools(view: MapView, **options: Any) -> None:
    """Draw the map's menu and, in a close-up, the button that zooms out."""
    if view.focus is not None:
        icon, help = ":material/zoom_out_map:", "Show the whole network."
        st.button(
            "", icon=icon, type="tertiary", on_click=view.zoom_to_bus, args=(None,), help=help
        )
    map_options(view, **options)


def bus_colouring() -> Colouring:
    return cast(Colouring, COLOUR.get())


def show_point(
    case: Case,
    view: MapView,
    point: Point | None,
    height: int | str,
    title: str,
    follows: Mapping[str, Any] | None = None,
) -> None:
    """Draw a point's voltage map, or the bare network if it has no values."""
    if view.positions is None:
        return
    if point is None or point.state is None:
        chart = network_map(case, view.positions, focus=view.focus)
    else:
        colour = bus_colouring()
        chart = voltage_map(case, point, colour=colour, layout=view.positions, focus=view.focus)
    show.figure(
        chart,
        "map",
        height=height,
        on_click=view.zoom_to,
        follows=follows,
        caption=f"{title}. {cost_note(point)}." if point else "",
        settings={k: x for k, x in point.settings.items() if k in _IN_A_CAPTION} if point else {},
    )
