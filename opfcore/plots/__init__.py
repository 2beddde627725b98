"""Results as Plotly figures, for the dashboard and for notebooks."""

from opfcore.plots.compare import comparison_figure
from opfcore.plots.maps.layouts import bus_positions
from opfcore.plots.maps.network import case_map
from opfcore.plots.maps.voltage import voltage_map
from opfcore.plots.prices import price_figure
from opfcore.plots.proof.curves import proof_figure
from opfcore.plots.proof.limits import limits_figure, tightening_map
from opfcore.plots.rank.figure import rank_map
from opfcore.plots.rank.spectra import clique_spectra
from opfcore.plots.rounds import rounds_figure
from opfcore.plots.solution import dispatch_figure, flow_figure, voltage_figure
from opfcore.plots.sweep.figure import sweep_figure
from opfcore.plots.theory import jacobian_figure, margins_figure
from opfcore.plots.tuning.figure import tuning_map
from opfcore.units import in_units_of_arguments

__all__ = [
    "bus_positions",
    "case_map",
    "clique_spectra",
    "comparison_figure",
    "dispatch_figure",
    "flow_figure",
    "jacobian_figure",
    "limits_figure",
    "margins_figure",
    "price_figure",
    "proof_figure",
    "rank_map",
    "rounds_figure",
    "sweep_figure",
    "tightening_map",
    "tuning_map",
    "voltage_figure",
    "voltage_map",
]

# Each figure labels costs in the units of the case or the result that it is given.
globals().update({name: in_units_of_arguments(globals()[name]) for name in __all__})
