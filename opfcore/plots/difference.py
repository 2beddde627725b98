"""An edited case's solution, drawn as its difference from the plain case's."""

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.comparing.difference import Difference
from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.plots.maps.edited import with_edits_marked
from opfcore.plots.maps.network import Marked, Panel, Scale, network_map
from opfcore.plots.theme import DIVERGING, NEUTRAL, as_text, new_figure
from opfcore.results.elements import limit_place

_GENERATORS_UP_TO = 25
_ABOVE = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom"}


def dispatch_change_figure(edited: Case, found: Difference) -> go.Figure:
    """The generators that move most."""
    rows = np.argsort(-abs(found.dispatch_mw), kind="stable")[:_GENERATORS_UP_TO]
    change = found.dispatch_mw[rows]
    bars = {
        "type": "bar",
        "x": [str(row + 1) for row in rows],
        "y": change,
        "marker": {"color": np.where(change > 0, DIVERGING[-1], DIVERGING[0]).tolist()},
        "hovertext": [
            f"Generator {row + 1} at bus {edited.gen[row, col.GEN_BUS]:.0f}<br>{mw:+z.2f} MW"
            for row, mw in zip(rows, change, strict=True)
        ],
        "hoverinfo": "text",
    }
    some = len(found.dispatch_mw) > _GENERATORS_UP_TO
    title = f"The {_GENERATORS_UP_TO} generators that move most" if some else "Generator"
    return new_figure(
        [bars],
        annotations=[_ABOVE | {"text": as_text(edited.title), "font": {"size": 12}}],
        xaxis={"title": title, "type": "category"},
        yaxis={"title": "Change of dispatch (MW)", "zeroline": True, "zerolinecolor": NEUTRAL},
    )


def difference_map(
    plain: Case, edited: Case, found: Difference, positions: Floats, focus: int | None = None
) -> go.Figure:
    """Buses show the change of price, or of voltage where a solution has no prices."""
    network = network_of(edited)
    on_buses, title = found.price[network.buses.rows], "Price change ($/MWh)"
    if np.isnan(on_buses).all():
        on_buses, title = found.voltage[network.buses.rows], "Voltage change (p.u.)"
    flows = found.flow_mw[network.branches.rows]
    places = [place for limit in found.reached if (place := limit_place(network, limit))]
    reached = Marked(*([k for kind, k in places if kind == each] for each in ("bus", "branch")))
    panel = Panel(on_buses, flows, marks={"newly at a limit": reached})
    return network_map(
        edited,
        positions,
        with_edits_marked(panel, plain, edited),
        bus_scale=Scale.around_zero(title, on_buses),
        branch_scale=Scale.around_zero("Flow change (MW)", flows, least=0.01),
        focus=focus,
    )
