import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from opfcore import plots
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.plots.maps.network import Panel, Scale, network_map
from opfcore.results import Point, Sweep
from opfcore.solvers.status import Status
from opfcore.studies.solve import solve

CASE = "nesta_case5_pjm"


@pytest.fixture(scope="module")
def solution():
    return solve(CASE)


def test_tight_loose_and_failed_points_look_different():
    def point(mu, status, *values):
        return Point("sdp", mu, 5, status, "conic", 0, *values)

    points = (
        point(1, Status.OPTIMAL, 10, 0.1, False, False, 0.5),
        point(2, Status.FAILED),
        point(3, Status.OPTIMAL, 12, 0, True, True, 0),
    )
    drawn = {
        (trace.yaxis, mu): symbol
        for trace in plots.sweep_figure(Sweep(points)).select_traces({"meta": "sdp"})
        for mu, symbol in zip(trace.x, trace.marker.symbol, strict=True)
    }
    assert (drawn["y", 1], drawn["y3", 2], drawn["y", 3]) == ("circle-open", "x", "circle")
    assert ("y", 2) not in drawn


def test_the_map_tells_generators_from_loads_and_shows_the_congested_line(solution):
    figure = plots.voltage_map(CASE, solution)
    roles = {t.marker.symbol: sorted(t.customdata) for t in figure.select_traces({"meta": "bus"})}
    assert roles == {"square": [0, 2, 3, 4], "circle": [1]}  # case5 has no generator at bus 2
    (lines,) = figure.select_traces({"meta": "line"})
    assert ["max. flow: 240 of 240 MVA" in text for text in lines.hovertext] == [False] * 5 + [True]


def test_bus_names_stay_text(solution):
    case = replace(load_case(CASE), bus_names=("<b>x</b>",) * 5)
    for draw in (plots.voltage_figure, plots.price_figure):
        (values,) = draw(case, solution).select_traces({"meta": "values"})
        assert "&lt;b&gt;x&lt;/b&gt;" in values.hovertext[0]


def test_dispatch_and_flows_are_in_engineering_units(solution):
    active, _ = plots.dispatch_figure(CASE, solution).select_traces({"meta": "values"})
    assert active.y == pytest.approx([40, 170, 324.5, 0, 470.69], abs=0.01)  # MATPOWER's runopf
    (loading,) = plots.flow_figure(CASE, solution).select_traces({"meta": "values"})
    assert loading.y[0] == pytest.approx(100)


def test_every_axis_with_a_quantity_has_its_unit(solution):
    figures = [plots.rounds_figure(solution)]
    figures += [f(CASE, solution) for f in (plots.voltage_figure, plots.dispatch_figure)]
    figures += [f(CASE, solution) for f in (plots.flow_figure, plots.price_figure)]
    assert all("(" in axis.title.text for figure in figures for axis in figure.select_yaxes())


def test_side_by_side_maps_share_scale_and_zoom():
    network, positions = network_of(load_case("case57")), plots.bus_positions("case57")
    panels = [Panel(np.full(57, value)) for value in (1e-12, 1e-4)]
    scale = Scale("Gap", 1e-8, 1, log=True)
    figure = network_map(load_case("case57"), positions, panels, bus_scale=scale, focus=30)
    shades = {t.xaxis: t.marker.color[0] for t in figure.select_traces({"meta": "bus"})}
    assert shades == {"x": -8, "x2": -4}
    assert figure.layout.xaxis2.matches == "x"
    shown = {bus for t in figure.select_traces({"meta": "bus"}) for bus in t.customdata}
    ends = np.array([network.branches.from_bus, network.branches.to_bus])
    assert set(ends[:, (ends == 30).any(axis=0)].ravel()) < shown and len(shown) == 12


def test_notebooks_do_not_load_streamlit():
    code = "import sys, opfcore.plots; sys.exit('streamlit' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
