"""An edited case's solution, drawn as its difference from the plain case's."""

import numpy as np
import plotly.graph_objects as go

from opfcore.algorithms.comparing.difference import Difference
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.names import row_name, short_name
from opfcore.plots.theme import DIVERGING, NEUTRAL, as_text, new_figure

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
            f"{as_text(row_name(edited, 'gen', row))} at bus {edited.gen[row, col.GEN_BUS]:.0f}"
            f"<br>{mw:+z.2f} MW"
            for row, mw in zip(rows, change, strict=True)
        ],
        "hoverinfo": "text",
    }
    some = len(found.dispatch_mw) > _GENERATORS_UP_TO
    title = f"The {_GENERATORS_UP_TO} generators that move most" if some else "Generator"
    ticks = {"tickvals": bars["x"], "ticktext": [short_name(edited, "gen", row) for row in rows]}
    return new_figure(
        [bars],
        annotations=[_ABOVE | {"text": as_text(edited.title), "font": {"size": 12}}],
        xaxis={"title": title, "type": "category"} | ticks,
        yaxis={"title": "Change of dispatch (MW)", "zeroline": True, "zerolinecolor": NEUTRAL},
    )
