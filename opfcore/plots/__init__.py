"""Results as Plotly figures, for the dashboard and for notebooks."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from opfcore.plots.compare import comparison_figure
from opfcore.plots.maps.layouts import bus_positions
from opfcore.plots.maps.network import case_map
from opfcore.plots.maps.voltage import voltage_map
from opfcore.plots.prices import price_figure
from opfcore.plots.proof.curves import proof_figure
from opfcore.plots.proof.limits import limits_figure, tightening_map
from opfcore.plots.rank.figure import rank_map
from opfcore.plots.rank.spectra import clique_spectra
from opfcore.plots.rank.waterfall import gap_waterfall
from opfcore.plots.region import region_figure
from opfcore.plots.rounds import rounds_figure
from opfcore.plots.solution import dispatch_figure, flow_figure, voltage_figure
from opfcore.plots.sweep.figure import sweep_figure
from opfcore.plots.theory import jacobian_figure, margins_figure
from opfcore.plots.tuning.figure import tuning_map
from opfcore.results.base import case_of_result
from opfcore.units import in_units_of

__all__ = [
    "bus_positions",
    "case_map",
    "clique_spectra",
    "comparison_figure",
    "dispatch_figure",
    "flow_figure",
    "gap_waterfall",
    "jacobian_figure",
    "limits_figure",
    "margins_figure",
    "price_figure",
    "proof_figure",
    "rank_map",
    "region_figure",
    "rounds_figure",
    "sweep_figure",
    "tightening_map",
    "tuning_map",
    "voltage_figure",
    "voltage_map",
]


def _following_its_result(draw: Callable[..., Any]) -> Callable[..., Any]:
    """Make a figure take the edits, the objective and the units of the result that it shows."""
    signature = inspect.signature(draw)

    @wraps(draw)
    def drawing(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        given = call.arguments
        if "case" in given:
            for argument in list(given.values()):
                given["case"] = case_of_result(given["case"], argument)
        with in_units_of(*given.values()):
            return draw(*call.args, **call.kwargs)

    return drawing


globals().update({name: _following_its_result(globals()[name]) for name in __all__})
